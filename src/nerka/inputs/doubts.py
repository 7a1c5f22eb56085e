"""Settings that are allowed, but are more often a slip than meant."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np

from nerka.case import MAIN, SCENARIO, Case
from nerka.errors import listing
from nerka.futures.environment import FEWEST_SHARED_BROODS
from nerka.settings.base import Section
from nerka.settings.policies import AnnualRule, ShareOfRunGoal, TwoTierGoal
from nerka.settings.schema import USUAL_BURN_IN


def doubts_about(cases: Mapping[str, Case]) -> list[str]:
    """A warning for each."""
    case = cases[MAIN]
    doubts: list[str] = []
    study = case.study
    for name, stock in study.stocks.items():
        doubts += _units(case, name)
        used = {
            prior
            for each in cases.values()
            if name in each.fits
            for prior in each.fits[name].priors
        }
        if idle := sorted(stock.priors.model_dump(exclude_none=True).keys() - used - {"defaults"}):
            doubts.append(
                f"stocks.{name}.priors: {listing(idle)} has no part in its model, and does nothing."
            )
        daily = [
            p
            for p, policy in study.policies.items()
            if not isinstance(policy.goals.get(name), AnnualRule | None)
        ]
        if daily and name not in study.managed_stocks:
            doubts.append(
                f"policies.{daily[0]}.goals.{name}: no area opens on this stock, so its goal "
                "does nothing."
            )
        if (
            study.policies
            and 0 in case.start.get(name, ())
            and sum(map(bool, stock.age_shares)) == 1
        ):
            doubts.append(
                f"stocks.{name}: one of its lines has no fish. Those empty years count in its "
                "means, and among the years of low catch."
            )
    own = list(_idle_settings(case))
    for name in study.scenarios:
        idle_there = _idle_settings(cases[f"{SCENARIO}/{name}"])
        doubts += [f"scenarios.{name}.{text}" for text in idle_there if text not in own]
    doubts += own
    if (
        study.policies
        and study.summary.burn_in_years is None
        and study.burn_in_years != USUAL_BURN_IN
    ):
        doubts.append(
            f"{study.years} years are too few to leave out the usual {USUAL_BURN_IN}, so "
            f"fishery-wide means leave out {study.burn_in_years}. Set summary.burn_in_years."
        )
    return doubts


def _idle_settings(case: Case) -> Iterator[str]:
    """The parts of an operating model that do less than they seem to."""
    study, environment = case.study, case.study.environment
    changes = {f"productivity.{name}": c for name, c in environment.productivity.items()}
    for name, change in (changes | {"timing": environment.timing}).items():
        if change and change.first_year >= case.years.stop:
            yield (
                f"environment.{name}: it begins after the last year, {case.years[-1]}, and "
                "does nothing."
            )
    models = [stock.model for stock in study.stocks.values()]
    if environment.shared_regimes and models.count("ricker-regime") < 2:
        yield "environment.shared_regimes: it needs two stocks with regimes, and does nothing."
    if environment.correlation == "residuals":
        apart = [
            f"{first} and {second}"
            for first, second in combinations(sorted(case.fits), 2)
            if len({*case.fits[first].years} & {*case.fits[second].years}) < FEWEST_SHARED_BROODS
        ]
        if apart:
            yield (
                "environment.correlation: too few shared broods, so it is 0 for "
                f"{listing(apart, 3)}."
            )
    goals = [goal for policy in study.policies.values() for goal in policy.goals.values()]
    if study.manager.test_fishery and not any(
        isinstance(g, TwoTierGoal | ShareOfRunGoal) for g in goals
    ):
        yield "manager.test_fishery: no goal depends on the run, so it does nothing."
    for name, stock in study.stocks.items():
        if stock.centre_deviations and stock.model == "ricker-walk":
            yield f"stocks.{name}.centre_deviations: it centres the deviations, but not the walk."


def _units(case: Case, name: str) -> Iterator[str]:
    study, stock = case.study, case.study.stocks[name]
    if not (
        seen := [*case.escapements.get(name, {}).values()]
        or [f for f in case.start.get(name, ()) if f]
    ):
        return
    amounts: dict[str, object] = {
        f"stocks.{name}.priors.b.mean": stock.priors.b and stock.priors.b.mean,
        f"stocks.{name}.parameters.b.mean": stock.parameters and stock.parameters.b.mean,
        f"stocks.{name}.start_escapement": max(case.start.get(name, [0])),
        f"summary.lower_bounds.{name}": study.summary.lower_bounds.get(name),
    }
    for key, goal in study.goals_of(name).items():
        if isinstance(goal, Section):
            terms = goal.model_dump(exclude={"share_of_run", "rate", "rate_of"})
            amounts |= {f"{key}.{term}": value for term, value in terms.items()}
        else:
            amounts[key] = goal
    usual = float(np.median(seen))
    if odd := [
        key
        for key, fish in amounts.items()
        if isinstance(fish, float) and fish and not 0.01 < fish / usual < 100
    ]:
        yield (
            f"{listing(odd, 3)}: a hundred times more or less than this stock's usual "
            f"escapement of {usual:,.0f}. Check the units: a study counts single fish."
        )
