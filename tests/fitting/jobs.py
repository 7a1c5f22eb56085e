"""Fits of invented data."""

import numpy as np
import xarray as xr

from nerka.fitting.curves import flattened
from nerka.fitting.job import FitJob
from nerka.fitting.posterior import PARAMETERS
from nerka.fitting.priors import resolve_priors
from nerka.settings.priors import Priors


def job_for(model, years, spawners, recruits, priors=None, **settings):
    data = {"years": list(years), "spawners": list(spawners), "recruits": list(recruits)}
    if model not in ("stated", "ricker-mle"):
        given = Priors(b={"mean": 1e6}) if priors is None else Priors(**priors)
        consecutive = 1 in np.diff(years)
        data["priors"] = resolve_priors(
            model, given, np.array(spawners), np.array(recruits), consecutive=consecutive
        )
    sampler = {"chains": 4, "warmup": 500, "draws": 1000}
    return FitJob(stock="Alder", model=model, seed=1, **data, **sampler | settings)


def invented_fit(job, draws):
    """A fit with no sampling. Each parameter is (draw) or (draw, regime)."""
    axes = ("chain", "draw", "regime")
    posterior = {name: (axes[: np.ndim(v) + 1], np.array([v], float)) for name, v in draws.items()}
    attrs = {"stock": job.stock, "model": job.model, "warning": ""}
    data = {name: ("brood_year", getattr(job, name)) for name in ("spawners", "recruits")}
    return xr.DataTree.from_dict(
        {
            "posterior": xr.Dataset(posterior, attrs=attrs),
            "observed_data": xr.Dataset(data, {"brood_year": job.years}),
        }
    )


def named_draws(fit):
    return {name: flattened(fit, name) for name in PARAMETERS if name in fit["posterior"]}
