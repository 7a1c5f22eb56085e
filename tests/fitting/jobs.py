"""Fits of invented data."""

import jax
import numpy as np
import xarray as xr
from numpyro import handlers

from nerka.fitting.curves import flattened
from nerka.fitting.job import FitJob
from nerka.fitting.posterior import PARAMETERS
from nerka.fitting.priors import resolve_priors
from nerka.settings.priors import Priors
from tests.support import case_of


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
    attrs = {"stock": job.stock, "model": job.model, "step": job.step, "warning": ""}
    attrs["settings"] = job.model_dump_json()
    data = {name: ("brood_year", getattr(job, name)) for name in ("spawners", "recruits")}
    data |= {"earlier_spawners": (("brood_year", "lag"), job.earlier)} if job.earlier else {}
    return xr.DataTree.from_dict(
        {
            "posterior": xr.Dataset(posterior, attrs=attrs),
            "observed_data": xr.Dataset(data, {"brood_year": job.years}),
        }
    )


def job_of(project, table, stock, *settings, data=""):
    """The fit that a study asks of Alder, with this table and these keys, and the study's case."""
    table.to_csv(file := project.folder / "own.csv", index=False)
    stock = f"stocks.Alder={{cv: null, data: {{file: {file}, {data}}}, {stock}}}"
    case = case_of(project.load(stock, "stocks.Alder.start_escapement=1e4", *settings))
    return case.fits["Alder"], case


def log_factors(model, data, sites):
    """The log of each of a model's factors at some values, and its deterministic sites."""
    with jax.enable_x64(True):
        data, sites = jax.tree.map(jax.numpy.asarray, (data, sites))

        def factors(data, sites):
            trace = handlers.trace(handlers.substitute(model, sites)).get_trace(data)
            return {
                name: getattr(site.get("fn"), "log_factor", site["value"])
                for name, site in trace.items()
            }

        return jax.device_get(jax.jit(factors)(data, sites))


def named_draws(fit):
    return {name: flattened(fit, name) for name in PARAMETERS if name in fit["posterior"]}
