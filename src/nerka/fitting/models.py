"""The Bayesian Ricker models, R = S exp(a (1 - S/b) + e), for NumPyro."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax import Array

from nerka.fitting.forward import log_likelihood, state_probabilities
from nerka.fitting.job import FitJob

# Series are padded to a multiple of this many years, so that stocks share compiled code.
PADDING = 16


class Data(NamedTuple):
    """A stock's broods, one for every year, and its priors."""

    spawners: Any
    productivity: Any  # ln(R/S)
    observed: Any
    a_range: Any
    sigma_range: Any
    b_mean: Any
    b_cv: Any


def model_data(job: FitJob) -> Data:
    """The arrays for a fit. A year without a complete brood is a gap, not a neighbour."""
    assert job.priors is not None
    index = np.array(job.years) - job.years[0]
    length = -(-(index[-1] + 1) // PADDING) * PADDING
    spawners, productivity, observed = np.zeros(length), np.zeros(length), np.zeros(length, bool)
    spawners[index], observed[index] = job.spawners, True
    productivity[index] = np.log(np.divide(job.recruits, job.spawners))
    a, b, sigma = job.priors.a, job.priors.b, job.priors.sigma
    return Data(
        spawners,
        productivity,
        observed,
        np.array([a.min, a.max]),
        np.array([sigma.min, sigma.max]),
        np.array(b.mean),
        np.array(b.cv),
    )


def _log_density(data: Data, a: Array, b: Array, sigma: Array) -> Array:
    """(year, regime): the log density of each brood's productivity, and 0 in a gap."""
    expected = a * (1 - data.spawners[:, None] / b)
    density = dist.Normal(expected, sigma).log_prob(data.productivity[:, None])
    return jnp.where(data.observed[:, None], density, 0)


def _b_and_sigma(data: Data, shape: tuple[int, ...]) -> tuple[Any, Any]:
    # On positive values, a normal and that normal cut off at zero differ by a constant.
    relative = numpyro.sample("_b", dist.ImproperUniform(dist.constraints.positive, (), shape))
    numpyro.factor("_b_prior", dist.Normal(1, data.b_cv).log_prob(relative).sum())
    sigma = numpyro.sample("sigma", dist.Uniform(*data.sigma_range).expand(shape))
    return numpyro.deterministic("b", relative * data.b_mean), sigma


def ricker(data: Data) -> None:
    """One regime."""
    a: Any = numpyro.sample("a", dist.Uniform(*data.a_range))
    b, sigma = _b_and_sigma(data, ())
    numpyro.factor("_broods", _log_density(data, a, b, sigma).sum())


def ricker_regime(data: Data) -> None:
    """Two regimes that follow a Markov chain (Cunningham et al. 2019, equations 2 and 3)."""
    # The larger of two uniforms is Beta(2, 1), and the smaller is uniform beneath it.
    larger = numpyro.sample("_larger", dist.Beta(2, 1))
    beneath = numpyro.sample("_beneath", dist.Uniform(0, 1))
    low, high = data.a_range
    a: Any = numpyro.deterministic("a", low + (high - low) * jnp.array([larger * beneath, larger]))
    b, sigma = _b_and_sigma(data, (2,))
    stay: Any = numpyro.sample("stay", dist.Beta(2, 2).expand((2,)))  # Dirichlet(2, 2) rows
    transition = jnp.array([[stay[0], 1 - stay[0]], [1 - stay[1], stay[1]]])
    emission = _log_density(data, a, b, sigma)
    numpyro.factor("_broods", log_likelihood(emission, transition))
    numpyro.deterministic("p_high", state_probabilities(emission, transition)[:, 1])


MODELS: dict[str, Callable[[Data], None]] = {"ricker": ricker, "ricker-regime": ricker_regime}
