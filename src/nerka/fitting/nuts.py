"""Running NumPyro's NUTS, compiled once for every stock that shares a model."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import jax
import numpy as np
from numpy.typing import NDArray
from numpyro.distributions import biject_to
from numpyro.infer import NUTS, init_to_uniform

Samples = dict[str, NDArray[Any]]


class Effort(NamedTuple):
    """How carefully to sample. Changing these needs no new compilation."""

    thinning: int
    target_acceptance: float


def sample(
    model: Callable[[Any], None],
    data: Any,
    generator: np.random.Generator,
    *,
    chains: int,
    warmup: int,
    draws: int,
    effort: Effort,
    threads: int,
    start: Mapping[str, Any] | None = None,
) -> tuple[Samples, Samples]:
    """The draws of every site not named with a leading '_', and the sampler's statistics.

    Each is of shape (chain, draw, ...). Chains start near `start`, and elsewhere at random.
    """
    keys = generator.integers(2**32, size=(chains, 2), dtype=np.uint32)
    with jax.enable_x64(True):
        compiled = _chain.lower(model, warmup, draws, keys[0], data, effort, start or {}).compile()

    def run(key: NDArray[np.uint32]) -> Any:
        with jax.enable_x64(True):
            return jax.device_get(compiled(key, data, effort, start or {}))

    with ThreadPoolExecutor(threads) as pool:
        results = list(pool.map(run, keys))
    values, statistics = jax.tree.map(lambda *each: np.stack(each), *results)
    return values, statistics


@partial(jax.jit, static_argnums=(0, 1, 2))
def _chain(
    model: Callable[[Any], None],
    warmup: int,
    draws: int,
    key: Any,
    data: Any,
    effort: Effort,
    start: Any,
) -> Any:
    # numpyro.infer.MCMC would compile this loop again for each stock.
    kernel = NUTS(
        model, target_accept_prob=effort.target_acceptance, init_strategy=partial(_start_at, start)
    )
    first = kernel.init(key, warmup, model_args=(data,), model_kwargs={})

    def keep_one(state: Any, index: Any) -> Any:
        def step(_: Any, carried: Any) -> Any:
            state = kernel.sample(carried[0], (data,), {})
            return state, carried[1] | state.diverging

        steps = jax.numpy.where(index < warmup, 1, effort.thinning)
        # A divergence counts even if thinning drops its draw.
        state, diverging = jax.lax.fori_loop(0, steps, step, (state, False))
        statistics = {
            "diverging": diverging,
            "energy": state.energy,
            "lp": -state.potential_energy,
            "n_steps": state.num_steps,
            "acceptance_rate": state.accept_prob,
        }
        return state, (state.z, statistics)

    _, kept = jax.lax.scan(keep_one, first, jax.numpy.arange(warmup + draws))
    unconstrained, statistics = jax.tree.map(lambda values: values[warmup:], kept)
    sites = jax.vmap(kernel.postprocess_fn((data,), {}))(unconstrained)
    return {name: value for name, value in sites.items() if name[0] != "_"}, statistics


def _start_at(start: Mapping[str, Any], site: dict[str, Any]) -> Any:
    if site["name"] not in start:
        return init_to_uniform(site, radius=1)
    # Chains that all began at one point could agree without having explored.
    to_support = biject_to(site["fn"].support)
    centre = to_support.inv(jax.numpy.broadcast_to(start[site["name"]], site["fn"].shape()))
    return to_support(
        centre
        + jax.random.uniform(site["kwargs"]["rng_key"], centre.shape, minval=-0.5, maxval=0.5)
    )
