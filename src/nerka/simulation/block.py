"""Simulating one block of replicates under any number of policies."""

from collections.abc import Iterable

import numpy as np

from nerka.case import Case
from nerka.fitting.curves import Floats
from nerka.futures import environment
from nerka.futures.draws import Futures, by_year_due
from nerka.futures.streams import Singles
from nerka.settings.policies import Policy
from nerka.simulation import lanes
from nerka.simulation.adaptive import Observer, goal_setter
from nerka.simulation.arrays import Chances, Fishery, Spawning
from nerka.simulation.fishery import age_table, build_fishery
from nerka.simulation.goals import build_goals, goal_terms, set_fixed_goal
from nerka.simulation.rules import build_rules, years_with_fish
from nerka.simulation.run import Arrays, KernelRun


def fishery_of(case: Case, library: Floats) -> Fishery:
    """A case's fishery, with the library repeated for each shift in timing that its years have."""
    shifted = [environment.shifted(library, days) for days in environment.timing_shifts(case)[0]]
    return build_fishery(case.study, np.concatenate(shifted), usual=library)


def lay_out_spawning(case: Case, futures: Futures) -> tuple[Spawning, Floats]:
    """Recruitment for a kernel, and the (replicate, year, stock) fish at sea at the start."""
    stocks, ages, (replicates, years) = (
        case.study.labels["stock"],
        age_table(case.study),
        futures.season.shape,
    )
    lead = ages.shape[1] - 1
    if futures.regime.shape != (expected := (replicates, lead + years, len(stocks))):
        raise ValueError(f"futures of shape {futures.regime.shape} should be {expected}")
    if (at_sea := futures.at_sea) is None:
        spawners = np.array([[0] * (lead - len(case.start[s])) + case.start[s] for s in stocks]).T
        shares = ages.T if futures.ages is None else futures.ages[:, :lead]
        recruits = futures.recruits(spawners, slice(lead))
        for index, name in enumerate(stocks):
            for year, fish in case.study.stocks[name].start_recruits.items():
                recruits[:, year - case.first_year, index] = fish
        at_sea = by_year_due(shares * recruits[:, :, None])
    growth, crowding = futures.in_force(slice(lead, None))
    drawn = lanes.zeros(0, 0, 0, 0) if futures.ages is None else lanes.pack(futures.ages[:, lead:])
    by_replicate = (growth, crowding, futures.saturation, futures.most_recruits)
    lagged = lanes.zeros(0, 0, 0) if futures.lagged is None else lanes.pack(futures.lagged)
    return Spawning._make([*map(lanes.pack, by_replicate), ages, drawn, lagged]), at_sea


class Block:
    """A block's futures, laid out once for the kernel and met by every policy."""

    def __init__(self, case: Case, fishery: Fishery, futures: Futures) -> None:
        self.case, self.fishery, self.futures = case, fishery, futures
        if not 0 <= futures.season.min() <= futures.season.max() < len(fishery.seasons.curve_of):
            raise ValueError("the futures name a season that the arrival library does not have")
        self.spawning, self.at_sea = lay_out_spawning(case, futures)
        self.chances, self.fished = _chances(case, futures), years_with_fish(case)

    def simulate(self, policy: Policy, wanted: Iterable[str] | None = None) -> Arrays:
        """The cube's variables for one policy, or those `wanted`, each (replicate, year, ...)."""
        return self.play(policy, self.case.study.years).results(wanted)

    def play(self, policy: Policy, years: int) -> KernelRun:
        """Simulate the first `years` under a policy."""
        study, stocks = self.case.study, self.case.study.labels["stock"]
        terms = np.tile(goal_terms(policy, stocks), (len(self.at_sea), 1, 1))
        run = KernelRun(study, self.fishery, self.spawning, self.chances, self.at_sea)
        observer = Observer(self.case, self.futures, run)
        rules = build_rules(policy, self.fished, self.case.years)
        catches = np.full((len(terms), len(study.fisheries)), -1.0)
        with goal_setter(self.case, policy) as setter:
            step = setter.every_years if setter else years
            for year in range(0, years, step):
                for name, fish in setter.goals(observer, year).items() if setter else ():
                    if policy.function and name in study.fisheries:
                        catches[:, study.labels["fishery"].index(name)] = fish
                        rules = rules._replace(given=lanes.pack(catches))
                    else:
                        set_fixed_goal(terms[:, stocks.index(name)], fish)
                run.advance(
                    build_goals(terms, policy.capacity, rules), year, min(year + step, years)
                )
        return run


def _chances(case: Case, futures: Futures) -> Chances:
    def factors(errors: Singles | None, axes: int) -> lanes.LaneArray:
        return lanes.zeros(*[0] * axes) if errors is None else lanes.pack(np.exp(errors))

    index_error = futures.index_error
    if index_error is not None and (index := case.study.manager.test_fishery):
        # The manager weighs the index and the preseason forecast by their precisions.
        spread = case.study.season.forecast_error.sd**2 + index.sd**2
        weight = index.sd**2 / spread if spread else 0
        index_error = (1 - weight) * index_error + weight * futures.forecast_error[..., None]
    return Chances(
        season=lanes.pack(futures.season),
        forecast=factors(futures.forecast_error, 2),
        index=factors(index_error, 3),
        count=factors(futures.count_error, 3),
        hiring=factors(futures.hiring_error, 2),
        annual_forecast=factors(futures.annual_forecast_error, 3),
        outcome=factors(futures.outcome_error, 3),
    )
