"""Settings that do less than they seem to."""

from collections.abc import Iterator
from itertools import combinations
from math import comb

from nerka.case import Case
from nerka.errors import listing
from nerka.futures.environment import FEWEST_SHARED_BROODS
from nerka.settings.policies import ShareOfRunGoal, TwoTierGoal
from nerka.settings.schema import Study

FEW_SHARED = "too few shared broods"


def idle_settings(case: Case) -> Iterator[str]:
    """A warning for each, in one operating model."""
    yield from _environment(case)
    yield from _unfished(case.study)
    for name, stock in case.study.stocks.items():
        if stock.centre_deviations and stock.model == "ricker-walk":
            yield f"stocks.{name}.centre_deviations: it centres the deviations, but not the walk."
        if stock.data is None and (stock.first_brood or stock.last_brood):
            yield f"stocks.{name}: it has no data, so its first and last brood do nothing."
    if case.study.policies:
        yield from _manager(case.study)
        yield from _plants(case.study)
        yield from _reviews(case.study)


def _environment(case: Case) -> Iterator[str]:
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
    if isinstance(environment.correlation, str):
        apart = [
            f"{first} and {second}"
            for first, second in combinations(sorted(case.fits), 2)
            if len({*case.fits[first].years} & {*case.fits[second].years}) < FEWEST_SHARED_BROODS
        ]
        pooled = environment.correlation == "pooled" and len(apart) < comb(len(case.fits), 2)
        if apart:
            yield (
                f"environment.correlation: {FEW_SHARED}, so it is "
                f"{'the mean of the others' if pooled else '0'} for {listing(apart, 3)}."
            )


def _manager(study: Study) -> Iterator[str]:
    kinds = {type(goal) for stock in study.stocks for goal in study.goals_of(stock).values()}
    own_rules = any(policy.function for policy in study.policies.values())
    tested = study.manager.test_fishery and {TwoTierGoal, ShareOfRunGoal} & kinds
    if study.manager.test_fishery and not tested:
        yield "manager.test_fishery: no goal depends on the run, so it does nothing."
    error = study.season.forecast_error
    if (error.mean or error.sd) and not (tested or own_rules or ShareOfRunGoal in kinds):
        yield "season.forecast_error: no goal depends on the forecast, so it does nothing."
    used = study.areas or any(getattr(study, section) for section in study.scenario_sections())
    if not used and study.manager.model_dump(exclude={"test_fishery"}, exclude_defaults=True):
        yield "manager: there are no areas to open, so it does nothing."


def _plants(study: Study) -> Iterator[str]:
    plants = study.processing
    if (
        plants
        and (pack := plants.minimum_pack)
        and pack.after_day >= study.season.last_day + study.season.residence_days
    ):
        yield "processing.minimum_pack: it begins after the season, and does nothing."
    if study.has_capacity:
        return
    unlimited = "'processing' has no daily limit to scale, so it does nothing."
    if plants and plants.hiring:
        yield f"processing.hiring: {unlimited}"
    for name in (name for name, policy in study.policies.items() if policy.capacity != 1):
        yield f"policies.{name}.capacity: {unlimited}"


def _reviews(study: Study) -> Iterator[str]:
    for name, policy in study.policies.items():
        if review := policy.reestimate:
            key = f"policies.{name}.reestimate"
            if not any(isinstance(goal, float) for goal in policy.goals.values()):
                yield f"{key}: the policy has no fixed goal to review, so it does nothing."
            elif review.every_years >= study.years:
                yield f"{key}: its first review is after the last year, so it does nothing."


def _unfished(study: Study) -> Iterator[str]:
    """The analyses that have a fishery of their own, or play only the areas."""
    for section in ("hindcast", "emergency_order", "policy_grid", "dynamic_programming"):
        if getattr(study, section, None) and (study.fisheries or study.has_deaths):
            yield f"{section}: it takes no account of annual fisheries, or of deaths in the river."
