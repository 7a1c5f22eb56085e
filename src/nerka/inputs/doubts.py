"""Settings that are allowed, but are more often a slip than meant."""

from collections.abc import Iterator, Mapping

import numpy as np

from nerka.case import MAIN, Case
from nerka.errors import listing
from nerka.study.base import Section
from nerka.study.policies import AnnualRule
from nerka.study.schema import USUAL_BURN_IN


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
    changes = {f"productivity.{name}": c for name, c in study.environment.productivity.items()}
    for name, change in (changes | {"timing": study.environment.timing}).items():
        if change and change.first_year >= case.years.stop:
            doubts.append(
                f"environment.{name}: it begins after the last year, {case.years[-1]}, and "
                "does nothing."
            )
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


def _units(case: Case, name: str) -> Iterator[str]:
    study, stock = case.study, case.study.stocks[name]
    if not (
        seen := [*case.escapements.get(name, {}).values()]
        or [f for f in case.start.get(name, ()) if f]
    ):
        return
    amounts = {
        f"stocks.{name}.priors.b.mean": stock.priors.b and stock.priors.b.mean,
        f"stocks.{name}.parameters.b.mean": stock.parameters and stock.parameters.b.mean,
        f"stocks.{name}.start_escapement": max(case.start.get(name, [0])),
        f"summary.lower_bounds.{name}": study.summary.lower_bounds.get(name),
    }
    goals = {
        f"policies.{policy}.goals.{name}": p.goals.get(name) for policy, p in study.policies.items()
    }
    for key, goal in (
        goals | {f"goal_analysis.goals.{name}": study.goal_analysis.goals.get(name)}
    ).items():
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
