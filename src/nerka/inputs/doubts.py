"""Settings that are allowed, but are more often a slip than meant."""

import math
import re
from collections.abc import Iterator, Mapping
from statistics import NormalDist

import numpy as np

from nerka.case import MAIN, SCENARIO, Case
from nerka.errors import listing
from nerka.inputs.annual import doubts_about_rules
from nerka.inputs.arrivals import MOST_OUTSIDE
from nerka.inputs.idle import idle_settings
from nerka.settings.base import Section
from nerka.settings.policies import AnnualRule, Policy
from nerka.settings.schema import USUAL_BURN_IN, Study
from nerka.settings.variants import OPERATING_MODEL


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
        fitted = any(c.fits[name].observations for c in cases.values() if name in c.fits)
        if stock.observation_errors.model_dump(exclude_defaults=True) and not fitted:
            doubts.append(
                f"stocks.{name}.observation_errors: it is for state-space, and does nothing."
            )
        if stock.data and stock.data.indices and not fitted:
            doubts.append(f"stocks.{name}.data.indices: they are for state-space, and do nothing.")
        has_phi = (stock.parameters and stock.parameters.phi) or stock.draws or "phi" in used
        if stock.ar1_step > 1 and not has_phi:
            doubts.append(f"stocks.{name}.ar1_step: it is for AR(1) models, and does nothing.")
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
    own = list(_of_model(case))
    for name in study.scenarios:
        there = cases[f"{SCENARIO}/{name}"]
        doubts += [f"scenarios.{name}.{text}" for text in _of_model(there) if text not in own]
        keys = {*OPERATING_MODEL, *study.scenario_sections()}
        same_order = [[*own] for own in there.study.sectors.values()] == [
            [*own] for own in study.sectors.values()
        ]
        if same_order and there.study.model_dump(include=keys) == study.model_dump(include=keys):
            doubts.append(f"scenarios.{name}: it is the same as the study, and does nothing.")
    return [*doubts, *own, *(_summary(case) if study.policies else ())]


def doubts_about_policy(case: Case, policy: Policy) -> list[str]:
    """Those that a policy would bring to a study, with its keys cut down to its own."""
    study = case.study.model_copy(update={"policies": {"": policy} | case.study.policies})
    own = case.model_copy(update={"study": study})
    found = [text for name in study.stocks for text in _units(own, name)]
    found += [text for text in doubts_about_rules(own) if "units" in text]
    return [re.sub(r"policies\.\.\w+\.", "", text) for text in found if "policies.." in text]


def _of_model(case: Case) -> Iterator[str]:
    """What a scenario may bring about as well."""
    yield from idle_settings(case)
    yield from _annual_rules(case.study)
    yield from doubts_about_rules(case)
    study, season = case.study, case.study.season
    for name, stock in study.stocks.items():
        if old := [age for age in stock.age_classes if len(age) == 2 and age[0] == "1"]:
            yield (
                f"stocks.{name}.ages: {listing(old)} is taken as a total age in years, which few "
                f"salmon reach. A European age has a point, as in 1.{old[0][1]}."
            )
        if (
            (timing := stock.timing)
            and study.policies
            and case.observed is None
            and len(season.days) > 1
        ):
            arrival = NormalDist(timing.peak_day, math.hypot(timing.spread_days, timing.peak_sd))
            outside = 1 - arrival.cdf(season.last_day + 0.5) + arrival.cdf(season.first_day - 0.5)
            if outside > MOST_OUTSIDE:
                yield (
                    f"stocks.{name}.timing: {outside:.0%} of its fish would come outside the "
                    "season, and are squeezed into it. Check season.first_day and season.last_day."
                )


def _annual_rules(study: Study) -> Iterator[str]:
    """Such a stock has no daily target, so it cannot hold an area closed for another's sake."""
    for name, policy in study.policies.items():
        annual = {stock for stock, goal in policy.goals.items() if isinstance(goal, AnnualRule)}
        for area_name, area in study.areas.items():
            others = listing(s for s, rate in area.rates.items() if rate and s not in annual)
            rule = area.opens_when
            for stock in sorted(annual & {*rule.ahead, *rule.behind}) if others else ():
                effect = "never opens" if stock in rule.behind else "never closes on its account"
                yield (
                    f"policies.{name}.goals.{stock}: a stock with an annual rule is always ahead, "
                    f"whatever its rate. So the area {area_name} {effect}, and that changes the "
                    f"catch of {others}. Give the stock a goal, or open the area on another."
                )


def _summary(case: Case) -> Iterator[str]:
    study, burn_in, given = case.study, case.study.burn_in_years, case.study.summary.burn_in_years
    if given is None and burn_in != USUAL_BURN_IN:
        yield (
            f"{study.years} years are too few to leave out the usual {USUAL_BURN_IN}, so "
            f"fishery-wide means leave out {burn_in}. Set summary.burn_in_years."
        )
    elif (left := study.years - burn_in) < min(burn_in, 10 if given is None else 5):
        yield (
            f"summary.burn_in_years: a burn-in of {burn_in} leaves only {left} of the "
            f"{study.years} years for fishery-wide means. Give a shorter one, or more years."
        )
    spawners = sum(max(start) for start in case.start.values())
    if odd := [f"{fish:,.10g}" for fish in study.summary.low_catch if 1000 * fish < spawners]:
        yield (
            f"summary.low_catch: {listing(odd)} is a thousand times less than the stocks' "
            "escapement. Check the units: a study counts single fish."
        )


def _units(case: Case, name: str) -> Iterator[str]:
    study, stock = case.study, case.study.stocks[name]
    if not (
        seen := [*case.escapements.get(name, {}).values()]
        or [f for f in case.start.get(name, ()) if f]
    ):
        return
    given = stock.parameters.given if stock.parameters else {}
    betas = case.fits[name].given["beta"] if stock.draws else []
    betas = [given["beta"].mean] if "beta" in given else betas
    amounts: dict[str, object] = {
        f"stocks.{name}.priors.b.mean": stock.priors.b and stock.priors.b.mean,
        f"stocks.{name}.priors.b.median": stock.priors.b and stock.priors.b.median,
        f"stocks.{name}.parameters.b.mean": given["b"].mean if "b" in given else None,
        f"stocks.{name}.parameters.asymptote.mean": getattr(given.get("asymptote"), "mean", None),
        f"1 / the beta of stocks.{name}": 1 / float(np.median(betas)) if betas else None,
        f"stocks.{name}.start_recruits": max(stock.start_recruits.values(), default=0),
        **{
            f"summary.benchmarks.{key}": level[1]
            for key, each in study.summary.benchmarks.items()
            if (level := each.of(name)) and level[0] == "fish"
        },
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
