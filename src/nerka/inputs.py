"""What a study takes from its tables: the broods to fit, and the escapements to start from."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from nerka.errors import InputError, listing
from nerka.fitting.job import FitJob, fit_job
from nerka.reading.options import Options
from nerka.reading.records import Records, spans
from nerka.reading.sheets import LARGEST_FILE
from nerka.reading.tables import read_one
from nerka.reading.text import read_bytes
from nerka.study.policies import ShareOfRunGoal, TwoTierGoal
from nerka.study.schema import USUAL_BURN_IN, Study
from nerka.study.stocks import Table


@dataclass
class Inputs:
    """A study's data, read and checked."""

    first_year: int
    start: dict[str, list[float]]  # escapements before the first year, oldest first
    fits: dict[str, FitJob]
    records: dict[str, Records]
    hashes: dict[str, str]  # the SHA-256 of each file, by path
    warnings: list[str] = field(default_factory=list)


def read_inputs(study: Study) -> Inputs:
    """Read every table that a study names. Raises `InputError` if the study cannot run."""
    records, fits, hashes = {}, {}, {}
    for name, stock in sorted(study.stocks.items()):
        try:
            if stock.data:
                file = Path(stock.data.file)
                hashes[str(file)] = hashlib.sha256(read_bytes(file, LARGEST_FILE)).hexdigest()
                records[name] = read_one(file, _options(stock.data), name=name)
        except InputError as error:
            raise InputError(f"stocks.{name}.data.file: {error}") from None
        try:
            fits[name] = fit_job(study, name, records.get(name))
        except InputError as error:
            raise InputError(f"stocks.{name}: {error}") from None
    first_year = study.first_year or _first_year(study, records)
    start = {name: _start(study, name, records.get(name), first_year) for name in fits}
    inputs = Inputs(first_year, start, fits, records, hashes)
    inputs.warnings = _doubts(study, inputs)
    return inputs


def _options(table: Table) -> Options:
    return Options(**table.model_dump(exclude={"file"}), in_study=True)


def _first_year(study: Study, records: dict[str, Records]) -> int:
    counted = {name: r.years[np.isfinite(r.escapement)] for name, r in records.items()}
    last = {name: int(years[-1]) for name, years in counted.items() if len(years)}
    starting = [year for name, year in last.items() if study.stocks[name].start_escapement is None]
    # With no table to date it, a study's years are simply numbered.
    return min(starting or last.values(), default=0) + 1


def _start(study: Study, name: str, records: Records | None, first_year: int) -> list[float]:
    stock = study.stocks[name]
    if isinstance(given := stock.start_escapement, list):
        return given
    if given is not None:
        return [given] * stock.oldest_age
    assert records is not None
    counted = dict(zip(records.years.tolist(), records.escapement.tolist(), strict=True))
    years = range(first_year - stock.oldest_age, first_year)
    if missing := [year for year in years if np.isnan(counted.get(year, np.nan))]:
        raise InputError(
            f"stocks.{name}: a simulation from {first_year} starts from the escapements of "
            f"{spans(list(years))}, and {records.source} has none for {spans(missing)}. "
            "Give 'start_escapement' for this stock, or another 'first_year'."
        )
    return [counted[year] for year in years]


def _doubts(study: Study, inputs: Inputs) -> list[str]:
    """Settings that are allowed, but are more often a slip than meant."""
    doubts = []
    for name, start in inputs.start.items():
        records = inputs.records.get(name)
        seen = records.escapement[np.isfinite(records.escapement)] if records else np.empty(0)
        usual = float(np.median(seen if len(seen) else start))
        amounts = {f"stocks.{name}.priors.b.mean": study.stocks[name].priors.b.mean}
        for policy, settings in study.policies.items():
            key = f"policies.{policy}.goals.{name}"
            match settings.goals.get(name):
                case TwoTierGoal() | ShareOfRunGoal() as goal:
                    terms = goal.model_dump(exclude={"share_of_run"})
                    amounts |= {f"{key}.{term}": value for term, value in terms.items()}
                case goal:
                    amounts[key] = goal
        if odd := [key for key, fish in amounts.items() if fish and not 0.01 < fish / usual < 100]:
            doubts.append(
                f"{listing(odd, 3)}: a hundred times more or less than this stock's usual "
                f"escapement of {usual:,.0f}. Check the units: a study counts single fish."
            )
    if study.summary.burn_in_years is None and study.burn_in_years != USUAL_BURN_IN:
        doubts.append(
            f"{study.years} years are too few to leave out the usual {USUAL_BURN_IN}, so "
            f"fishery-wide means leave out {study.burn_in_years}. Set summary.burn_in_years."
        )
    return doubts
