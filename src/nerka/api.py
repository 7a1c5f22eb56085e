"""A run, and its steps as plain functions in memory. Those give the numbers that a run gives."""

import json
import os
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from nerka.case import MAIN, Case
from nerka.cube import as_cube
from nerka.errors import InputError, listing
from nerka.fitting.curves import flattened
from nerka.fitting.job import FitJob
from nerka.fitting.priors import Range
from nerka.futures import basis, draws
from nerka.futures.library import arrival_library
from nerka.inputs.read import read_inputs
from nerka.keys import content_key
from nerka.settings.priors import StatedParameters
from nerka.settings.schema import Study
from nerka.settings.status import POINTS
from nerka.variables import variables_of

_SAMPLER = {"seed", "chains", "warmup", "draws"}
_FUTURES_AXES = {
    "draw": ("replicate", "stock"),
    "a": ("replicate", "state", "stock"),
    "crowding": ("replicate", "state", "stock"),
    "saturation": ("replicate", "stock"),
    "most_recruits": ("replicate", "stock"),
    "regime": ("replicate", "brood_year", "stock"),
    "deviation": ("replicate", "brood_year", "stock"),
    "season": ("replicate", "year"),
    "forecast_error": ("replicate", "year"),
    "ages": ("replicate", "brood_year", "age", "stock"),
    "count_error": ("replicate", "year", "stock"),
    "index_error": ("replicate", "year", "stock"),
    "hiring_error": ("replicate", "year"),
    "lagged": ("replicate", "lag", "stock"),
    "annual_forecast_error": ("replicate", "year", "fishery"),
    "outcome_error": ("replicate", "year", "fishery"),
    **dict.fromkeys(POINTS, ("replicate", "stock")),
    "at_sea": ("replicate", "years_ahead", "stock"),
}


def run(
    study: Study | str | Path | None = None,
    *,
    out: str | Path | None = None,
    cores: int | None = None,
    profile: str | None = None,
) -> Path:
    """Run a study through the workflow, as `nerka run` does, and return its results folder.

    Raises `InputError` before any work if the study is wrong, and `RunError` if a job fails.
    """
    from nerka.pipeline.launch import Snakemake
    from nerka.study.load import load_study
    from nerka.study.prepare import plan_results

    with Snakemake(cores, profile) as snakemake:
        results = plan_results(study if isinstance(study, Study) else load_study(study), out)
        snakemake.carry_out(results)
    return results.out


def fit(study: Study) -> dict[str, xr.DataTree]:
    """Each stock's posterior, in ArviZ's layout. Warns of any that did not converge."""
    from nerka.fitting.posterior import fit_stock

    jobs = read_inputs(study)[MAIN].fits
    fits = {name: fit_stock(job, threads=os.cpu_count() or 1) for name, job in jobs.items()}
    for name, fitted in fits.items():
        if shortfall := fitted["posterior"].attrs["warning"]:
            warnings.warn(f"the fit of {name} has not converged: {shortfall}", stacklevel=2)
    return fits


def draw_futures(study: Study, fits: Mapping[str, xr.DataTree]) -> xr.Dataset:
    """Everything left to chance, for every replicate, with the arrival library as `arrivals`."""
    from nerka.fitting.posterior import draws_for_futures

    if not study.policies:
        raise InputError(
            "the study has no policies, so it has no futures of its own. Use nerka.run."
        )
    if missing := study.stocks.keys() - fits.keys():
        raise InputError(f"there is no fit for {listing(sorted(missing))}. Call nerka.fit again.")
    case = read_inputs(study)[MAIN]
    for name, job in case.fits.items():
        if not _is_fit_of(job, fits[name]):
            text = f"the fit of {name} is of other data, priors or parameters than the study's"
            warnings.warn(f"{text}. Unless that is meant, call nerka.fit again.", stacklevel=2)
    first_year, library = case.first_year, arrival_library(case)
    posteriors = {name: draws_for_futures(fits[name]) for name in study.stocks}
    for name in case.known:
        if study.stocks[name].has_own_ages and "true_recruits" not in posteriors[name]:
            raise InputError(f"the fit of {name} has no fish at sea. Call nerka.fit again.")
    futures = draws.draw_futures(case, posteriors, len(library), range(study.replicates))
    stop = first_year + study.years
    return xr.Dataset(
        {name: (_FUTURES_AXES[name], values) for name, values in futures.arrays().items()}
        | {"arrivals": (("library_season", "stock", "day"), library)},
        {
            "replicate": range(study.replicates),
            "stock": study.labels["stock"],
            "state": range(draws.REGIMES),
            "brood_year": range(stop - futures.regime.shape[1], stop),
            "year": range(first_year, stop),
            "day": study.season.days,
        }
        | ({"fishery": study.labels["fishery"]} if study.fisheries else {}),
        {"drawn_for": json.dumps(_basis(case))},
    )


def simulate(study: Study, futures: xr.Dataset) -> xr.Dataset:
    """The cube of every policy in those futures. It is held in memory: `run` is for large ones."""
    from nerka.simulation.block import Block, fishery_of

    case = read_inputs(study)[MAIN]
    for axis, labels in (
        ("stock", study.labels["stock"]),
        ("replicate", range(study.replicates)),
        ("year", range(case.first_year, case.first_year + study.years)),
        ("day", study.season.days),
    ):
        if futures[axis].values.tolist() != list(labels):
            raise InputError(f"the futures' '{axis}' axis is not this study's. Draw them again.")
    _check_origin(case, futures)
    library = futures["arrivals"].transpose("library_season", "stock", "day").values
    arrays = draws.Futures(
        **{
            name: futures[name].transpose(*axes).values
            for name, axes in _FUTURES_AXES.items()
            if name in futures
        }
    )
    block = Block(case, fishery_of(case, library), arrays)
    by_policy = [block.simulate(policy) for policy in case.study.policies.values()]
    values = {name: np.stack([each[name] for each in by_policy]) for name in by_policy[0]}
    return as_cube(case, values | arrays.of_cube())


def summarize(study: Study, cube: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The tables of a cube, by name. The cube may be in memory or from `open_cube`."""
    from nerka.summaries import tables

    if missing := study.policies.keys() - set(cube["policy"].values.tolist()):
        raise InputError(f"the cube has no policy {listing(sorted(missing))}. Give its own study.")
    if cube.sizes["year"] != study.years:
        raise InputError(f"the cube has {cube.sizes['year']} years, and the study {study.years}.")
    if lacking := variables_of(study).keys() - {
        "regime",
        "production",
        "days_open",
        *cube.data_vars,
    }:
        raise InputError(
            f"the cube has no {listing(sorted(lacking))}. Simulate this study, and keep them."
        )
    return tables.summarize(study, cube)


def _is_fit_of(job: FitJob, fitted: xr.DataTree) -> bool:
    """Whatever the sampler's settings. A posterior from elsewhere is taken on trust."""
    if "settings" not in fitted["posterior"].attrs:
        return True
    then, now = json.loads(fitted["posterior"].attrs["settings"]), job.model_dump(mode="json")
    then["priors"] = {name: list(Range(*own)) for name, own in then["priors"].items()}
    if then.get("parameters"):  # It may be from before some of their keys.
        then["parameters"] = StatedParameters(**then["parameters"]).model_dump(mode="json")
    if job.given:
        then["given"] = {
            k: flattened(fitted, str(k))[:, 0].tolist() for k in fitted["posterior"].data_vars
        }
    if "observed_data" in fitted:
        then |= {k: np.array(fitted["observed_data"][k]).tolist() for k in ("spawners", "recruits")}
    return all(then[key] == now[key] for key in then.keys() & now.keys() - _SAMPLER)


def _basis(case: Case) -> dict[str, str]:
    fits = {name: job.model_dump(exclude=_SAMPLER) for name, job in case.fits.items()}
    parts = basis.of_chances(case) | basis.of_arrivals(case) | {"a stock's model or data": fits}
    return {name: content_key(value) for name, value in parts.items()}


def _check_origin(case: Case, futures: xr.Dataset) -> None:
    """Refuse futures that were drawn for another study, as far as they show it."""
    now, manager = _basis(case), case.study.manager
    then = json.loads(futures.attrs.get("drawn_for", "null")) or now
    changed = [name for name in now | then if then.get(name) != now.get(name)]
    hiring = case.study.processing and case.study.processing.hiring
    needed = {
        "ages": case.draws_ages,
        "at_sea": case.known,
        "outcome_error": case.study.fisheries,
        "s_msy": case.study.needs_points,
        "count_error": manager.count_cv,
        "index_error": manager.test_fishery,
        "hiring_error": hiring and hiring.forecast_error,
    }
    if changed := changed or [
        f"'{name}'" for name in needed if needed[name] and name not in futures
    ]:
        raise InputError(
            f"the futures were drawn for another study, which differs in {listing(changed)}. "
            "Call nerka.draw_futures again."
        )
