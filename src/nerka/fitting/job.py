"""Everything that decides one stock's fit, and nothing else."""

import math

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from nerka.errors import InputError
from nerka.fitting.curves import LAGS, Floats
from nerka.fitting.least_squares import fit_line
from nerka.fitting.lines import predecessors
from nerka.fitting.observations import Observations, observations
from nerka.fitting.priors import Range, is_autocorrelated, resolve_priors
from nerka.reading.records import FEWEST_PAIRS, Records
from nerka.settings.priors import ParameterCVs, StatedParameters
from nerka.settings.schema import Study
from nerka.settings.stocks import NOT_FITTED

# Two regimes have eight parameters, Larkin has six, and a walk must be told from noise.
FEWEST = {"ricker-regime": 12, "ricker-walk": 12, "larkin": 12, "state-space": 0}


class FitJob(BaseModel):
    """A fit reads only this, so a hash of it says when the fit must be made again."""

    stock: str
    model: str
    seed: int
    chains: int
    warmup: int
    draws: int
    step: int = 1  # the years that a step of phi spans: deviation t follows deviation t - step
    years: list[int] = []
    spawners: list[float] = []
    recruits: list[float] = []
    earlier: list[list[float]] = []  # for Larkin, (brood, lag): the spawners of the years before
    observations: Observations | None = None
    priors: dict[str, Range] = {}  # empty for a model that is not sampled
    cv: ParameterCVs | None = None
    parameters: StatedParameters | None = None
    given: dict[str, list[float]] = {}  # the user's own draws, by parameter


def fit_job(study: Study, name: str, records: Records | None, notes: list[str]) -> FitJob:
    """The fit that a study asks for. Raises `InputError` if the data cannot support it."""
    stock, fitting = study.stocks[name], study.fitting
    job = FitJob(
        stock=name,
        model=stock.model,
        seed=study.seed,
        chains=fitting.chains,
        warmup=fitting.warmup,
        draws=fitting.draws,
        cv=stock.cv,
        parameters=stock.parameters,
    )
    if stock.model in NOT_FITTED:
        job.step = stock.ar1_step
        return job
    assert records is not None
    first, last = study.broods_of(name)
    years, spawners, recruits = records.pairs(first, last, FEWEST.get(stock.model, FEWEST_PAIRS))
    if stock.model == "larkin":
        earlier, whole = _earlier_spawners(records, years)
        years, spawners, recruits = years[whole], spawners[whole], recruits[whole]
        job.earlier = earlier[whole].tolist()
    job.years, job.spawners, job.recruits = years.tolist(), spawners.tolist(), recruits.tolist()
    job.step = stock.ar1_step if is_autocorrelated(stock.model) else 1
    consecutive = 1 in predecessors(years, job.step)[1]
    if job.step > 1 and stock.model != "state-space" and not consecutive:
        raise InputError(f"ar1_step: no two broods are {job.step} years apart. Give another.")
    if stock.model == "state-space":
        job.observations = seen = observations(
            records, first, last, stock.observation_errors, notes
        )
        spawners, recruits, consecutive = seen.known("escapement"), seen.known("run"), True
        job.step = math.lcm(job.step, seen.stride)
    else:
        line = fit_line(spawners, recruits)
    if stock.model != "ricker-mle":
        job.priors = resolve_priors(
            stock.model, stock.priors, spawners, recruits, consecutive=consecutive
        )
    elif not (line.ln_alpha > 0 and line.beta > 0):
        raise InputError(
            f"the maximum-likelihood Ricker (ln alpha {line.ln_alpha:.3g}, beta {line.beta:.3g}) "
            "has no positive equilibrium. Use model 'ricker', with a prior on b."
        )
    return job


def _earlier_spawners(
    records: Records, years: NDArray[np.int64]
) -> tuple[Floats, NDArray[np.bool_]]:
    """(brood, lag) escapements, and which broods have them all."""
    lags = range(1, len(LAGS) + 1)
    earlier = np.array([[records.of_year("escapement", y - lag) for lag in lags] for y in years])
    whole = np.isfinite(earlier).all(axis=1)
    if whole.sum() < FEWEST["larkin"]:
        raise InputError(
            f"model 'larkin' needs {FEWEST['larkin']} broods with the escapements of the "
            f"{len(LAGS)} years before them. {records.source} has {whole.sum()}. Use 'ricker-ar1'."
        )
    return earlier, whole
