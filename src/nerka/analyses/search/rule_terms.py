"""The numbers of a control rule that a search can vary, named as in `2.rate.run1`."""

import re
from collections.abc import Mapping
from typing import Any

from nerka.errors import suggest
from nerka.settings.annual import CURVES, Rule, rules_of

NUMBERS = ("escapement", *CURVES, "max_catch", "max_change", "catch_when_closed")
_TERM = re.compile(
    r"(?:(?P<rule>[1-9]\d*)\.)?(?P<key>\w+)(?:\.(?P<axis>run|rate)(?P<point>[1-9]\d*))?"
)
Schedule = Rule | list[Rule]


def _place(term: str) -> tuple[int, str, int | None, int]:
    """The rule, its key, and for a point its place and whether this is its rate."""
    found = _TERM.fullmatch(term)
    if found is None or found["key"] not in NUMBERS:
        raise LookupError(term)
    point = int(found["point"]) - 1 if found["point"] else None
    return int(found["rule"] or 0) - 1, found["key"], point, found["axis"] == "rate"


def value_of(schedule: Schedule, term: str) -> float | None:
    """None if the rule does not have that number."""
    try:
        rule, key, point, axis = _place(term)
        value = getattr(rules_of(schedule)[rule], key)
        value = value if point is None else list(value.items())[point][axis]
    except (LookupError, AttributeError):
        return None
    return value if isinstance(value, float) else None


def fault_in(schedule: Schedule, term: str) -> str:
    """Why a term names no number of a rule, if it does not."""
    try:
        rule, key, point, _ = _place(term)
    except LookupError:
        return f"give bounds under a number of its rule. {suggest(term, NUMBERS)}"
    if rule >= len(rules := rules_of(schedule)):
        return f"'{term}' is of rule number {rule + 1}, and there are {len(rules)}. Correct it."
    if point is not None and value_of(schedule, term) is None:
        return f"'{term}' names a point that its {key} does not have. Correct it."
    if point is None and isinstance(getattr(rules[rule], key), dict):
        return f"its {key} has points. Vary one, as with '{key}.run1' or '{key}.rate1'."
    return ""


def with_values(schedule: Schedule, values: Mapping[str, float]) -> Any:
    """As a study would have it. A point that would come before an earlier one follows it."""
    rules = [rule.model_dump(exclude_none=True) for rule in rules_of(schedule)]
    curves = [(rule, key) for rule in rules for key in CURVES if isinstance(rule.get(key), dict)]
    for rule, key in curves:
        rule[key] = [list(point) for point in rule[key].items()]
    for term, value in values.items():
        index, key, point, axis = _place(term)
        if point is None:
            rules[index][key] = value
        else:
            rules[index][key][point][axis] = value
    for rule, key in curves:
        points: dict[float, float] = {}
        for run, rate in rule[key]:
            points[max(run, max(points, default=-1) + 1)] = rate
        rule[key] = points
    for rule in rules:
        if all(isinstance(rule.get(key), float) for key in ("min_rate", "max_rate")):
            rule["min_rate"] = min(rule["min_rate"], rule["max_rate"])
    return rules if isinstance(schedule, list) else rules[0]
