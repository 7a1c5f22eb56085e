"""What a study takes from its stocks' tables."""

from collections.abc import Mapping

import numpy as np

from nerka.case import Case
from nerka.errors import InputError
from nerka.fitting.curves import LAGS
from nerka.fitting.dirichlet import brood_ages, fit_dirichlet
from nerka.fitting.job import fit_job
from nerka.inputs.present import age_record, completed, known_broods
from nerka.inputs.shelf import under
from nerka.reading.records import Records, spans
from nerka.settings.schema import Study
from nerka.settings.stocks import DirichletAges, LognormalAges

Given = dict[str, list[float]]  # a user's draws, by parameter


def stock_case(
    study: Study,
    records: Mapping[str, Records],
    draws: Mapping[str, Given],
    first_year: int | None = None,
) -> Case:
    """A case with its fits and escapements, and if it is to be simulated, its start."""
    if study.start == "present":
        records = {name: completed(own) for name, own in records.items()}
        study = _with_own_ages(study, records)
    case = Case(
        study=study, first_year=first_year or study.first_year or _first_year(study, records)
    )
    for name in sorted(study.stocks):
        assumed: list[str] = []
        with under(f"stocks.{name}"):
            _add_fit(case, name, records.get(name), assumed)
            if given := draws.get(name):
                own = {"given": given, "chains": 1, "draws": len(given["a"])}
                case.fits[name] = case.fits[name].model_copy(update=own)
            if name in study.simulated_stocks:
                _add_start(case, name, records.get(name), assumed)
        case.warnings += [f"stocks.{name}: {text}" for text in assumed]
    return case


def _add_fit(case: Case, name: str, records: Records | None, assumed: list[str]) -> None:
    stock = case.study.stocks[name]
    if records:
        counted = zip(records.years.tolist(), records.escapement.tolist(), strict=True)
        case.escapements[name] = {year: fish for year, fish in counted if fish > 0}
    if stock.model != "none":
        case.fits[name] = fit_job(case.study, name, records, assumed)
    if records and isinstance(stock.ages, DirichletAges):
        alphas = fit_dirichlet(brood_ages(records, stock.ages)).tolist()
        case.dirichlets[name] = dict(zip(stock.ages.dirichlet, alphas, strict=True))
    if cap := stock.most_recruits:
        seen = [cap] if isinstance(cap, float) else case.fits[name].recruits
        if not seen:
            raise InputError("'most_recruits: observed' needs a complete brood. Give a number.")
        case.most_recruits[name] = max(seen) * getattr(cap, "times_observed", 1)


def _add_start(case: Case, name: str, records: Records | None, assumed: list[str]) -> None:
    stock, present = case.study.stocks[name], case.study.start == "present"
    given = _start(case, name, records)
    case.start[name] = [s * (s >= stock.extinct_below) for s in given]
    if case.start[name] != given and len(stock.age_classes) == 1:
        assumed.append("a line starts under extinct_below, so it is absent, and is never judged.")
    broods = range(case.first_year - stock.oldest_age, case.first_year)
    if odd := sorted(stock.start_recruits.keys() - set(broods)):
        raise InputError(
            f"start_recruits has {spans(odd)}, but the broods at sea in {case.first_year} are "
            f"those of {spans(list(broods))}. Correct it, or set first_year."
        )
    if records and stock.model == "larkin":
        years = range(int(records.years[0]) - len(LAGS), broods.start)
        case.earlier[name] = [*records.filled_escapements(years, one_age=False), *case.start[name]]
    if records is None:
        if present and stock.start_recruits:
            case.known[name] = case.given_broods(name)
        elif present and "last_deviation" not in case.fits[name].given:
            assumed.append("it has no table, so it starts from average conditions.")
        return
    wanted = present or isinstance(stock.ages, LognormalAges)
    if wanted and (ages := age_record(stock, records, case.first_year)):
        case.age_records[name] = ages
    if present:
        case.known[name] = known_broods(case, name, records, assumed)


def _with_own_ages(study: Study, records: Mapping[str, Records]) -> Study:
    """With a state-space stock's ages as its table has them. Their shares come from its fit."""
    stocks = dict(study.stocks)
    for name, stock in study.stocks.items():
        if stock.has_own_ages and records[name].layout == "run":
            ages, shares = records[name].ages, np.nansum(records[name].age_shares, axis=0) + 1e-6
            usual = zip(map(str, ages), (shares / shares.sum()).tolist(), strict=True)
            own: dict[str, object] = {"ages": dict(usual)}
            if isinstance(start := stock.start_escapement, list):
                own |= {"start_escapement": (start[:1] * max(ages) + start)[-max(ages) :]}
            stocks[name] = stock.model_copy(update=own)
    return study.model_copy(update={"stocks": stocks})


def doubts_about_tables(case: Case, records: Mapping[str, Records]) -> dict[str, bool]:
    """The reader's warnings that touch what is fitted, each given once for all stocks.

    With each is whether it is slight: of no more than a quarter of any stock's broods.
    """
    found: dict[str, dict[str, float]] = {}
    for name in sorted(records.keys() & case.fits.keys()):
        years = case.fits[name].years
        for text, broods in records[name].doubts.items():
            if fitted := sorted({*broods} & {*years}):
                own = found.setdefault(f"these broods {text}", {})
                own[f"{name} {spans(fitted)}"] = len(fitted) / len(years)
            elif not broods:
                found.setdefault(text, {})[name] = 1
    return {f"{'; '.join(own)}: {text}": max(own.values()) <= 0.25 for text, own in found.items()}


def _first_year(study: Study, records: Mapping[str, Records]) -> int:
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
    filled = records.filled_escapements(years, one_age=len(stock.age_classes) == 1)
    if missing := [y for y, fish in zip(years, filled, strict=True) if fish and y not in counted]:
        raise InputError(
            f"a simulation from {first_year} starts from the escapements of "
            f"{spans(list(years))}, and {records.source} has none for {spans(missing)}. "
            "Give 'start_escapement' for this stock, or another 'first_year'."
        )
    return filled
