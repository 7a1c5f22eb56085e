"""The numbers of a policy that the page can move, and the policy that they then make."""

import math
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from pydantic import ValidationError

from nerka.case import Case
from nerka.errors import InputError
from nerka.report.policies import years_of
from nerka.settings.annual import CURVES, Rule, rules_of
from nerka.settings.messages import explain
from nerka.settings.policies import Policy

Kind = Literal["fish", "%", "times"]
Path = tuple[str | int, ...]
# By key: what the page calls it, its kind, and whether it can be left empty.
_TERMS: dict[str, tuple[str, Kind, bool]] = {
    "low": ("Low goal", "fish", False),
    "high": ("High goal", "fish", False),
    "above_run": ("High in a run over", "fish", False),
    "share_of_run": ("Share of the run", "%", False),
    "min": ("Least goal", "fish", False),
    "max": ("Greatest goal", "fish", True),
    "floor": ("Floor", "fish", False),
    "ceiling": ("Largest catch", "fish", True),
    "escapement": ("Escapement", "fish", True),
    "rate": ("Harvest rate", "%", False),
    "min_rate": ("Least rate", "%", True),
    "max_rate": ("Greatest rate", "%", True),
    "max_catch": ("Largest catch", "fish", True),
    "max_change": ("Yearly change, at most", "%", True),
    "catch_when_closed": ("Catch when closed", "fish", False),
}
_SELDOM = ("min_rate", "max_change", "catch_when_closed")  # shown only where they are used
_NUMBER = re.compile(
    r"(\d{1,3}(?:[, ]\d{3})+(?:\.\d*)?|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d\d?)?) ?(%|[a-z]*)"
)
_SUFFIXES: dict[str, Mapping[str, int | Decimal]] = {
    "fish": {"": 1, "k": 10**3, "thousand": 10**3, "m": 10**6, "million": 10**6},
    "%": dict.fromkeys(["", "%"], Decimal("0.01")),
    "times": {"": 1},
}
LONGEST_TEXT, STEPS = 40, 100


class Control(NamedTuple):
    """One number. `value` is the policy's, and `top` and `step` are in the slider's units."""

    path: Path
    group: str
    label: str
    kind: Kind
    value: float | None
    top: float
    optional: bool = False
    most: float = 1e12

    @property
    def name(self) -> str:
        """For a message, or a screen reader."""
        return f"{self.group}: {self.label[0].lower()}{self.label[1:]}"

    @property
    def step(self) -> float:
        """A round number."""
        return round_up(self.top / STEPS / 2.5)

    @property
    def position(self) -> float:
        """Where the slider starts. No limit is at the top."""
        if self.value is None:
            return 0 if self.path[-1] in ("escapement", "min_rate") else self.top
        return self.value * (100 if self.kind == "%" else 1)

    @property
    def text(self) -> str:
        """What its box starts with."""
        return "" if self.value is None else f"{self.position:,.12g}"

    def read(self, text: str) -> float | None:
        """What a user typed. A comma is only ever between thousands, so 1,6 is refused."""
        if not (text := " ".join(text.split()).casefold()) and self.optional:
            return None
        found = _NUMBER.fullmatch(text) if len(text) <= LONGEST_TEXT else None
        if found and found[2] in _SUFFIXES[self.kind] and not re.match(r"0+[, ]\d", text):
            value = float(Decimal(re.sub("[, ]", "", found[1])) * _SUFFIXES[self.kind][found[2]])
            if value <= self.most and (value or self.kind != "times"):
                return value
        wanted = {
            "fish": "a number of fish, 0 or more, such as 1,600,000 or 1.6 million",
            "%": f"a percentage from 0 to {100 * self.most:,.0f}",
            "times": f"a number above 0, and at most {self.most:,.0f}",
        }
        given = f"'{text[:LONGEST_TEXT]}'" if text else "empty"
        raise InputError(f"{self.name} cannot be {given}. Give {wanted[self.kind]}.")


def round_up(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(m * power for m in (1, 2, 5, 10) if m * power >= value * (1 - 1e-9))


def controls_of(policy: Policy, case: Case) -> list[Control]:
    """Its goals, its rules, and its capacity if that matters."""
    study, values, found = case.study, _editable(policy, case), list[Control]()
    for stock, goal in values["goals"].items():
        usual = [own.goals.get(stock) for own in study.policies.values()]
        size = max([*case.start[stock], *(g for g in usual if isinstance(g, float))])
        if isinstance(goal, dict):
            found += _terms(("goals", stock), stock, goal, size)
        else:
            found.append(Control(("goals", stock), stock, "Goal", "fish", goal, _top(goal, size)))
    for fishery, rules in values["rules"].items():
        size = 2 * sum(max(case.start[stock]) for stock in study.stocks_in(fishery))
        for index, rule in enumerate(rules_of(policy.rules.get(fishery))):
            years = years_of(rule) or f"rule {index + 1}" * (len(rules) > 1)
            terms = {k: v for k, v in rules[index].items() if v or k not in _SELDOM}
            group = ", ".join(filter(None, [fishery, years]))
            found += _terms(("rules", fishery, index), group, terms, size)
    if study.has_capacity:
        own, top = policy.capacity, _top(policy.capacity, 1.3)
        found.append(Control(("capacity",), "Plants", "Capacity", "times", own, top, most=1000))
    return found


def _terms(path: Path, group: str, terms: Mapping[str, Any], size: float) -> Iterator[Control]:
    for key in filter(_TERMS.__contains__, terms):
        (label, kind, optional), value, own = _TERMS[key], terms[key], (*path, key)
        if isinstance(value, list):
            top = _top(value[-1][0], size)
            for index, (fish, rate) in enumerate(value):
                point = f"{label.removeprefix('Harvest ').capitalize()} {index + 1}"
                yield Control((*own, index, 1), group, point, "%", rate, 100, most=1)
                yield Control(
                    (*own, index, 0), group, f"{point}, at a forecast of", "fish", fish, top
                )
        elif kind == "%":
            most = 100 if key == "max_change" else 1
            yield Control(own, group, label, kind, value, 100, optional, most)
        else:
            yield Control(own, group, label, kind, value, _top(value or 0, size), optional)


def _top(value: float, size: float) -> float:
    top = 1.5 * max(value, size, 1)
    unit = round_up(top / 10)
    return unit * math.ceil(top / unit)


def _editable(policy: Policy, case: Case) -> dict[str, Any]:
    """Its values, with a list of rules for every fishery, and each curve as a list of points."""

    def spelled(rule: Rule) -> dict[str, Any]:
        # The default rate depends on the other terms, so it is fixed before they move.
        terms = rule.model_dump() | {"rate": rule.own_rate}
        return {k: [*map(list, v.items())] if isinstance(v, dict) else v for k, v in terms.items()}

    rules = {f: [*map(spelled, rules_of(policy.rules.get(f)))] for f in case.study.fisheries}
    return policy.terms() | {"rules": rules}


def moved(policy: Policy, case: Case, texts: object) -> Policy:
    """The policy with what a page sent: a text for each control. Raises `InputError`."""
    controls, values = controls_of(policy, case), _editable(policy, case)
    if not (isinstance(texts, list | tuple) and [*map(type, texts)] == [str] * len(controls)):
        raise InputError("The page sent something other than its numbers. Load it again.")
    changed = set()
    for control, text in zip(controls, texts, strict=True):
        if text != control.text:  # Otherwise it keeps any digits that the box does not show.
            inner: Any = values
            for key in control.path[:-1]:
                inner = inner[key]
            inner[control.path[-1]] = control.read(text)
            changed.add(control.path[:2])
    rules: dict[str, Any] = dict(policy.rules)
    for fishery in (name for name in values["rules"] if ("rules", name) in changed):
        own = [_with_points(rule, fishery) for rule in values["rules"][fishery]]
        rules[fishery] = own if isinstance(rules.get(fishery), list) else own[0]
    try:
        return Policy.model_validate(values | {"rules": rules})
    except ValidationError as error:
        path, message = next(explain(error, Policy))
        raise InputError(f"{path[1]}: {_in_words(message)}") from None


def _with_points(rule: dict[str, Any], fishery: str) -> dict[str, Any]:
    curves = {key: dict(rule[key]) for key in CURVES if isinstance(rule[key], list)}
    if any(len(points) < len(rule[key]) for key, points in curves.items()):
        raise InputError(f"{fishery}: two points have the same forecast. Move one.")
    return rule | curves


def _in_words(message: str) -> str:
    """'low (3) is above high (2). Swap them.', in the page's labels."""
    if found := re.match(r"(\w+) \(.*\) is above (\w+) ", message):
        lower, upper = (_TERMS[key][0].lower() for key in found.groups())
        return f"the {lower} is above the {upper}. Move one."
    return message
