"""The settings of a search for better policies."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from nerka.settings.base import Amount, Name, Number, Section, Whole
from nerka.settings.policies import Policy, goal_kind

RECOMMENDED = "recommended"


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
    """A search over goals. Quantities are named as in `policy_comparison`."""

    like: Name
    """The policy that gives whatever does not vary, and with which the winner is compared."""
    vary: Annotated[dict[Name, Varied], Field(min_length=1)]
    """By stock: the bounds of a fixed goal; or bounds for terms of another kind of goal."""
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
    def limits(self) -> list[tuple[str, int, float | str]]:
        """Each limit as a quantity, a sign and a level, for sign x (quantity - level) <= 0."""
        return [
            (name, sign, level)
            for name, constraint in sorted(self.constraints.items())
            for sign, level in ((-1, constraint.at_least), (1, constraint.at_most))
            if level is not None
        ]

    def values_in(self, policy: Policy, otherwise: float | None = None) -> list[float]:
        """A policy's value of each term. Without one it is `otherwise`, or else mid-range."""
        found = []
        for stock, term, bounds in self.terms:
            goal = policy.goals.get(stock)
            value = getattr(goal, term, None) if term else goal
            missing = (bounds.min + bounds.max) / 2 if otherwise is None else otherwise
            found.append(value if isinstance(value, float) else missing)
        return found

    def candidate(self, like: Policy, values: Iterable[float]) -> Policy:
        """The policy with these values of the terms, each to the three digits that a goal has."""
        policy = like.model_dump(exclude_none=True)
        goals = policy["goals"]
        for stock, varied in self.vary.items():
            if isinstance(varied, dict) and not (
                isinstance(goals.get(stock), dict) and goal_kind(varied) == goal_kind(goals[stock])
            ):
                goals[stock] = {}
        for (stock, term, bounds), value in zip(self.terms, values, strict=True):
            rounded = min(max(float(f"{value:.3g}"), bounds.min), bounds.max)
            goals[stock] = goals[stock] | {term: rounded} if term else rounded
        for goal in goals.values():
            for lower, upper in (("low", "high"), ("min", "max")):
                if isinstance(goal, dict) and {lower, upper} <= goal.keys():
                    goal[upper] = max(goal[lower], goal[upper])
        return Policy(**policy)
