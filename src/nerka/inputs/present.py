"""What a stock's table says of its last broods: their ages, and the fish that have returned."""

from dataclasses import replace

import numpy as np

from nerka.ages import total_age_of
from nerka.case import AgeRecord, Case, Known
from nerka.errors import InputError, listing
from nerka.reading.broods import NEGLIGIBLE, on_scale_of
from nerka.reading.records import Floats, Records, spans
from nerka.settings.stocks import FEWEST_AGED_BROODS, RECENT_BROODS, LognormalAges, Stock

# A class has returned once no more than this much of it is usually still to come.
MOST_OUTSTANDING = 0.1


def completed(records: Records) -> Records:
    """With the recruits of the last broods, where the ages still at sea are negligible."""
    returns, usual = _returns(records)
    lacking = np.isnan(returns) @ usual
    later = np.cumsum(np.isfinite(records.recruits)[::-1])[::-1] == 0
    so_far = np.nansum(returns, axis=1)
    done = later & (lacking < NEGLIGIBLE) & (so_far >= 1)
    recruits = np.where(done, so_far / np.maximum(1 - lacking, NEGLIGIBLE), records.recruits)
    return replace(records, recruits=recruits)


def age_record(stock: Stock, records: Records, first_year: int) -> AgeRecord | None:
    """None if the table has too few broods with ages, and the stock's ages can do without."""
    classes, returns = _by_class(stock, records)
    total = returns.sum(axis=1)
    rows = np.flatnonzero((total >= 1) & (records.years < first_year))
    if isinstance(stock.ages, LognormalAges):
        rows = rows[-stock.ages.recent_broods :]
        if absent := [age for age in stock.age_classes if age not in classes]:
            raise InputError(
                f"{records.source} has no returns of age {listing(absent)}. Its ages are: "
                f"{listing(records.classes, 30) or 'none'}. List some of those, or give shares."
            )
        if len(rows) < FEWEST_AGED_BROODS:
            raise InputError(
                f"lognormal ages take {FEWEST_AGED_BROODS} complete broods with ages, and "
                f"{records.source} has {len(rows)}. Give shares."
            )
    elif len(rows := rows[-RECENT_BROODS:]) < FEWEST_AGED_BROODS:
        return None
    shares = returns[rows] / total[rows, None]
    return AgeRecord(classes=classes, years=records.years[rows].tolist(), shares=shares.tolist())


def known_broods(case: Case, name: str, records: Records, notes: list[str]) -> Known:
    """From the first brood that may be fitted. `start_escapement` only fills the table's gaps."""
    stock, first_year = case.study.stocks[name], case.first_year
    first = max(case.study.broods_of(name)[0] or 0, int(records.years[0]))
    years = np.arange(min(first, first_year - case.oldest_age - 1), first_year)

    def by_brood(values: Floats) -> Floats:
        rows = years - records.years[0]
        inside = (rows >= 0) & (rows < len(values))
        return np.where(inside, values[rows * inside].T, np.nan).T

    spawners, recruits = np.nan_to_num(by_brood(records.escapement)), by_brood(records.recruits)
    given = np.pad(case.start[name], (len(years) - stock.oldest_age, 0))
    if (overruled := (spawners > 0) & (given > 0) & (abs(given - spawners) > 0.01 * given)).any():
        notes.append(
            "a start from the present takes the table's escapements of "
            f"{spans(years[overruled])}, and not start_escapement."
        )
    # A complete brood needs no guess at its spawners, which would only give it a false residual.
    spawners = np.where((spawners > 0) | np.isfinite(recruits), spawners, given)
    known = Known(spawners=spawners.tolist(), recruits=_or_none(recruits))
    counted = np.zeros(len(years), bool)
    if name in case.age_records:
        returns = by_brood(_by_class(stock, records)[1])
        known.returns = [_or_none(row) for row in returns[-case.oldest_age - 1 :]]
        counted |= np.isfinite(returns).any(axis=1)
    youngest = min(map(total_age_of, stock.age_classes))
    begun = (years + youngest < first_year) & (years + stock.oldest_age >= first_year)
    begun &= np.isnan(recruits) & (spawners > 0) & ~counted & (years >= records.years[0])
    if begun.any() and stock.model != "state-space":
        lack = "them" if name in case.age_records else f"{FEWEST_AGED_BROODS} broods or more"
        notes.append(
            f"the part-returned broods of {spans(years[begun])} are not updated by what has come "
            f"back, for its table has no counts by age for {lack}. They are predicted from their "
            "spawners, and the complete broods."
        )
    if (later := records.years[np.isfinite(records.escapement)])[-1] >= first_year:
        notes.append(
            f"its table goes on to {later[-1]}, but the futures start in {first_year}. All of it "
            "is fitted, and the earlier broods return as recorded. For what could have been "
            "known then, use 'backtest'."
        )
    return known


def _or_none(values: Floats) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.tolist()]


def _returns(records: Records) -> tuple[Floats, Floats]:
    """(brood, class) fish on the scale of the recruits, and each class's usual share."""
    fish, sums = on_scale_of(records.recruits, records.returns), records.returns.sum(axis=1)
    if not (whole := np.isfinite(records.recruits) & (fish.sum(axis=1) >= 1)).any():
        return fish, np.ones(len(records.classes))
    return fish, (records.returns[whole] / sums[whole, None])[-RECENT_BROODS:].mean(axis=0)


def _by_class(stock: Stock, records: Records) -> tuple[list[str], Floats]:
    """The study's classes that the table has, and (brood, class) fish; NaN until it is in."""

    def distance(ours: str, theirs: str) -> tuple[int, bool, bool]:
        apart = abs(total_age_of(ours) - total_age_of(theirs))
        return apart, ours != theirs, ours[0] != theirs[0]

    returns, usual = _returns(records)
    nearest = [min(stock.age_classes, key=lambda c: distance(c, own)) for own in records.classes]
    classes = sorted(set(nearest))
    members = np.array([[own == c for c in classes] for own in nearest], float)
    members = members.reshape(len(nearest), len(classes))
    weights = members * (usual[:, None] + 1e-12)
    seen = np.isfinite(returns) @ weights / weights.sum(axis=0)
    fish = np.nan_to_num(returns) @ members / seen.clip(1e-12)
    return classes, np.where(seen > 1 - MOST_OUTSTANDING, fish, np.nan)
