"""What a policy does, in words, from its goals and rules."""

from collections.abc import Collection, Iterator, Mapping

from nerka.errors import listing
from nerka.report.results import amount, capital
from nerka.settings.annual import Rule, points_of, rules_of
from nerka.settings.policies import AnnualRule, Goal, Policy, ShareOfRunGoal, TwoTierGoal
from nerka.settings.schema import Study

MOST_APART = 2  # goals of one kind, or rules, that are each spelled out


def what_it_does(policy: Policy, study: Study, less: Collection[str] = ()) -> str:
    """A few short sentences, `less` some that have been said."""
    return " ".join(text for text in _sentences(policy, study) if text not in less)


def in_common(study: Study) -> list[str]:
    """What is so of each of several policies, if each has more to be said of it."""
    first, *others = every = [_sentences(policy, study) for policy in study.policies.values()]
    shared = [text for text in first if all(text in own for own in others)]
    return shared if all(len(own) > len(shared) for own in every) else []


def beyond_record(policy: Policy, largest: Mapping[str, float]) -> str:
    """The stocks whose fixed goal, or upper tier, is above their `largest` escapement."""
    return listing(
        f"{stock} ({amount(most)})"
        for stock, goal in policy.goals.items()
        if (most := largest.get(stock))
        and (goal if isinstance(goal, float) else getattr(goal, "high", 0)) > most
    )


def _sentences(policy: Policy, study: Study) -> list[str]:
    parts = list(_goals(policy.goals, len(study.stocks) > 1))
    if len(study.fisheries) > MOST_APART:
        parts.append(f"a rule for {len(policy.rules)} of the {len(study.fisheries)} fisheries")
    for name in study.fisheries if len(study.fisheries) <= MOST_APART else ():
        if name in policy.rules or not policy.function:
            parts.append(f"{name}: " * (len(study.fisheries) > 1) + schedule_text(policy, name))
    if review := policy.reestimate:
        parts.append(f"the goals are estimated anew every {review.every_years} years")
    if policy.function:
        parts.append("a function of your own can change this each year")
    if study.has_capacity and any(p.capacity != policy.capacity for p in study.policies.values()):
        parts.append(f"plant capacity x{policy.capacity:g}")
    return [f"{capital(part)}." for part in parts] or ["No fishing is managed."]


def _goals(goals: Mapping[str, Goal], named: bool) -> Iterator[str]:
    fixed = {
        stock: (goal.low, goal.high) if isinstance(goal, TwoTierGoal) else (goal, goal)
        for stock, goal in goals.items()
        if isinstance(goal, float | TwoTierGoal)
    }
    if len(fixed) > MOST_APART:
        low, high = map(sum, zip(*fixed.values(), strict=True))
        raised = f", or {_count(high)} in large runs" * (high > low)
        yield f"goals of {_count(low)} spawners in all for {len(fixed)} stocks{raised}"
    others = [stock for stock in goals if stock not in fixed]
    for stock in [s for own in (fixed, others) if len(own) <= MOST_APART for s in own]:
        lead = "a goal of " * isinstance(goals[stock], float | TwoTierGoal | ShareOfRunGoal)
        yield (f"{stock}: " if named else lead) + goal_text(goals[stock])
    if len(others) > MOST_APART:
        yield f"goals or catches that follow the run, for {len(others)} stocks"


def goal_text(goal: Goal) -> str:
    """One stock's."""
    if isinstance(goal, TwoTierGoal):
        return f"{_count(goal.low)}, or {_count(goal.high)} in a run over {_count(goal.above_run)}"
    if isinstance(goal, ShareOfRunGoal):
        limits = [f"at least {_count(goal.min)}"] * bool(goal.min)
        limits += [] if goal.max is None else [f"at most {_count(goal.max)}"]
        return ", ".join([f"{_percent(goal.share_of_run)} of the run", *limits])
    if isinstance(goal, AnnualRule):
        word = " above" if goal.rate_of == "excess" else ", less"
        floor = f"{word} {_count(goal.floor)}" * bool(goal.floor)
        ceiling = "" if goal.ceiling is None else f", up to {_count(goal.ceiling)}"
        return f"catches {_percent(goal.rate)} of the run{floor}{ceiling}"
    return _count(goal)


def schedule_text(policy: Policy, fishery: str, *, every: bool = False) -> str:
    """One annual fishery's rules. Of many it gives only the number, unless `every` is wanted."""
    rules = rules_of(policy.rules.get(fishery))
    if len(rules) > MOST_APART and not every:
        return f"{len(rules)} rules, each for its own years"
    return "; ".join(", ".join(filter(None, [years_of(rule), _rule(rule)])) for rule in rules)


def years_of(rule: Rule) -> str:
    """When it holds; nothing if that is always."""
    words = [f"every {rule.every_years} years"] * (rule.every_years > 1)
    words += [f"from {rule.from_year}"] * bool(rule.from_year)
    words += [f"to {rule.to_year}"] * bool(rule.to_year)
    return " ".join(words)


def _rule(rule: Rule) -> str:
    if not any(points_of(rule.own_rate).values()):
        parts = ["allows no catch" if rule.min_rate is None else f"allows {_rate(rule.min_rate)}"]
    else:
        above = f" above {_count(rule.escapement)}" if rule.escapement else ""
        parts = [f"allows {_rate(rule.own_rate, above)}"]
        parts += [] if rule.min_rate is None else [f"at least {_rate(rule.min_rate)}"]
    parts += [] if rule.max_rate is None else [f"at most {_rate(rule.max_rate)}"]
    parts += [] if rule.max_catch is None else [f"at most {amount(rule.max_catch)}"]
    if rule.max_change is not None:
        parts.append(f"within {_percent(rule.max_change)} of last year's")
    if rule.catch_when_closed:
        parts.append(f"and {amount(rule.catch_when_closed)} when closed")
    return ", ".join(parts)


def _rate(curve: float | dict[float, float], above: str = "") -> str:
    if len({*(points := points_of(curve)).values()}) == 1:
        [rate] = {*points.values()}
        return f"{'all' if rate == 1 else _percent(rate)} of the forecast{above}"
    ends = [f"{_percent(rate)} at {_count(fish)}" for fish, rate in points.items()]
    through = f" through {len(ends) - 2} more points" if len(ends) > 3 else ""
    ends = ends[:: len(ends) - 1] if through else ends
    return f"a share of the forecast{above} that goes from {' to '.join(ends)}{through}"


def _count(fish: float) -> str:
    """A goal is not rounded."""
    return f"{fish / 1e6:,.7g} million" if fish >= 1e6 else f"{fish:,.7g}"


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"
