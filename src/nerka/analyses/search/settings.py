"""The study's `search`."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, ValidationError, model_validator

from nerka.analyses.search import rule_terms
from nerka.errors import listing
from nerka.settings import schema
from nerka.settings.base import Amount, Name, Number, Section, Whole
from nerka.settings.consistency import MOST_VALUES_IN_A_BLOCK, NEEDS_POLICIES, unknown
from nerka.settings.policies import WORDS, Policy, goal_kind
from nerka.settings.schema import Problems
from nerka.summaries.scores import horizon_quantities, quantities, relative_quantities
from nerka.tables import Layout, layout

RECOMMENDED = "recommended"
FEWEST_TO_JUDGE, MOST_TO_JUDGE = 30, 20_000  # replicates
TABLES = {"frontier": layout("policy$ kind$")}


class Bounds(Section):
    """The range within which a number may vary."""

    min: Amount
    """The least."""
    max: Amount
    """The most."""

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.min >= self.max:
            raise ValueError(f"min ({self.min:,.10g}) must be below max ({self.max:,.10g})")
        return self


def _varied_kind(value: object) -> str:
    terms = isinstance(value, dict) and any(isinstance(v, dict | Bounds) for v in value.values())
    return "<list>" if terms else "<one>"


Varied = Annotated[
    Annotated[Bounds, Tag("<one>")] | Annotated[dict[str, Bounds], Tag("<list>")],
    Discriminator(_varied_kind),
]
Level = Annotated[
    Annotated[Number, Tag("<one>")] | Annotated[Name, Tag("<word>")],
    Discriminator(lambda value: "<word>" if isinstance(value, str) else "<one>"),
]


class Constraint(Section):
    """A limit on a quantity's mean: a number, or the name of a policy whose own mean it is."""

    at_least: Level | None = None
    """The lower limit."""
    at_most: Level | None = None
    """The upper limit."""

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        if self.at_least is None and self.at_most is None:
            raise ValueError("give 'at_least' or 'at_most'")
        return self


class Search(Section):
    """A search over goals. docs/tables.md lists the quantities."""

    like: Name
    """The policy that gives whatever does not vary, and with which the winner is compared."""
    vary: Annotated[dict[Name, Varied], Field(min_length=1)]
    """By stock: the bounds of a fixed goal; or bounds for terms of another kind of goal.
    By annual fishery: bounds for numbers of its rule, such as `escapement`. `rate.run2` and
    `rate.rate2` are its second point. In a list they are the last rule's, or as in
    `1.escapement`, the first's."""
    maximize: str
    """The quantity that decides the recommended policy."""
    against: dict[str, Literal["minimize", "maximize"]] = {}
    """Further objectives, along which the frontier is traced."""
    constraints: dict[str, Constraint] = {}
    """What the recommended policy must meet, by quantity."""
    replicates: Annotated[Whole, Field(ge=16, le=20_000)] = 512
    """The futures in which candidates are tried. The winners are judged in the study's own."""
    population: Annotated[Whole, Field(ge=4, le=1000)] = 48
    """Candidates in each generation."""
    generations: Annotated[Whole, Field(ge=1, le=2000)] = 60
    """Generations. A search that is given more carries on from those it has."""

    @property
    def terms(self) -> list[tuple[str, str, Bounds]]:
        """Each number that varies: its stock, its term ('' for a fixed goal) and its bounds."""
        return [
            (stock, term, bounds)
            for stock, varied in sorted(self.vary.items())
            for term, bounds in (
                sorted(varied.items()) if isinstance(varied, dict) else [("", varied)]
            )
        ]

    @property
    def objectives(self) -> dict[str, str]:
        """Each objective's direction, the deciding one first."""
        return {self.maximize: "maximize"} | dict(sorted(self.against.items()))

    @property
    def quantities(self) -> list[str]:
        """Those that it names."""
        return list(dict.fromkeys([*self.objectives, *self.constraints]))

    @property
    def second_quantity(self) -> str:
        """The first that is set against the deciding one or is constrained; '' if none is."""
        return next((q for q in (*self.against, *self.constraints) if q != self.maximize), "")

    @property
    def limits(self) -> list[tuple[str, int, float | str]]:
        """Each limit as a quantity, a sign and a level, for sign x (quantity - level) <= 0."""
        return [
            (name, sign, level)
            for name, constraint in sorted(self.constraints.items())
            for sign, level in ((-1, constraint.at_least), (1, constraint.at_most))
            if level is not None
        ]

    @staticmethod
    def varies_rule(like: Policy, name: str) -> bool:
        """Whether a name under `vary` is a fishery's, and not a stock's."""
        return name in like.rules and name not in like.goals

    def values_in(self, policy: Policy, otherwise: float | None = None) -> list[float]:
        """A policy's value of each term. Without one it is `otherwise`, or else mid-range."""
        found = []
        for stock, term, bounds in self.terms:
            goal = policy.goals.get(stock)
            value = getattr(goal, term, None) if term else goal
            if self.varies_rule(policy, stock):
                value = rule_terms.value_of(policy.rules[stock], term)
            missing = (bounds.min + bounds.max) / 2 if otherwise is None else otherwise
            found.append(value if isinstance(value, float) else missing)
        return found

    def candidate(self, like: Policy, values: Iterable[float]) -> Policy:
        """The policy with these values of the terms, each to the three digits that a goal has."""
        policy = like.model_dump(exclude_none=True, exclude=WORDS)
        goals = policy["goals"]
        of_rules: dict[str, dict[str, float]] = {
            n: {} for n in self.vary if self.varies_rule(like, n)
        }
        for stock, varied in self.vary.items():
            if (
                stock not in of_rules
                and isinstance(varied, dict)
                and not (
                    isinstance(goals.get(stock), dict)
                    and goal_kind(varied) == goal_kind(goals[stock])
                )
            ):
                goals[stock] = {}
        for (stock, term, bounds), value in zip(self.terms, values, strict=True):
            rounded = min(max(float(f"{value:.3g}"), bounds.min), bounds.max)
            if stock in of_rules:
                of_rules[stock][term] = rounded
            else:
                goals[stock] = goals[stock] | {term: rounded} if term else rounded
        for name, numbers in of_rules.items():
            policy["rules"][name] = rule_terms.with_values(like.rules[name], numbers)
        for goal in goals.values():
            for lower, upper in (("low", "high"), ("min", "max")):
                if isinstance(goal, dict) and {lower, upper} <= goal.keys():
                    goal[upper] = max(goal[lower], goal[upper])
        return Policy(**policy)


class Study(schema.Study):
    """A study that can ask for a search."""

    search: Search | None = None
    """Ask for a search for better goals."""

    def problems(self) -> Problems:
        yield from super().problems()
        if (search := self.search) is None:
            return
        if not self.policies:
            yield ("search",), NEEDS_POLICIES
            return
        path = ("search",)
        known = [*quantities(self), *horizon_quantities(self), *relative_quantities(self)]
        problems = [
            *unknown((*path, "like"), [search.like], self.policies, "policy"),
            *unknown(
                (*path, "vary"), search.vary, [*self.stocks, *self.fisheries], "stock or fishery"
            ),
            *unknown((*path, "maximize"), [search.maximize], known, "quantity"),
            *unknown((*path, "against"), search.against, known, "quantity"),
            *unknown((*path, "constraints"), search.constraints, known, "quantity"),
        ]
        for name, _, level in search.limits:
            problems += unknown(
                (*path, "constraints", name),
                [level] if isinstance(level, str) else [],
                self.policies,
                "policy",
            )
        like = self.policies.get(search.like, Policy())
        for name, term, _ in search.terms if search.like in self.policies else ():
            if search.varies_rule(like, name):
                if fault := rule_terms.fault_in(like.rules[name], term):
                    problems.append(((*path, "vary", name), fault))
            elif name in self.fisheries and name not in self.stocks:
                problems.append(
                    ((*path, "vary", name), f"{search.like} has no rule for it. Add one.")
                )
        yield from problems
        if search.maximize in search.against:
            yield (
                (*path, "against", search.maximize),
                "this is the objective to maximize. Remove it here.",
            )
        if RECOMMENDED in map(str.casefold, self.policies):
            yield ("policies", RECOMMENDED), "a search gives its winner this name. Choose another."
        if self.replicates < FEWEST_TO_JUDGE:
            yield (
                ("replicates",),
                f"judging a search's winners needs at least {FEWEST_TO_JUDGE}. Give more.",
            )
        if search.replicates > (
            most := MOST_VALUES_IN_A_BLOCK * 4 // (self.years * len(self.stocks))
        ):
            yield (*path, "replicates"), f"they would take too much memory. Give at most {most:,}."
        for end in () if problems else ("min", "max"):
            try:
                search.candidate(
                    self.policies[search.like], [getattr(b, end) for *_, b in search.terms]
                )
            except ValidationError as error:
                faults = listing(
                    f"{e['loc'][1]}.{e['loc'][-1]} ({e['msg'].lower()})" for e in error.errors()
                )
                kind = "rule" if error.errors()[0]["loc"][0] == "rules" else "goal"
                yield (
                    (*path, "vary"),
                    f"at its {end} this is no {kind}: {faults}. Check the terms and bounds.",
                )

    def goals_of(self, stock: str) -> dict[str, object]:
        goals = super().goals_of(stock)
        if (search := self.search) and stock in search.vary:
            top = search.candidate(self.policies[search.like], [b.max for *_, b in search.terms])
            goals[f"search.vary.{stock}"] = top.goals.get(stock)
        return goals

    def tables(self) -> dict[str, Layout]:
        return super().tables() | (TABLES if self.search else {})
