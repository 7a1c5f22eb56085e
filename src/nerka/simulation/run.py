"""One pass of the kernel over a block: its arrays, and its results."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nerka.settings.schema import Study
from nerka.simulation import lanes
from nerka.simulation.arrays import (
    Chances,
    Fishery,
    Goals,
    Outcomes,
    River,
    Scratch,
    Spawning,
    floats,
)
from nerka.simulation.kernel import advance
from nerka.simulation.rules import build_annual
from nerka.variables import variables_of

Arrays = dict[str, NDArray[Any]]
# Once glibc has freed so large a piece, it keeps a block's arrays for the next block. Until then it
# returns them to the system, and mapping their pages again costs more than an annual fishery.
np.empty(30 << 20, np.uint8)


class KernelRun:
    """It starts from `at_sea`, the (replicate, year, stock) fish due from earlier broods."""

    def __init__(
        self,
        study: Study,
        fishery: Fishery,
        spawning: Spawning,
        chances: Chances,
        at_sea: NDArray[np.float64],
        *,
        with_timing: bool = False,
    ) -> None:
        self.study, self.fishery, self.spawning, self.chances = study, fishery, spawning, chances
        self.replicates, (groups, self.years) = len(at_sea), chances.season.shape
        sizes = {axis: len(labels) for axis, labels in study.labels.items()}

        def by(*axes: str) -> lanes.LaneArray:
            return lanes.zeros(groups, self.years, *(sizes[axis] for axis in axes))

        self.out = Outcomes(
            run=lanes.zeros(groups, self.years + spawning.ages.shape[1] - 1, sizes["stock"]),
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
            deaths=by("stock") if study.has_deaths else lanes.zeros(0, 0, 0),
            allowed_catch=by("fishery"),
            fishery_catch=by("fishery"),
            closed=by("fishery"),
            sector_catch=by("sector"),
            unmet_need=by("sector"),
            escapement_day=by("stock") if with_timing else lanes.zeros(0, 0, 0),
        )
        self.out.run[:, : at_sea.shape[1]] = lanes.pack(at_sea)
        self.work = _scratch(fishery, sizes)
        # With only annual fisheries these stay zero, and reading them would be a third of the work.
        self._idle = () if fishery.has_days else ("goal", "district_catch")

    def advance(self, goals: Goals, first_year: int, stop_year: int) -> None:
        """Simulate some years. Each is simulated once, and in order."""
        self._idle = () if goals.is_annual.any() else self._idle
        advance(
            self.fishery,
            self.spawning,
            goals,
            self.chances,
            self.out,
            self.work,
            first_year,
            stop_year,
        )

    def so_far(self, name: str, years: int) -> NDArray[np.float32]:
        """A variable's first years, as (replicate, year, ...)."""
        values = getattr(self.out, name)[:, :years]
        if name in self._idle:
            return np.zeros((self.replicates, *values.shape[1:]), np.float32)
        return lanes.unpack(values, self.replicates)

    def results(self, wanted: Iterable[str] | None = None) -> Arrays:
        """The cube's variables, or those of them that are `wanted`."""
        variables = variables_of(self.study, by_policy=True)
        results = {
            name: self.so_far(name, self.years).astype(variables[name].dtype, copy=False)
            for name in (variables if wanted is None else filter(variables.__contains__, wanted))
        }
        if self.study.processing and "production" in results:
            order = self.study.processing.products_in_order
            by_label = [order.index(product) for product in self.study.labels["product"]]
            results["production"] = np.ascontiguousarray(results["production"][..., by_label])
        for name, values in results.items():
            if name not in self._idle and not np.isfinite(values.max()):
                raise OverflowError(f"'{name}' is too large to hold. Check the study's units.")
        return results


def replay(
    study: Study,
    fishery: Fishery,
    goals: Goals,
    seasons: NDArray[np.int64],
    runs: NDArray[np.float64],
) -> Arrays:
    """One season for each (replicate, stock) row of `runs`, with no error in any forecast.

    The runs are those that reach the areas, and none dies. It gives
    `escapement`, `goal`, and `escapement_day`: when the fish that escaped had arrived.
    """
    barren, none = lanes.pack(np.zeros_like(runs)), lanes.zeros(0, 0, 0)
    no_ages = np.zeros((runs.shape[1], 1), np.float32)
    spawning = Spawning(
        barren[:, None], barren[:, None], barren, barren, no_ages, lanes.zeros(0, 0, 0, 0), none
    )
    exact = lanes.pack(np.ones((len(runs), 1)))
    chances = Chances(
        lanes.pack(seasons[:, None]), exact, none, none, lanes.zeros(0, 0), none, none
    )
    study = study.model_copy(update={"fisheries": {}})
    spared = River(floats([1] * runs.shape[1]), floats([0] * runs.shape[1]))
    fishery = fishery._replace(river=spared, annual=build_annual(study), has_days=True)
    run = KernelRun(study, fishery, spawning, chances, runs[:, None], with_timing=True)
    run.advance(goals, 0, 1)
    return {
        name: run.so_far(name, 1)[:, 0].astype(float)
        for name in ("escapement", "goal", "escapement_day")
    }


def _scratch(fishery: Fishery, sizes: dict[str, int]) -> Scratch:
    seasons, stocks = fishery.seasons, sizes["stock"]
    days = seasons.days + seasons.residence - 1
    return Scratch(
        reaching=lanes.zeros(stocks),
        fish=lanes.zeros(seasons.arrivals.shape[1], stocks),
        target=lanes.zeros(seasons.arrivals.shape[1], stocks),
        left=lanes.zeros(days + 1, stocks),
        caught=lanes.zeros(days, stocks),
        landed=lanes.zeros(days, sizes["district"]),
        total=lanes.zeros(days),
        kept=lanes.zeros(days),
        volume=lanes.zeros(days),
        projection=lanes.zeros(seasons.curve_of.shape[1]),
        curve=lanes.zeros(seasons.curve_of.shape[1]),
        annual_rate=lanes.zeros(stocks),
        state=lanes.zeros(2 * stocks),
        is_open=lanes.zeros(sizes["area"]),
    )
