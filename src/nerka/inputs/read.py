"""From a study to a `Case`."""

from typing import NamedTuple

import numpy as np

from nerka.case import Case
from nerka.cube import provenance
from nerka.errors import InputError
from nerka.fitting.job import fit_job
from nerka.inputs.doubts import doubts_about
from nerka.inputs.seasons import hindcast_seasons, observed_library
from nerka.inputs.shelf import Shelf, under
from nerka.reading.daily import read_daily
from nerka.reading.published import read_published
from nerka.reading.records import Records, spans
from nerka.reading.tables import read_one
from nerka.sources import downloads_in, fetch_all
from nerka.study.schema import Study


class Inputs(NamedTuple):
    """A study's data, read and checked."""

    case: Case
    notes: list[str]  # how each table was read
    warnings: list[str]


def read_inputs(study: Study) -> Inputs:
    """Read every table that a study names. Raises `InputError` if the study cannot run."""
    fetch_all(downloads_in(study))
    shelf, records, fits = Shelf(), {}, {}
    for name, stock in sorted(study.stocks.items()):
        if stock.data:
            with under(f"stocks.{name}.data.file"):
                records[name] = read_one(*shelf.open(stock.data), name=name)
        with under(f"stocks.{name}"):
            fits[name] = job = fit_job(study, name, records.get(name))
        broods = f", fitted to {len(job.years)} broods, {spans(job.years)}" if job.years else ""
        shelf.notes.append(f"{name}: {job.model}{broods}")
        shelf.notes += [f"  {note}" for note in records[name].notes] if stock.data else []
    first_year = study.first_year or _first_year(study, records)
    start = {name: _start(study, name, records.get(name), first_year) for name in fits}
    case = Case(study=study, first_year=first_year, start=start, fits=fits)

    if observed := study.arrivals.observed:
        with under("arrivals.observed"):
            daily = read_daily(*shelf.open(observed))
            case.observed = observed_library(study, daily, records, shelf)
        if study.hindcast:
            with under("hindcast"):
                case.past = hindcast_seasons(study, daily, records, shelf)
    for name, reference in sorted(study.references.items()):
        with under(f"references.{name}"):
            case.published += read_published(name, reference, *Shelf().open(reference))
    case.provenance = provenance(study, shelf.hashes)
    return Inputs(case, shelf.notes, shelf.warnings + doubts_about(case, records))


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
