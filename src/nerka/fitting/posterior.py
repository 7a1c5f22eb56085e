"""One stock's fit, as a DataTree in ArviZ's layout."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from nerka import __version__
from nerka.fitting.convergence import diagnose
from nerka.fitting.job import FitJob
from nerka.fitting.normal import normal_draws
from nerka.streams import stream

FORMAT_VERSION = 1
PARAMETERS = {
    "a": "log recruits per spawner at low density",
    "b": "unfished equilibrium, in fish",
    "sigma": "standard deviation of log recruitment",
    "stay": "chance that the regime lasts another year",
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
        "settings": job.model_dump_json(exclude={"years", "spawners", "recruits"}),
        "warning": "",
    }
    groups = {}
    if job.priors is None:
        draws = normal_draws(job)
    else:
        draws, statistics, diagnostics = _sample(job, threads)
        attrs |= diagnostics
        groups["sample_stats"] = _dataset(statistics, job)
    groups["posterior"] = _dataset(draws, job).assign_attrs(attrs)
    if job.years:
        broods = {name: ("brood_year", getattr(job, name)) for name in ("spawners", "recruits")}
        groups["observed_data"] = xr.Dataset(broods, {"brood_year": job.years})
    return xr.DataTree.from_dict(groups)


def flat_draws(fit: xr.DataTree) -> dict[str, NDArray[np.float64]]:
    """The parameters as (draw, regime), chain after chain, for the futures."""
    posterior = fit["posterior"].to_dataset().transpose("chain", "draw", ...)
    count = posterior.sizes["chain"] * posterior.sizes["draw"]
    return {
        name: posterior[name].values.reshape(count, -1) for name in PARAMETERS if name in posterior
    }


def _sample(job: FitJob, threads: int) -> tuple[Samples, Samples, dict[str, Any]]:
    from nerka.fitting.models import MODELS, model_data
    from nerka.fitting.nuts import Effort, sample

    for effort in (Effort(1, 0.9), Effort(5, 0.98)):
        draws, statistics = sample(
            MODELS[job.model],
            model_data(job),
            stream(job.seed, "fit", job.stock),
            chains=job.chains,
            warmup=job.warmup,
            draws=job.draws,
            effort=effort,
            threads=threads,
        )
        parameters = {name: values for name, values in draws.items() if name in PARAMETERS}
        convergence = diagnose(parameters, statistics["diverging"])
        if not convergence.shortfalls:
            break
    diagnostics = convergence._asdict() | {"thinning": effort.thinning}
    return draws, statistics, diagnostics | {"warning": "; ".join(convergence.shortfalls)}


def _dataset(samples: Samples, job: FitJob) -> xr.Dataset:
    dataset = xr.Dataset(coords={"chain": range(job.chains), "draw": range(job.draws)})
    for name, values in samples.items():
        if name == "p_high":
            dataset.coords["brood_year"] = years = range(job.years[0], job.years[-1] + 1)
            meaning = {"long_name": "chance that the brood was in the more productive regime"}
            dataset[name] = (("chain", "draw", "brood_year"), values[..., : len(years)], meaning)
        else:
            meaning = {"long_name": PARAMETERS[name]} if name in PARAMETERS else {}
            dataset[name] = (("chain", "draw", "regime")[: values.ndim], values, meaning)
    return dataset.assign_coords(regime=[0, 1]) if "regime" in dataset.dims else dataset
