"""The Bayesian spawner-recruit models, for NumPyro. docs/model.md gives their equations."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax import Array

from nerka.fitting.curves import LAGS
from nerka.fitting.forward import log_likelihood, state_probabilities
from nerka.fitting.job import FitJob
from nerka.fitting.lines import predecessors
from nerka.fitting.priors import Range

# Series are padded to a multiple of this many years, so that stocks share compiled code.
PADDING = 16
# By parameter: min, max, mean and precision; and a fifth number if these are of its log.
# Which parameters are there decides a model's form.
PriorArrays = dict[str, Any]
Curve = Callable[[Any], Array]


class Data(NamedTuple):
    """A stock's broods, one for every year, and its priors."""

    spawners: Any
    productivity: Any  # ln(R/S)
    observed: Any
    gap: Any  # steps since the last observed brood of its line; 0 for the first
    step: Any  # a zero for each year of a step
    earlier: Any  # (year, lag): earlier spawners, for Larkin
    priors: PriorArrays


def prior_arrays(job: FitJob) -> PriorArrays:
    """A flat prior has a precision of zero."""
    return {
        name: np.array([low, high, mean or 0, sd**-2 if sd else 0, *[1] * log])
        for name, (low, high, mean, sd, log) in _as_sampled(job).items()
    }


def _as_sampled(job: FitJob) -> dict[str, Range]:
    return {
        name: own._replace(min=np.log(own.min), max=np.log(own.max)) if own.log else own
        for name, own in job.priors.items()
    }


def prior_centres(job: FitJob) -> dict[str, Any]:
    """Where to start the parameters whose prior is a normal that is narrow within its range."""
    return {
        f"_{name}": np.array(mean)
        for name, (low, high, mean, sd, _) in _as_sampled(job).items()
        if mean is not None and sd and low < mean < high and 4 * sd < high - low
    }


def model_data(job: FitJob) -> Data:
    """The arrays for a fit. A year without a complete brood is a gap, not a neighbour."""
    index = np.array(job.years) - job.years[0]
    length = -(-(index[-1] + 1) // PADDING) * PADDING
    spawners, productivity = np.zeros(length), np.zeros(length)
    observed, gap = np.zeros(length, bool), np.zeros(length, int)
    spawners[index], observed[index], gap[index] = (
        job.spawners,
        True,
        predecessors(index, job.step)[1],
    )
    productivity[index] = np.log(np.divide(job.recruits, job.spawners))
    earlier = np.zeros((length, len(LAGS)))
    earlier[index] = job.earlier or 0
    return Data(
        spawners, productivity, observed, gap, np.zeros(job.step), earlier, prior_arrays(job)
    )


def _weighed(priors: PriorArrays, name: str, value: Any) -> Any:
    """Weigh what was sampled by its prior, and give the parameter that it stands for."""
    _, _, mean, precision, *in_logs = priors[name]
    numpyro.factor(f"_{name}_prior", -0.5 * jnp.sum(precision * (value - mean) ** 2))
    return jnp.exp(value) if in_logs else value


def parameter(priors: PriorArrays, name: str, shape: tuple[int, ...] = ()) -> Any:
    """Sample a parameter from its prior, under a name that is not kept."""
    value = numpyro.sample(f"_{name}", dist.Uniform(*priors[name][:2]).expand(shape))
    return _weighed(priors, name, value)


def curve(priors: PriorArrays, a: Any = None) -> Curve:
    """Sample a curve, and give its ln(R/S) as a function of spawners."""
    if a is None:
        a = jnp.log(parameter(priors, "alpha")) if "alpha" in priors else parameter(priors, "a")
    shape = jnp.shape(a)
    if "b" in priors:
        numpyro.deterministic("a", a)
        b = numpyro.deterministic("b", parameter(priors, "b", shape))
        return lambda spawners: a * (1 - spawners / b)
    numpyro.deterministic("ln_alpha", a)
    if "beta" in priors:
        beta = numpyro.deterministic("beta", parameter(priors, "beta", shape))
        return lambda spawners: a - beta * spawners
    if "s_max" in priors:
        beta = numpyro.deterministic("beta", 1 / parameter(priors, "s_max", shape))
        return lambda spawners: a - beta * spawners
    if "asymptote" in priors:
        most = numpyro.deterministic("beta", parameter(priors, "asymptote"))
    else:
        most = numpyro.deterministic("beta", 1 / parameter(priors, "inverse_asymptote"))
    return lambda spawners: a - jnp.log1p(jnp.exp(a) * spawners / most)


def _sigma(priors: PriorArrays, shape: tuple[int, ...] = ()) -> Any:
    return numpyro.deterministic("sigma", parameter(priors, "sigma", shape))


def ar1_density(priors: PriorArrays, deviation: Any, gap: Any, step: int) -> Array:
    """Sample phi and sigma, and give each deviation's log density given the last of its line."""
    phi = numpyro.deterministic("phi", parameter(priors, "phi"))
    if "stationary_sigma" in priors:
        whole = parameter(priors, "stationary_sigma")
        numpyro.deterministic("sigma", whole * jnp.sqrt(1 - phi**2))
    else:
        whole = _sigma(priors) / jnp.sqrt(1 - phi**2)
    memory = jnp.where(gap > 0, phi ** jnp.maximum(gap, 1), 0)
    before = deviation[jnp.arange(len(gap)) - gap * step]
    density: Array = dist.Normal(memory * before, whole * jnp.sqrt(1 - memory**2)).log_prob(
        deviation
    )
    return density


def independent(data: Data) -> None:
    """Each brood's deviation is new. In Larkin's model, earlier spawners crowd it too."""
    expected = curve(data.priors)(data.spawners)
    for lag, name in enumerate(LAGS):
        if name in data.priors:
            beta = numpyro.deterministic(name, parameter(data.priors, name))
            expected -= beta * data.earlier[:, lag]
    density = dist.Normal(expected, _sigma(data.priors)).log_prob(data.productivity)
    numpyro.factor("_broods", jnp.where(data.observed, density, 0).sum())


def autocorrelated(data: Data) -> None:
    """Deviations are AR(1), from a stationary start."""
    deviation = data.productivity - curve(data.priors)(data.spawners)
    density = ar1_density(data.priors, deviation, data.gap, len(data.step))
    numpyro.factor("_broods", jnp.where(data.observed, density, 0).sum())


def walking(data: Data) -> None:
    """ln alpha follows a random walk, which a Kalman filter sums out (Peterman et al. 2003).

    A walk reads the same both ways. It is filtered backward, so that the ln alpha that is
    sampled is the last brood's: the one that matters for a goal.
    """
    deviation = data.productivity - curve(data.priors)(data.spawners)
    noise = _sigma(data.priors) ** 2
    step = numpyro.deterministic("walk_sigma", parameter(data.priors, "walk_sigma")) ** 2

    def update(state: tuple[Any, Any], brood: tuple[Any, Any, Any]) -> tuple[Any, Any]:
        (level, variance), (seen, observed, gap) = state, brood
        density = dist.Normal(level, jnp.sqrt(variance + noise)).log_prob(seen)
        gain = observed * variance / (variance + noise)
        return (
            level + gain * (seen - level),
            (1 - gain) * variance + gap * step,
        ), observed * density

    start = (jnp.zeros(()), jnp.zeros(()))
    _, densities = jax.lax.scan(update, start, (deviation, data.observed, data.gap), reverse=True)
    numpyro.factor("_broods", densities.sum())


def two_regimes(data: Data) -> None:
    """Two regimes that follow a Markov chain (Cunningham et al. 2019, equations 2 and 3)."""
    # The larger of two uniforms is Beta(2, 1), and the smaller is uniform beneath it.
    larger = numpyro.sample("_larger", dist.Beta(2, 1))
    beneath = numpyro.sample("_beneath", dist.Uniform(0, 1))
    low, high = data.priors["a"][:2]
    a = _weighed(data.priors, "a", low + (high - low) * jnp.array([larger * beneath, larger]))
    expected = curve(data.priors, a)(data.spawners[:, None])
    density = dist.Normal(expected, _sigma(data.priors, (2,))).log_prob(data.productivity[:, None])
    emission = jnp.where(data.observed[:, None], density, 0)
    stay: Any = numpyro.sample("stay", dist.Beta(2, 2).expand((2,)))  # Dirichlet(2, 2) rows
    transition = jnp.array([[stay[0], 1 - stay[0]], [1 - stay[1], stay[1]]])
    numpyro.factor("_broods", log_likelihood(emission, transition))
    numpyro.deterministic("p_high", state_probabilities(emission, transition)[:, 1])


MODELS: dict[str, Callable[[Data], None]] = {
    "ricker": independent,
    "ricker-ar1": autocorrelated,
    "ricker-regime": two_regimes,
    "ricker-walk": walking,
    "larkin": independent,
    "beverton-holt": independent,
    "beverton-holt-ar1": autocorrelated,
}
