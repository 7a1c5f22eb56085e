"""What each table of a policy evaluation measures.

A table is a function that yields the same measures, in the same order, for any slab.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from nerka.settings.schema import Study
from nerka.summaries.distribution import QUANTILES
from nerka.summaries.scores import COUNTS, fishery_wide, quantities
from nerka.summaries.series import Values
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
    values: Values
    columns: Mapping[str, str]  # the statistic that goes in each column


Measures = Iterator[Measure]


def stock_quantiles(slab: Slab) -> Measures:
    """Run, catch and escapement, over all replicates and years."""
    for quantity in COUNTS:
        for stock, values in slab.each_and_total(quantity).items():
            row = {"stock": stock, "quantity": quantity, **slab.period(slab.years(stock))}
            yield Measure(row, values, SPREAD)
            yield Measure(row, values.mean(axis=1, dtype=float), ERRORS | LARGEST)


def bay_summary(slab: Slab) -> Measures:
    """The whole fishery, once the starting escapements no longer matter."""
    settled = slab.years(settled=True)
    for quantity in fishery_wide(slab.study):
        values = slab.total(quantity)[:, settled]
        row = {"quantity": quantity, **slab.period(settled)}
        yield Measure(row, values, {"median": "q50", "mean": "mean"})
        yield Measure(row, values.mean(axis=1), ERRORS | LARGEST)
        variance = values.var(axis=1, ddof=1) if values.shape[1] > 1 else np.empty(0)
        yield Measure(row, variance, {"mean_variance": "mean"})


def catch_change(slab: Slab) -> Measures:
    """Percent change in catch from the baseline's in the same replicate and year."""
    if slab.policy == slab.study.baseline:
        return
    baseline, runs = (slab.baseline.each_and_total(name) for name in ("catch", "run"))
    for stock, catch in slab.each_and_total("catch").items():
        caught = baseline[stock] > np.maximum(TRACE * runs[stock], LEAST_FISH)
        before = np.where(caught, baseline[stock], np.nan)
        row = {"baseline": slab.study.baseline, "stock": stock, **slab.period(slab.years(stock))}
        yield Measure(row, baseline[stock], {"baseline_mean": "mean"})
        yield Measure(row, catch, {"policy_mean": "mean"})
        # A mean of these would be ruled by the years with the smallest baseline.
        counts = {"years_compared": "count", "years_left_out": "left_out"}
        yield Measure(row, 100 * (catch - before) / before, {q: q for q in QUANTILES} | counts)


def low_catch(slab: Slab) -> Measures:
    """Each replicate's share of years with a total catch under a threshold."""
    for threshold in sorted(set(slab.study.summary.low_catch)):
        row = {"threshold": threshold, **slab.period(slab.years())}
        yield Measure(row, (slab.total("catch")[:, slab.years()] < threshold).mean(axis=1), SPREAD)


def goal_attainment(slab: Slab) -> Measures:
    """Escapement against the goal in force at the season's end, and against the lower bound."""
    goals, policy = slab.each("goal"), slab.study.policies[slab.policy]
    for stock, every_year in slab.each("escapement").items():
        bound, years = slab.study.summary.lower_bounds.get(stock), slab.years(stock)
        row = {"stock": stock, **slab.period(years), "lower_bound": bound}
        has_goal = stock in policy.goals or (policy.function and slab.study.areas)
        escapement, goal = every_year[:, years], goals[stock][:, years] if has_goal else np.empty(0)
        # An annual rule meets its goal exactly, but for rounding.
        met = escapement >= goal * (1 - 1e-5) if len(goal) else goal
        ratio = escapement[goal > 0] / goal[goal > 0] if len(goal) else goal
        below = np.empty(0) if bound is None else escapement < bound
        yield Measure(row, below, {"share_below_lower_bound": "mean"})
        yield Measure(row, escapement, {"mean_escapement": "mean"})
        yield Measure(row, goal, {"mean_goal": "mean"})
        yield Measure(row, met, {"share_goal_met": "mean"})
        yield Measure(row, ratio, {"mean_ratio": "mean"} | {name: name for name in QUANTILES})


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
    total = total + sum(slab.each("sector_catch")[name] for name in sorted(sold))
    for district, catch in slab.each("district_catch").items():
        amounts = {"catch": catch}
        none = catch <= TRACE * sum(runs[stock] for stock in _stocks_of(slab.study, district))
        if "exvessel_revenue" in slab.cube:
            share = np.divide(catch, total, out=np.zeros_like(total), where=total > 0)
            amounts["exvessel_revenue"] = share * slab.total("exvessel_revenue")
        for quantity, values in amounts.items():
            row = {"district": district, "quantity": quantity, **slab.period(settled)}
            yield Measure(row, values[:, settled], SPREAD)
            yield Measure(row, none[:, settled], {"share_with_none": "mean"})


def policy_comparison(slab: Slab) -> Measures:
    """Differences from the baseline, paired by replicate. A tie is not a win."""
    if slab.policy == slab.study.baseline:
        return
    for name, quantity in quantities(slab.study).items():
        own, base = quantity.by_replicate(slab), quantity.by_replicate(slab.baseline)
        period = slab.period(quantity.places(slab))
        row = {"baseline": slab.study.baseline, "quantity": name, **period}
        yield Measure(row, base, {"baseline_mean": "mean"})
        yield Measure(row, own, {"policy_mean": "mean"})
        yield Measure(row, own - base, {"difference": "mean"} | ERRORS)
        yield Measure(row, quantity.better * (own - base) > 0, {"share_won": "mean"})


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
    )
}
