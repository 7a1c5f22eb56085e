"""Simulating one block of replicates under any number of policies."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nerka.futures.draws import Futures
from nerka.simulation import lanes
from nerka.simulation.arrays import Chances, Fishery, Goals, Outcomes, Scratch
from nerka.simulation.fishery import build_goals, goal_terms
from nerka.simulation.kernel import advance
from nerka.study.policies import Policy
from nerka.study.schema import Study
from nerka.variables import variables_of

Arrays = dict[str, NDArray[Any]]


class Block:
    """A block's futures, laid out once for the kernel and met by every policy."""

    def __init__(
        self, study: Study, fishery: Fishery, futures: Futures, start: Mapping[str, list[float]]
    ) -> None:
        """`start` holds each stock's escapements before the first year, oldest first."""
        self.study, self.fishery = study, fishery
        self.replicates, self.years = futures.season.shape
        stocks, lead = study.labels["stock"], fishery.ages.shape[1] - 1
        expected = (self.replicates, lead + self.years, len(stocks))
        if futures.regime.shape != expected:
            raise ValueError(f"futures of shape {futures.regime.shape} should be {expected}")
        if not 0 <= futures.season.min() <= futures.season.max() < len(fishery.seasons.curve_of):
            raise ValueError("the futures name a season that the arrival library does not have")

        growth, crowding = futures.recruitment()
        self.chances = Chances(
            growth=lanes.pack(growth[:, lead:]),
            crowding=lanes.pack(crowding[:, lead:]),
            season=lanes.pack(futures.season),
            forecast=lanes.pack(np.exp(futures.forecast_error)),
        )
        spawners = np.array([[0] * (lead - len(start[s])) + start[s] for s in stocks]).T
        recruits = spawners * np.exp(growth[:, :lead] - crowding[:, :lead] * spawners)
        self.at_sea = np.zeros_like(recruits)
        for age in range(1, lead + 1):
            self.at_sea[:, :age] += fishery.ages[:, age] * recruits[:, lead - age :]

    def simulate(self, policy: Policy) -> Arrays:
        """The cube's variables for one policy, each (replicate, year, ...)."""
        terms = goal_terms(policy, self.study.labels["stock"])
        goals = build_goals(np.tile(terms, (self.replicates, 1, 1)), policy.capacity)
        return run_kernel(self.study, self.fishery, goals, self.chances, self.at_sea)


def run_kernel(
    study: Study, fishery: Fishery, goals: Goals, chances: Chances, at_sea: NDArray[np.float64]
) -> Arrays:
    """Simulate from `at_sea`, the (replicate, year, stock) fish due from earlier broods."""
    groups, years = chances.season.shape
    out = _outcomes(study, groups, years, fishery.ages.shape[1] - 1)
    out.run[:, : at_sea.shape[1]] = lanes.pack(at_sea)
    advance(fishery, goals, chances, out, _scratch(study, fishery), 0, years)

    results = {
        name: lanes.unpack(getattr(out, name)[:, :years], len(at_sea)).astype(
            variable.dtype, copy=False
        )
        for name, variable in variables_of(study, by_policy=True).items()
    }
    if study.processing and "production" in results:
        order = study.processing.products_in_order
        by_label = [order.index(product) for product in study.labels["product"]]
        results["production"] = np.ascontiguousarray(results["production"][..., by_label])
    for name, values in results.items():
        if not np.isfinite(values.max()):
            raise OverflowError(f"'{name}' is too large to hold. Check the study's units.")
    return results


def _outcomes(study: Study, groups: int, years: int, lead: int) -> Outcomes:
    sizes = {axis: len(labels) for axis, labels in study.labels.items()}

    def by(*axes: str) -> lanes.LaneArray:
        return lanes.zeros(groups, years, *(sizes[axis] for axis in axes))

    return Outcomes(
        run=lanes.zeros(groups, years + lead, sizes["stock"]),
        catch=by("stock"),
        escapement=by("stock"),
        goal=by("stock"),
        days_open=by("area"),
        days_closed=by("area"),
        district_catch=by("district"),
        production=by("product"),
        days_on_limits=by(),
        wholesale_revenue=by(),
        exvessel_revenue=by(),
    )


def _scratch(study: Study, fishery: Fishery) -> Scratch:
    seasons, stocks = fishery.seasons, len(study.stocks)
    days = seasons.days + seasons.residence - 1
    return Scratch(
        fish=lanes.zeros(seasons.arrivals.shape[1], stocks),
        target=lanes.zeros(seasons.arrivals.shape[1], stocks),
        left=lanes.zeros(days + 1, stocks),
        caught=lanes.zeros(days, stocks),
        landed=lanes.zeros(days, len(study.labels["district"])),
        total=lanes.zeros(days),
        kept=lanes.zeros(days),
        volume=lanes.zeros(days),
        projection=lanes.zeros(seasons.curve_of.shape[1]),
        curve=lanes.zeros(seasons.curve_of.shape[1]),
        state=lanes.zeros(2 * stocks),
        is_open=lanes.zeros(len(study.areas)),
    )


def totals_of(variables: Arrays) -> Arrays:
    """The fishery-wide variables, each (replicate, year)."""
    counts = {
        name: variables[name].sum(axis=2, dtype=float) for name in ("run", "catch", "escapement")
    }
    totals = {name: values.astype(np.float32) for name, values in counts.items()}
    return totals | {name: values for name, values in variables.items() if values.ndim == 2}
