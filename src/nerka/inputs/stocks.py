"""What a study takes from its stocks' tables."""

from collections.abc import Mapping

import numpy as np

from nerka.case import Case
from nerka.errors import InputError
from nerka.fitting.dirichlet import brood_ages, fit_dirichlet
from nerka.fitting.job import fit_job
from nerka.inputs.shelf import Shelf, under
from nerka.reading.records import Records, spans
from nerka.settings.schema import Study
from nerka.settings.stocks import DirichletAges


def stock_case(study: Study, shelf: Shelf, first_year: int | None = None) -> Case:
    """A case with its fits and escapements, and if it is to be simulated, its start."""
    records = shelf.records(study)
    case = Case(
        study=study, first_year=first_year or study.first_year or _first_year(study, records)
    )
    for name, stock in sorted(study.stocks.items()):
        with under(f"stocks.{name}"):
            if name in records:
                counted = zip(
                    records[name].years.tolist(), records[name].escapement.tolist(), strict=True
                )
                case.escapements[name] = {year: fish for year, fish in counted if fish > 0}
            if stock.model != "none":
                assumed: list[str] = []
                case.fits[name] = fit_job(study, name, records.get(name), assumed)
                shelf.warnings += [f"stocks.{name}: {text}" for text in assumed]
            if isinstance(stock.ages, DirichletAges):
                alphas = fit_dirichlet(brood_ages(records[name], stock.ages)).tolist()
                case.dirichlets[name] = dict(zip(stock.ages.dirichlet, alphas, strict=True))
            if cap := stock.most_recruits:
                seen = case.fits[name].recruits if isinstance(cap, str) else [cap]
                if not seen:
                    raise InputError(
                        "'most_recruits: observed' needs a complete brood. Give a number."
                    )
                case.most_recruits[name] = max(seen)
            if name in study.simulated_stocks:
                case.start[name] = _start(case, name, records.get(name))
    return case


def doubts_about_tables(case: Case, records: Mapping[str, Records]) -> list[str]:
    """The reader's warnings that touch what is fitted, each given once for all stocks."""
    found: dict[str, list[str]] = {}
    for name in sorted(records.keys() & case.fits.keys()):
        for text, broods in records[name].doubts.items():
            if fitted := sorted({*broods} & {*case.fits[name].years}):
                found.setdefault(f"these broods {text}", []).append(f"{name} {spans(fitted)}")
            elif not broods:
                found.setdefault(text, []).append(name)
    return [f"{'; '.join(stocks)}: {text}" for text, stocks in found.items()]


def _first_year(study: Study, records: dict[str, Records]) -> int:
    counted = {name: r.years[np.isfinite(r.escapement)] for name, r in records.items()}
    last = {name: int(years[-1]) for name, years in counted.items() if len(years)}
    starting = [year for name, year in last.items() if study.stocks[name].start_escapement is None]
    # With no table to date it, a study's years are simply numbered.
    return min(starting or last.values(), default=0) + 1


def _start(case: Case, name: str, records: Records | None) -> list[float]:
    stock, first_year = case.study.stocks[name], case.first_year
    if isinstance(given := stock.start_escapement, list):
        return given
    if given is not None:
        return [given] * stock.oldest_age
    assert records is not None
    counted = case.escapements[name]
    years = range(first_year - stock.oldest_age, first_year)
    if missing := [year for year in years if year not in counted]:
        raise InputError(
            f"a simulation from {first_year} starts from the escapements of "
            f"{spans(list(years))}, and {records.source} has none for {spans(missing)}. "
            "Give 'start_escapement' for this stock, or another 'first_year'."
        )
    return [counted[year] for year in years]
