"""One stock's fit, as a DataTree in ArviZ's layout."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from nerka.fitting.broods import fitted_broods
from nerka.fitting.convergence import diagnose
from nerka.fitting.curves import LAGS, Draws, flat_draws, flattened, step_of
from nerka.fitting.job import FitJob
from nerka.fitting.normal import normal_draws
from nerka.streams import stream
from nerka.version import __version__

FORMAT_VERSION = 1
PARAMETERS = {
    "a": "log recruits per spawner at low density",
    "ln_alpha": "log recruits per spawner at low density",
    "b": "unfished equilibrium, in fish",
    "beta": "Ricker: density dependence for each spawner; Beverton-Holt: the asymptote, in fish",
    **{name: f"the same as beta, for the spawners of year t - {name[-1]}" for name in LAGS},
    "sigma": "standard deviation of a brood's new log deviation",
    "phi": "correlation of one brood's deviation with that of the brood a step later",
    "walk_sigma": "standard deviation of a year's step in ln alpha",
    "stay": "chance that the regime lasts another year",
    "last_deviation": "deviation of the last brood before the first that is simulated",
    "age_concentration": "concentration of the Dirichlet of each brood's ages",
    "mean_harvest_rate": "mean harvest rate",
    "q": "an index of the escapement over the true escapement",
}
# By name: the axes, and the meaning.
_SERIES = {
    "p_high": ("brood_year", "chance that the brood was in the regime with the higher a"),
    "recruits": ("brood_year", "true recruits"),
    "spawners": ("year", "true spawners"),
    "q": ("escapement_index", PARAMETERS["q"]),
    "harvest_rate": ("year", "true harvest rate"),
    "age_shares": ("age", "mean share of recruits"),
    "brood_shares": ("brood_year age", "true share of the brood's recruits"),
}
Samples = dict[str, NDArray[Any]]


def fit_stock(job: FitJob, *, threads: int = 1) -> xr.DataTree:
    """The groups `posterior`, and where they apply `sample_stats` and `observed_data`.

    The posterior's attribute `warning` is empty unless the sampler fell short.
    """
    attrs: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "nerka_version": __version__,
        "stock": job.stock,
        "model": job.model,
        "step": job.step,
        "settings": job.model_dump_json(
            exclude={"years", "spawners", "recruits", "observations", "given"}
        ),
        "warning": "",
    }
    groups = {}
    if job.parameters and job.parameters.asymptote:
        attrs["curve"] = "beverton-holt"
    if job.given:
        draws = {name: np.array([values]) for name, values in job.given.items()}
    elif not job.priors:
        draws = normal_draws(job)
    else:
        draws, statistics, diagnostics = _sample(job, threads)
        attrs |= diagnostics
        groups["sample_stats"] = _dataset(statistics, job)
    groups["posterior"] = _dataset(draws, job).assign_attrs(attrs)
    if job.years:
        broods = {name: ("brood_year", getattr(job, name)) for name in ("spawners", "recruits")}
        groups["observed_data"] = xr.Dataset(broods, {"brood_year": job.years})
        if job.earlier:
            groups["observed_data"]["earlier_spawners"] = (("brood_year", "lag"), job.earlier)
            groups["observed_data"]["lag"] = np.arange(len(LAGS)) + 1
    return xr.DataTree.from_dict(groups)


def draws_for_futures(fit: xr.DataTree) -> Draws:
    """The flat draws; and for a fit to data, each `brood_year` and its mean `shock`.

    A state-space fit adds its true spawners and recruits, and its ages.
    """
    step = {"step": np.array([float(step_of(fit))])}
    if "observed_data" not in fit and "recruits" not in fit["posterior"]:
        return flat_draws(fit) | step
    broods = fitted_broods(fit)
    draws = flat_draws(fit) | {
        "brood_year": broods.years.astype(float),
        "shock": broods.shock.mean(axis=0),
        **step,
    }
    if fit["posterior"].attrs.get("warning"):
        draws["unconverged"] = np.ones(1)
    if "brood_shares" in (posterior := fit["posterior"]):
        draws |= {f"true_{name}": flattened(fit, name) for name in ("spawners", "recruits")}
        draws |= {axis: posterior.indexes[axis].to_numpy(float) for axis in ("year", "age")}
        if "age_concentration" in posterior:
            alphas = flattened(fit, "age_shares") * flattened(fit, "age_concentration")
            draws |= {"age_alphas": alphas, "brood_shares": flattened(fit, "brood_shares")}
    return draws


def _sample(job: FitJob, threads: int) -> tuple[Samples, Samples, dict[str, Any]]:
    from nerka.fitting.models import MODELS, model_data, prior_centres
    from nerka.fitting.nuts import Effort, sample
    from nerka.fitting.state_space import state_space, state_space_data

    model: Any = MODELS.get(job.model, state_space)
    data, start = state_space_data(job) if job.observations else (model_data(job), {})
    for effort in (Effort(1, 0.9), Effort(5, 0.98)):
        draws, statistics = sample(
            model,
            data,
            stream(job.seed, "fit", job.stock),
            chains=job.chains,
            warmup=job.warmup,
            draws=job.draws,
            effort=effort,
            threads=threads,
            start=start | prior_centres(job),
        )
        parameters = {name: values for name, values in draws.items() if name in PARAMETERS}
        convergence = diagnose(parameters, statistics["diverging"])
        if not convergence.shortfalls:
            break
    diagnostics = convergence._asdict() | {"thinning": effort.thinning}
    return draws, statistics, diagnostics | {"warning": "; ".join(convergence.shortfalls)}


def _dataset(samples: Samples, job: FitJob) -> xr.Dataset:
    labels: dict[str, Any] = {
        "chain": range(job.chains),
        "draw": range(job.draws),
        "regime": [0, 1],
    }
    if seen := job.observations:
        broods = seen.years[: -min(seen.ages) // seen.stride]
        labels |= {"year": seen.years, "brood_year": broods, "age": seen.ages}
        labels["escapement_index"] = sorted(seen.indices)
    elif job.years:
        labels["brood_year"] = range(job.years[0], job.years[-1] + 1)
    dataset = xr.Dataset()
    for name, values in samples.items():
        own, meaning = _SERIES.get(name, ("regime", PARAMETERS.get(name)))
        axes = ("chain", "draw", *own.split())[: values.ndim]
        kept = values[..., : len(labels[axes[-1]])]  # without any padding
        dataset[name] = (axes, kept, {"long_name": meaning} if meaning else {})
    return dataset.assign_coords({axis: labels[str(axis)] for axis in dataset.dims})
