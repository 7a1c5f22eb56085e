"""What each table of a policy evaluation measures.

A table is a function that yields the same measures, in the same order, for any slab.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from nerka.summaries.distribution import QUANTILES
from nerka.summaries.slab import Slab, Values

COUNTS = ("run", "catch", "escapement")
FISHERY_WIDE = (*COUNTS, "wholesale_revenue", "exvessel_revenue", "days_on_limits")
SPREAD = {name: name for name in ("mean", *QUANTILES)}
# Fish are continuous here, and an open area always takes a trace of the first arrivals.
NO_CATCH = 1.0


class Measure(NamedTuple):
    """Values that fill some columns of one row. A NaN is left out."""

    row: Mapping[str, object]
    values: Values
    columns: Mapping[str, str]  # the statistic that goes in each column


Measures = Iterator[Measure]


def stock_quantiles(slab: Slab) -> Measures:
    """Run, catch and escapement, over all replicates and years."""
    for quantity in COUNTS:
        for stock, values in slab.each_and_total(quantity).items():
            row = {"stock": stock, "quantity": quantity, **slab.period(slab.all_years)}
            yield Measure(row, values, SPREAD)


def bay_summary(slab: Slab) -> Measures:
    """The whole fishery, once the starting escapements no longer matter."""
    for quantity in filter(slab.cube.__contains__, FISHERY_WIDE):
        values = slab.total(quantity)[:, slab.settled]
        row = {"quantity": quantity, **slab.period(slab.settled)}
        yield Measure(row, values, {"median": "q50", "mean": "mean"})
        yield Measure(row, values.mean(axis=1), {"standard_error": "standard_error"})
        variance = values.var(axis=1, ddof=1) if values.shape[1] > 1 else np.empty(0)
        yield Measure(row, variance, {"mean_variance": "mean"})


def catch_change(slab: Slab) -> Measures:
    """Percent change in catch from the baseline's in the same replicate and year."""
    if slab.policy == slab.study.baseline:
        return
    baseline = slab.baseline.each_and_total("catch")
    for stock, catch in slab.each_and_total("catch").items():
        before = np.where(baseline[stock] < NO_CATCH, np.nan, baseline[stock])
        row = {"baseline": slab.study.baseline, "stock": stock, **slab.period(slab.all_years)}
        counts = {"years_compared": "count", "years_left_out": "left_out"}
        yield Measure(row, 100 * (catch - before) / before, SPREAD | counts)


def low_catch(slab: Slab) -> Measures:
    """Each replicate's share of years with a total catch under a threshold."""
    for threshold in sorted(set(slab.study.summary.low_catch)):
        row = {"threshold": threshold, **slab.period(slab.all_years)}
        yield Measure(row, (slab.total("catch") < threshold).mean(axis=1), SPREAD)


def goal_attainment(slab: Slab) -> Measures:
    """Escapement against the goal in force at the season's end, and against the lower bound."""
    goals = slab.each("goal", "stock")
    for stock, escapement in slab.each("escapement", "stock").items():
        bound = slab.study.summary.lower_bounds.get(stock)
        row = {"stock": stock, **slab.period(slab.all_years), "lower_bound": bound}
        goal = goals[stock] if stock in slab.study.policies[slab.policy].goals else np.empty(0)
        met = escapement >= goal if len(goal) else goal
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
    for area, closed in slab.each("days_closed", "area").items():
        yield Measure({"area": area, **slab.period(slab.all_years), **days}, closed, SPREAD)


def district_revenue(slab: Slab) -> Measures:
    """Each district's catch, and its share of ex-vessel revenue by that catch."""
    total = slab.total("district_catch")
    for district, catch in slab.each("district_catch", "district").items():
        amounts = {"catch": catch}
        if "exvessel_revenue" in slab.cube:
            share = np.divide(catch, total, out=np.zeros_like(total), where=total > 0)
            amounts["exvessel_revenue"] = share * slab.total("exvessel_revenue")
        for quantity, values in amounts.items():
            row = {"district": district, "quantity": quantity, **slab.period(slab.settled)}
            yield Measure(row, values[:, slab.settled], SPREAD)
            yield Measure(row, catch[:, slab.settled] < NO_CATCH, {"share_with_none": "mean"})


def policy_comparison(slab: Slab) -> Measures:
    """Differences from the baseline, paired by replicate. A tie is not a win."""
    if slab.policy == slab.study.baseline:
        return
    for own, base in zip(_scores(slab), _scores(slab.baseline), strict=True):
        row = {"baseline": slab.study.baseline, "quantity": own.name, **slab.period(own.years)}
        difference = own.by_replicate - base.by_replicate
        yield Measure(row, base.by_replicate, {"baseline_mean": "mean"})
        yield Measure(row, own.by_replicate, {"policy_mean": "mean"})
        yield Measure(row, difference, {"difference": "mean", "standard_error": "standard_error"})
        yield Measure(row, own.better * difference > 0, {"share_won": "mean"})


class _Score(NamedTuple):
    name: str
    years: slice
    by_replicate: Values
    better: int  # 1 if more is better, -1 if less is


def _scores(slab: Slab) -> Iterator[_Score]:
    for quantity in filter(slab.cube.__contains__, FISHERY_WIDE):
        means = slab.total(quantity)[:, slab.settled].mean(axis=1)
        yield _Score(quantity, slab.settled, means, -1 if quantity == "days_on_limits" else 1)
    for threshold in sorted(set(slab.study.summary.low_catch)):
        share = (slab.total("catch") < threshold).mean(axis=1)
        yield _Score(f"catch_under_{threshold:.15g}", slab.all_years, share, -1)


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
