"""Past seasons' arrivals, rebuilt from daily catch and escapement."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from nerka.errors import InputError, suggest
from nerka.fitting.curves import Floats
from nerka.reading.daily import DAYS, Daily, Series
from nerka.reading.records import Records
from nerka.settings.schema import Study


class PastSeasons(NamedTuple):
    """The seasons that could be rebuilt for every stock, and why the others could not."""

    years: list[int]
    shares: Floats  # (season, stock, day)
    outside: Floats  # (season, stock): the share of the run that came outside the season
    escapement_day: Floats  # (season, stock): the mean day on which counted fish had arrived
    left_out: dict[int, str]
    partial: dict[str, list[int]]  # the years with no counts, or no catch rows, by what they lack


class _Unusable(Exception):
    pass


def past_seasons(
    study: Study, daily: Daily, records: Mapping[str, Records], years: Iterable[int]
) -> PastSeasons:
    """Each year's arrivals: the count some days later, plus the day's catch.

    The count is scaled to the stock's escapement for the year, and the district's catch to
    the stock's own, wherever the stock's table gives them.
    """
    stocks, days = study.labels["stock"], study.season.days
    sources = [_Source(study, daily, name, records.get(name)) for name in stocks]
    kept, shares, outside, left_out = [], [], [], {}
    for year in years:
        try:
            arrivals = np.array([source.arrivals(year) for source in sources])
            inside = arrivals[:, days.start : days.stop]
            for stock in np.array(stocks)[inside.sum(axis=1) == 0]:
                raise _Unusable(f"{stock} has no fish on days {days[0]} to {days[-1]}")
        except _Unusable as reason:
            left_out[year] = str(reason)
            continue
        kept.append(year)
        shares.append(inside / inside.sum(axis=1, keepdims=True))
        outside.append(1 - inside.sum(axis=1) / arrivals.sum(axis=1))
    days_counted = np.array([[source.escapement_day(year) for source in sources] for year in kept])
    partial: dict[str, list[int]] = {}
    for source in sources:
        for year in kept:
            for lack in source.lacking(year):
                partial.setdefault(lack, []).append(year)
    return PastSeasons(kept, np.array(shares), np.array(outside), days_counted, left_out, partial)


class _Source:
    """One stock's rows of a daily table."""

    def __init__(self, study: Study, daily: Daily, name: str, records: Records | None) -> None:
        observed, stock = study.arrivals.observed, study.stocks[name]
        assert observed is not None
        self.daily, self.name, self.records = daily, name, records
        self.stock = observed.stock_names.get(name, name).casefold()
        self.district = observed.district_names.get(
            stock.district or "", stock.district or ""
        ).casefold()
        self.delay = stock.travel_days + study.season.residence_days - 1
        self.alone = [other.district for other in study.stocks.values()].count(stock.district) == 1

        stocks = {series.stock for series in daily.counts} - {""}
        districts = {series.district for series in daily.counts} - {""}
        if self.stock not in stocks:
            raise InputError(
                f"{daily.source} has no rows for the stock '{name}'. {suggest(name, stocks)} "
                "Give its name there under 'stock_names'."
            )
        has_own = any(s.stock == self.stock and s.kind != "escapement" for s in daily.counts)
        if districts and self.district not in districts and not has_own:
            raise InputError(
                f"{daily.source} has no catch for the district of '{name}' ('{self.district}'). "
                f"{suggest(self.district, districts)} Give the stock's 'district', and its name "
                "there under 'district_names'."
            )

    def arrivals(self, year: int) -> Floats:
        """Fish by day of the year."""
        if (given := self._counts("arrivals", year)).any():
            return given
        escapement, catch = self._annual(year)
        own, mixed = self._counts("catch", year), self._mixed(year)
        if mixed.any() and np.isnan(catch) and not self.alone:
            raise _Unusable(f"{self.name}'s table does not give its part of the district's catch")
        # Of the district's catch, the stock has what its own rows do not account for.
        caught = own + _scaled(mixed, np.maximum(catch - own.sum(), 0))
        return _scaled(self._escaping(year), escapement) + _scaled(caught, catch)

    def escapement_day(self, year: int) -> float:
        """NaN in a year with no counts."""
        counted = self._escaping(year)
        return float(counted @ np.arange(DAYS) / counted.sum()) if counted.any() else np.nan

    def lacking(self, year: int) -> list[str]:
        """The series of a year that have no rows, though there may have been such fish."""
        if self._counts("arrivals", year).any():
            return []
        caught = (
            self._counts("catch", year).any()
            or self._mixed(year).any()
            or self._annual(year)[1] < 1
        )
        there = {"escapement": self._escaping(year).any(), "catch": caught}
        return [f"{self.name} has no daily {kind}" for kind, has in there.items() if not has]

    def _escaping(self, year: int) -> Floats:
        return np.pad(self._counts("escapement", year)[self.delay :], (0, self.delay))

    def _mixed(self, year: int) -> Floats:
        return self.daily.counts.get(Series("catch", "", self.district, year), np.zeros(DAYS))

    def _counts(self, kind: str, year: int) -> Floats:
        return self.daily.counts.get(Series(kind, self.stock, "", year), np.zeros(DAYS))

    def _annual(self, year: int) -> tuple[float, float]:
        if self.records is None:
            return np.nan, np.nan
        return self.records.of_year("escapement", year), self.records.of_year("catch", year)


def _scaled(series: Floats, total: float) -> Floats:
    return series if np.isnan(total) or not series.any() else series * (total / series.sum())
