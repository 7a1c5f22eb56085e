"""Reading the past seasons of a hindcast."""

from collections.abc import Mapping

import numpy as np
from pydantic import BaseModel

from nerka.analyses.hindcast.settings import Study
from nerka.case import Seasons
from nerka.errors import InputError, listing, suggest
from nerka.futures.observed import past_seasons
from nerka.inputs.shelf import Shelf, under
from nerka.reading.daily import Daily
from nerka.reading.plain import read_goals
from nerka.reading.records import Records
from nerka.settings.policies import AnnualRule, Policy


class PastTimings(BaseModel):
    """For the historical regressions. Arrays are (year, stock), with None for no count."""

    years: list[int]
    stocks: list[str]
    run: list[list[float | None]]
    escapement: list[list[float | None]]
    run_day: list[list[float | None]]
    escapement_day: list[list[float | None]]


class Past(BaseModel):
    """The seasons of a hindcast. Arrays are (year, stock)."""

    years: list[int]
    run: list[list[float]]
    escapement: list[list[float]]
    arrivals: Seasons
    goals: list[Policy]
    earlier_share: list[float | None]  # by stock: the mean of escapement over run
    timings: PastTimings | None


def read_past(study: Study, shelf: Shelf) -> Past:
    """The runs, escapements, arrivals and goals of every year of the hindcast."""
    assert study.hindcast is not None
    daily, records = shelf.daily(study), shelf.records(study)
    years, stocks = list(study.hindcast.years), study.labels["stock"]
    found = past_seasons(study, daily, records, years)
    for year, reason in found.left_out.items():
        raise InputError(f"{year} cannot be rebuilt: {reason}. Choose other years.")
    counts = {}
    for what in ("run", "escapement"):
        counts[what] = [
            [records[s].of_year(what, year) if s in records else np.nan for s in stocks]
            for year in years
        ]
        for year, stock in np.argwhere(np.isnan(counts[what])):
            raise InputError(
                f"no table gives the {what} of {stocks[stock]} in {years[year]}. Choose other "
                "years, or give the stock a run table or a brood table with ages."
            )
    goals = _goals_by_year(study, shelf)
    timings = _timings(study, daily, records)
    return Past(
        years=years,
        arrivals=found.shares.tolist(),
        goals=goals,
        earlier_share=[_mean_share(records[s], study.hindcast.earlier_years) for s in stocks],
        timings=timings,
        **counts,
    )


def _mean_share(records: Records, years: range) -> float | None:
    """The mean share of the run that escaped, if the table gives it in half of these years."""
    counts = [(records.of_year("escapement", year), records.of_year("run", year)) for year in years]
    shares = [escaped / run for escaped, run in counts if escaped >= 0 and run > 0]
    return float(np.mean(shares)) if 2 * len(shares) >= len(years) else None


def _timings(study: Study, daily: Daily, records: Mapping[str, Records]) -> PastTimings | None:
    """What the historical regressions need, if the study asks for them."""
    assert study.hindcast is not None
    if (settings := study.hindcast.regressions) is None:
        return None
    years = [series.year for series in daily.counts]
    found = past_seasons(
        study,
        daily,
        records,
        range(settings.first_year or min(years), (settings.last_year or max(years)) + 1),
    )
    stocks = sorted(set(settings.stocks or study.stocks))
    columns = [study.labels["stock"].index(stock) for stock in stocks]
    values = {
        what: np.array([[records[s].of_year(what, year) for s in stocks] for year in found.years])
        for what in ("run", "escapement")
    }
    if not found.years:
        raise InputError("regressions: no season in those years can be rebuilt. Choose others.")
    values["run_day"] = (found.shares @ np.array(study.season.days))[:, columns]
    values["escapement_day"] = found.escapement_day[:, columns]
    known = {what: np.where(np.isnan(v), np.array(None), v).tolist() for what, v in values.items()}
    return PastTimings(years=found.years, stocks=stocks, **known)


def _goals_by_year(study: Study, shelf: Shelf) -> list[Policy]:
    hindcast = study.hindcast
    assert hindcast is not None
    changes = [
        (year, stock, goal)
        for year, goals in hindcast.goals.items()
        for stock, goal in goals.items()
    ]
    if hindcast.goals_table:
        names = {stock.casefold(): stock for stock in study.stocks}
        with under("goals_table"):
            for year, goals in read_goals(*shelf.open(hindcast.goals_table)).items():
                for name, goal in goals.items():
                    if (stock := names.get(name.casefold())) is None:
                        raise InputError(
                            f"there is no stock '{name}'. {suggest(name, study.stocks)}"
                        )
                    if stock in hindcast.goals.get(year, {}):
                        raise InputError(f"'goals' also has {stock} in {year}. Keep one.")
                    changes.append((year, stock, goal))
    changes.sort(key=lambda change: change[:2])
    policies = [
        Policy(goals={stock: goal for since, stock, goal in changes if since <= year})
        for year in hindcast.years
    ]
    if any(isinstance(goal, AnnualRule) for *_, goal in changes):
        raise InputError("goals: an annual rule has no daily management to test. Give goals.")
    if missing := sorted(study.managed_stocks - policies[0].goals.keys()):
        raise InputError(
            f"there is no goal for {listing(missing)} in {hindcast.first_year}. Add one."
        )
    return policies
