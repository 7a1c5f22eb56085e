"""What each table of a policy evaluation measures.

A table is a function that yields the same measures, in the same order, for any slab.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from nerka.settings.schema import Study
from nerka.summaries.distribution import QUANTILES
from nerka.summaries.horizons import LONG_RUN
from nerka.summaries.scores import (
    COUNTS,
    EARLY,
    LOST,
    Quantity,
    below,
    fishery_wide,
    levels_of,
    of_annual,
    quantities,
)
from nerka.summaries.series import Values, cycle_of, part
from nerka.summaries.slab import Slab

SPREAD = {name: name for name in ("mean", *QUANTILES)}
ERRORS = {name: name for name in ("standard_error", "posterior_error")}
LARGEST = {"largest_share": "largest_share"}
# Every area is open for the first days, and takes a trace. Under this share of the run is none.
TRACE = 1e-3
LEAST_FISH = (
    1e-6  # A collapsed stock's runs shrink without end, and a ratio to them would overflow.
)


class Measure(NamedTuple):
    """Values that fill some columns of one row. A NaN is left out.

    Where the columns have errors, there must be one value for each replicate.
    """

    row: Mapping[str, object]
    values: Values | Callable[[], Values]  # put off, if a second pass can do without them
    columns: Mapping[str, str]  # the statistic that goes in each column

    def found(self) -> Values:
        """Its values."""
        return self.values() if callable(self.values) else self.values


Measures = Iterator[Measure]


def stock_quantiles(slab: Slab) -> Measures:
    """Run, catch and escapement, over all replicates and years."""
    for quantity in COUNTS:
        for stock, values in slab.each_and_total(quantity).items():
            row = {"stock": stock, "quantity": quantity, **slab.period(slab.years(stock))}
            yield Measure(row, values, SPREAD)
            yield Measure(row, partial(slab.loops.over_years, values), ERRORS | LARGEST)


def bay_summary(slab: Slab) -> Measures:
    """The whole fishery, once the starting escapements no longer matter."""
    settled = slab.years(settled=True)
    for quantity in fishery_wide(slab.study):
        values = slab.total(quantity)[:, settled]
        row = {"quantity": quantity, **slab.period(settled)}
        yield Measure(row, values, {"median": "q50", "mean": "mean"})
        yield Measure(row, partial(slab.loops.over_years, values), ERRORS | LARGEST)
        variance = partial(values.var, axis=1, ddof=1) if values.shape[1] > 1 else np.empty(0)
        yield Measure(row, variance, {"mean_variance": "mean"})


def catch_change(slab: Slab) -> Measures:
    """Percent change in catch from the baseline's in the same replicate and year."""
    if (rival := slab.rival) is None:
        return
    baseline, runs = (rival.each_and_total(name) for name in ("catch", "run"))
    for stock, catch in slab.each_and_total("catch").items():
        before = rival.kept(("caught", stock), partial(_if_any, baseline[stock], runs[stock]))
        row = {"stock": stock, **slab.period(slab.years(stock))}
        yield Measure(row, baseline[stock], {"baseline_mean": "mean"})
        yield Measure(row, catch, {"policy_mean": "mean"})
        # A mean of these would be ruled by the years with the smallest baseline.
        counts = {"years_compared": "count", "years_left_out": "left_out"}
        change = catch - before
        change *= 100
        change /= before
        yield Measure(row, change, {q: q for q in QUANTILES} | counts)


def _if_any(catch: Values, run: Values) -> Values:
    return np.where(catch > np.maximum(TRACE * run, LEAST_FISH), catch, np.nan)


def low_catch(slab: Slab) -> Measures:
    """Each replicate's share of years with a total catch under a threshold."""
    for threshold in sorted(set(slab.study.summary.low_catch)):
        row = {"threshold": threshold, **slab.period(slab.years())}
        is_low = slab.total("catch")[:, slab.years()] < threshold
        yield Measure(row, slab.loops.over_years(is_low), SPREAD)


def goal_attainment(slab: Slab) -> Measures:
    """Escapement against the goal in force at the season's end, and against the lower bound."""
    goals, policy = slab.each("goal"), slab.policy
    for stock, every_year in slab.each("escapement").items():
        bound, years = slab.study.summary.lower_bounds.get(stock), slab.years(stock)
        row = {"stock": stock, **slab.period(years), "lower_bound": bound}
        has_goal = stock in policy.goals or (policy.function and slab.study.areas)
        escapement, goal = every_year[:, years], goals[stock][:, years] if has_goal else np.empty(0)
        met = partial(_is_met, escapement, goal) if len(goal) else goal
        positive = goal if goal.min(initial=1) > 0 else np.where(goal > 0, goal, np.nan)
        ratio = escapement / positive if len(goal) else goal
        below = np.empty(0) if bound is None else partial(np.less, escapement, bound)
        yield Measure(row, below, {"share_below_lower_bound": "mean"})
        yield Measure(row, escapement, {"mean_escapement": "mean"})
        yield Measure(row, goal, {"mean_goal": "mean"})
        yield Measure(row, met, {"share_goal_met": "mean"})
        yield Measure(row, ratio, {"mean_ratio": "mean"} | {name: name for name in QUANTILES})


def _is_met(escapement: Values, goal: Values) -> Values:
    """An annual rule meets its goal exactly, but for rounding."""
    return escapement >= goal * (1 - 1e-5)


def closures(slab: Slab) -> Measures:
    """Days of the closure window on which each area was closed."""
    window = slab.study.season.closure_window or slab.study.season
    days = {"first_day": window.first_day, "last_day": window.last_day}
    for area, closed in slab.each("days_closed").items() if slab.study.areas else ():
        row = {"area": area, **slab.period(slab.years()), **days}
        yield Measure(row, closed[:, slab.years()], SPREAD)


def district_revenue(slab: Slab) -> Measures:
    """Each district's catch, and its share of ex-vessel revenue by that catch."""
    if not slab.study.lands_in_districts:
        return
    total, runs, settled = slab.total("district_catch"), slab.each("run"), slab.years(settled=True)
    sold = {n for own in slab.study.sectors.values() for n, sector in own.items() if sector.is_sold}
    for name in sorted(sold):
        total = total + slab.each("sector_catch")[name]
    if slab.study.prices:
        for_a_fish = slab.total("exvessel_revenue") / np.where(total > 0, total, np.inf)
    for district, catch in slab.each("district_catch").items():
        amounts = {"catch": catch[:, settled]}
        own = [runs[stock] for stock in _stocks_of(slab.study, district)]
        none = cache(lambda catch=catch, own=own: (catch <= TRACE * sum(own))[:, settled])
        if slab.study.prices:
            amounts["exvessel_revenue"] = amounts["catch"] * for_a_fish[:, settled]
        for quantity, values in amounts.items():
            row = {"district": district, "quantity": quantity, **slab.period(settled)}
            yield Measure(row, values, SPREAD)
            yield Measure(row, none, {"share_with_none": "mean"})


def policy_comparison(slab: Slab) -> Measures:
    """Differences from the baseline, paired by replicate. A tie is not a win."""
    if slab.rival is None:
        return
    for name, quantity in slab.rival.kept("all", partial(quantities, slab.study)).items():
        own, base = slab.score(quantity), slab.rival.score(quantity)
        period = slab.period(quantity.places(slab))
        row = {"quantity": name, **period}
        yield from _paired(row, quantity, own, base)


def part_horizons(slab: Slab) -> Measures:
    """Each district's and sector's catch, and each stock's status, first and in the long run."""
    rival = slab if slab.rival is None else slab.rival
    for labels, quantity in rival.kept("parts", partial(_parts, slab.study)):
        own, base = slab.score(quantity), rival.score(quantity)
        row = dict(zip(("kind", "name", "quantity", "horizon"), labels, strict=True))
        about = row | slab.period(quantity.places(slab))
        yield from _paired(about, quantity, own, base)


def _paired(row: Mapping[str, object], quantity: Quantity, own: Values, base: Values) -> Measures:
    yield Measure(row, base, {"baseline_mean": "mean"})
    yield Measure(row, own, {"policy_mean": "mean"})
    yield Measure(row, own - base, {"difference": "mean"} | ERRORS)
    yield Measure(row, quantity.wins(own, base), {"share_won": "mean"})


def _parts(study: Study) -> list[tuple[tuple[str, ...], Quantity]]:
    found, every = {}, slice(None)
    for name in study.labels["district"] if study.lands_in_districts else ():
        stocks = tuple(_stocks_of(study, name))
        catch = Quantity(part("district_catch", name), every, 1, fished=stocks)
        found["district", name, "catch"] = catch._replace(cycle=cycle_of(study, *stocks))
    for name in study.labels["sector"]:
        found["sector", name, "catch"] = of_annual(study, "sector_catch", name)
    for name in study.labels["stock"]:
        spawners = Quantity("escapement", every, 1, stock=name, cycle=cycle_of(study, name))
        found["stock", name, "escapement"] = spawners
        if (bound := study.summary.lower_bounds.get(name)) is not None:
            found["stock", name, "below_lower_bound"] = below(study, name, ("fish", bound))
        for key, level in levels_of(study, name).items() if study.has_status else ():
            found["stock", name, key if key == LOST else f"below_{key}"] = below(study, name, level)
    return [
        ((*labels, horizon), quantity._replace(years=years))
        for labels, quantity in found.items()
        for horizon, years in (
            (EARLY[:-1], slice(study.summary.early_years)),
            (LONG_RUN, slice(study.burn_in_years, None)),
        )
    ]


def _stocks_of(study: Study, district: str) -> list[str]:
    """The stocks whose home it is; or if there are none, those that its areas catch."""
    stocks = study.labels["stock"]
    rates = [
        area.rates for name, area in study.areas.items() if (area.district or name) == district
    ]
    home = [stock for stock in stocks if study.home_district(stock) == district]
    return home or [stock for stock in stocks if any(each.get(stock) for each in rates)]


TABLES: dict[str, Callable[[Slab], Measures]] = {
    table.__name__: table
    for table in (
        stock_quantiles,
        bay_summary,
        catch_change,
        low_catch,
        goal_attainment,
        closures,
        district_revenue,
        policy_comparison,
        part_horizons,
    )
}
