"""The age-structured state-space model, in which escapement, catch and ages are seen with error."""

from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist

from nerka.fitting.job import FitJob
from nerka.fitting.models import PriorArrays, ar1_density, curve, parameter, prior_arrays


class Data(NamedTuple):
    """Broods run from the oldest age before the first year to the youngest before the last.

    Where only one line has fish, a year here is a generation.
    """

    log_counts: Any  # (escapement or catch, year)
    precisions: Any  # the same, and 0 where there is no observation
    log_indices: Any  # (index, year)
    index_precisions: Any
    age_counts: Any  # (year, age)
    brood_of: Any  # (year, age): the brood whose fish these are
    log_run: Any  # a typical one, which centres the recruits
    unseen: Any  # a zero for each of the first broods, whose spawners were not seen
    own_broods: Any  # a zero for each of the others
    step: Any  # a zero for each brood of a step of AR(1)
    priors: PriorArrays


def state_space_data(job: FitJob) -> tuple[Data, dict[str, Any]]:
    """The arrays for a fit, and values near the data from which to start its chains."""
    assert job.observations is not None
    seen, ages = job.observations, np.array(job.observations.ages) // job.observations.stride
    counts, cvs = (
        np.array([seen.escapement, seen.catch]),
        np.array([seen.cv_escapement, seen.cv_catch]),
    )
    years, age_counts = counts.shape[1], np.array(seen.age_counts)
    indices = [index for _, index in sorted(seen.indices.items())]
    values, index_cvs = (
        np.reshape([getattr(index, part) for index in indices], (-1, years))
        for part in ("values", "cv")
    )
    data = Data(
        log_counts=np.log(np.maximum(counts, 1e-9)),
        precisions=(counts > 0) / np.log1p(cvs**2),
        log_indices=np.log(np.maximum(values, 1e-9)),
        index_precisions=(values > 0) / np.log1p(index_cvs**2),
        age_counts=age_counts,
        brood_of=np.arange(years)[:, None] - ages + ages.max(),
        log_run=np.log(np.median(seen.known("run"))),
        unseen=np.zeros(ages.max()),
        own_broods=np.zeros(years - ages.min()),
        step=np.zeros(job.step // seen.stride),
        priors=prior_arrays(job),
    )
    broods, shares = years + np.ptp(ages), (age_counts.sum(0) + 1) / (age_counts.sum() + len(ages))
    counts = np.array([seen.rough_escapement, seen.catch])
    rates = np.where(counts.all(axis=0), counts[1] / np.maximum(counts.sum(axis=0), 1), 0.5)
    start = {"_log_recruits": np.zeros(broods), "harvest_rate": rates.clip(0.001, 0.999)}
    if own := job.priors.get("harvest_rate"):
        margin = 1e-3 * (own.max - own.min)
        inside = rates.clip(own.min + margin, own.max - margin)
        del start["harvest_rate"]
        start["_harvest_rate"] = np.log(inside) if own.log else inside
    if indices:
        start["_log_q"] = np.log([index.rough_q for index in indices])
    return data, start | {"age_shares": shares, "_brood_ages": np.tile(shares, (broods, 1))}


def _harvest_rates(priors: PriorArrays, years: int) -> Any:
    if "harvest_rate" in priors:
        return numpyro.deterministic("harvest_rate", parameter(priors, "harvest_rate", (years,)))
    mean_rate = numpyro.sample("mean_harvest_rate", dist.Beta(0.1, 0.1))
    v = numpyro.sample("_rate_scatter", dist.Uniform(0, 1))
    rates = dist.Beta(mean_rate / v**2, (1 - mean_rate) / v**2)
    return numpyro.sample("harvest_rate", rates.expand((years,)))


def state_space(data: Data) -> None:
    """Each brood's log recruits are sampled directly, which suits data that pin them down."""
    (years, ages), first = data.age_counts.shape, len(data.unseen)
    broods = first + len(data.own_broods)
    anywhere = dist.ImproperUniform(dist.constraints.real, (), (broods,))
    log_recruits = data.log_run + numpyro.sample("_log_recruits", anywhere)

    shares = jnp.ones((broods, 1))
    if ages > 1:
        mean_shares = numpyro.sample("age_shares", dist.Dirichlet(jnp.ones(ages)))
        u = numpyro.sample("_age_scatter", dist.Uniform(0, 1))
        numpyro.deterministic("age_concentration", u**-2)
        shares = numpyro.sample("_brood_ages", dist.Dirichlet(mean_shares / u**2).expand((broods,)))
    run_by_age = jnp.exp(log_recruits)[data.brood_of] * shares[data.brood_of, jnp.arange(ages)]
    run = run_by_age.sum(axis=1)

    rate = _harvest_rates(data.priors, years)
    spawners = numpyro.deterministic("spawners", run * (1 - rate))

    early_mean = numpyro.sample("_early_mean", dist.Normal(0, 5))
    early_sd = numpyro.sample("_early_sd", dist.Uniform(0.1, 3))
    early = dist.Normal(data.log_run + early_mean, early_sd).log_prob(log_recruits[:first])
    parents = spawners[: broods - first]
    numpyro.deterministic("recruits", jnp.exp(log_recruits[first:]))
    numpyro.deterministic("brood_shares", shares[first:])
    deviation = log_recruits[first:] - jnp.log(parents) - curve(data.priors)(parents)
    step = len(data.step)
    later = ar1_density(data.priors, deviation, (jnp.arange(len(parents)) // step).clip(0, 1), step)
    numpyro.factor("_broods", early.sum() + later.sum())

    errors = jnp.log(jnp.array([spawners, run * rate])) - data.log_counts
    numpyro.factor("_counts", -0.5 * jnp.sum(data.precisions * errors**2))
    if indices := len(data.log_indices):
        flat = dist.ImproperUniform(dist.constraints.real, (), (indices,))
        log_q: Any = numpyro.sample("_log_q", flat)
        numpyro.deterministic("q", jnp.exp(log_q))
        errors = log_q[:, None] + jnp.log(spawners) - data.log_indices
        numpyro.factor("_indices", -0.5 * jnp.sum(data.index_precisions * errors**2))
    numpyro.factor("_ages", jnp.sum(data.age_counts * jnp.log(run_by_age / run[:, None])))
