"""An operating model as it would have been at the end of a past year."""

from collections.abc import Mapping

from nerka.analyses.backtest.record import known_by
from nerka.analyses.backtest.settings import Backtest
from nerka.case import Case, Seasons
from nerka.errors import InputError
from nerka.inputs.stocks import stock_case
from nerka.reading.records import Records
from nerka.settings.stocks import Stock

MOST_ORIGINS, YEARS_APART = 12, 3
FEWEST_BROODS = 12  # for an origin that the study does not name


def origins_of(settings: Backtest, last_run: int) -> list[int]:
    """Those to try."""
    latest = last_run - settings.years_ahead
    usual = range(latest, latest - MOST_ORIGINS * YEARS_APART, -YEARS_APART)
    return sorted(set(settings.origins or usual))


def case_at(case: Case, tables: Mapping[str, Records], origin: int, settings: Backtest) -> Case:
    """It has no past seasons of its own: see `seasons_by`. Raises `InputError` if it cannot be."""
    study = case.study
    cut = {name: known_by(own, study.stocks[name], origin) for name, own in tables.items()}
    for name in (name for name, own in cut.items() if not (own.escapement > 0).any()):
        raise InputError(f"the table of {name} begins later.")
    # The study's own starting escapements are of other years, and may owe something to later ones.
    stocks = {
        name: stock.model_copy(
            update={"start_escapement": _start(cut[name], stock, origin), "start_recruits": {}}
        )
        if name in cut
        else stock.model_copy(update={"start_recruits": {}})
        for name, stock in study.stocks.items()
    }
    changes: dict[str, object] = {"stocks": stocks, "scenarios": {}, "first_year": origin + 1}
    changes |= {"years": settings.years_ahead, "replicates": settings.replicates}
    changes |= {"policies": {study.baseline: study.policies[study.baseline]}}
    if own := [name for name, stock in stocks.items() if stock.draws]:
        raise InputError(f"the draws of {own[0]} are given, and cannot be fitted again.")
    then = stock_case(study.model_copy(update=changes), cut, {})
    for name, job in then.fits.items():
        if not settings.origins and name in cut and 0 < len(job.years) < FEWEST_BROODS:
            raise InputError(f"{name} had fewer than {FEWEST_BROODS} complete broods.")
    if (
        case.observed
        and not seasons_by(case, origin)
        and not all(s.timing for s in stocks.values())
    ):
        raise InputError("no daily counts had been made, and the stocks have no 'timing'.")
    return then


def _start(records: Records, stock: Stock, origin: int) -> list[float]:
    years = range(origin + 1 - stock.oldest_age, origin + 1)
    return records.filled_escapements(years, one_age=len(stock.age_classes) == 1)


def seasons_by(case: Case, origin: int) -> Seasons | None:
    """The observed seasons that had passed, if any had."""
    seasons = zip(case.observed_years, case.observed or [], strict=True)
    return [season for year, season in seasons if year <= origin] or None
