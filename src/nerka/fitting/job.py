"""Everything that decides one stock's fit, and nothing else."""

import math

import numpy as np
from pydantic import BaseModel

from nerka.errors import InputError
from nerka.fitting.least_squares import fit_line
from nerka.reading.records import FEWEST_PAIRS, Records
from nerka.study.schema import Study
from nerka.study.stocks import ParameterCVs, Priors, StatedParameters

# Two regimes have eight parameters between them.
FEWEST_REGIME_PAIRS = 12


class FitJob(BaseModel):
    """A fit reads only this, so a hash of it says when the fit must be made again."""

    stock: str
    model: str
    seed: int
    chains: int
    warmup: int
    draws: int
    years: list[int] = []
    spawners: list[float] = []
    recruits: list[float] = []
    priors: Priors | None = None
    cv: ParameterCVs | None = None
    parameters: StatedParameters | None = None


def fit_job(study: Study, name: str, records: Records | None) -> FitJob:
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
    if stock.model == "stated":
        return job
    assert records is not None
    pairs = records.pairs(
        stock.first_brood or fitting.first_brood,
        stock.last_brood or fitting.last_brood,
        FEWEST_REGIME_PAIRS if stock.model == "ricker-regime" else FEWEST_PAIRS,
    )
    job.years, job.spawners, job.recruits = (values.tolist() for values in pairs)
    if stock.model == "ricker-mle":
        line = fit_line(pairs.spawners, pairs.recruits)
        if not (line.ln_alpha > 0 and line.beta > 0):
            raise InputError(
                f"the maximum-likelihood Ricker (ln alpha {line.ln_alpha:.3g}, "
                f"beta {line.beta:.3g}) has no positive equilibrium. "
                "Use model 'ricker', with a prior on b."
            )
        return job
    largest_fifth = np.sort(pairs.recruits)[-math.ceil(len(pairs.recruits) / 5) :]
    mean = stock.priors.b.mean or float(largest_fifth.mean())
    job.priors = stock.priors.model_copy(
        update={"b": stock.priors.b.model_copy(update={"mean": mean})}
    )
    return job
