"""The likelihood of a hidden Markov chain, with its states summed out."""

import jax
import jax.numpy as jnp
from jax import Array


def log_likelihood(log_emission: Array, transition: Array) -> Array:
    """The forward algorithm, from even odds.

    `log_emission` is (year, state), and 0 in a year without data. `transition[i, j]` is the
    chance of state j in the year after state i.
    """

    def step(predicted: Array, emission: Array) -> tuple[Array, Array]:
        joint = predicted * emission
        evidence = joint.sum()
        return ((joint / evidence)[:, None] * transition).sum(axis=0), evidence

    # Scaling each year by its largest term keeps the recursion out of logs, and from underflow.
    peak = jax.lax.stop_gradient(log_emission.max(axis=1, keepdims=True))
    even = jnp.full(len(transition), 1 / len(transition))
    _, evidence = jax.lax.scan(step, even, jnp.exp(log_emission - peak))
    return jnp.log(evidence).sum() + peak.sum()


def state_probabilities(log_emission: Array, transition: Array) -> Array:
    """(year, state): the chance of each state, given every year's data.

    That is the likelihood's gradient in the emissions: differentiating the forward pass is
    the backward pass.
    """
    probabilities: Array = jax.grad(log_likelihood)(log_emission, transition)
    return probabilities
