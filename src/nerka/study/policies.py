"""A study's harvest policies and their escapement goals."""

from typing import Annotated, Self

from pydantic import Discriminator, Field, Tag, model_validator

from nerka.study.base import Amount, Name, Positive, Section, Share


class TwoTierGoal(Section):
    """A low goal, raised at mid-season if the run looks large."""

    low: Amount
    """The goal until the midpoint, and after it in a small run."""
    high: Amount
    """The goal after the midpoint in a large run."""
    above_run: Amount
    """The projected run above which the high goal holds."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        return self._in_order("low", "high")


class ShareOfRunGoal(Section):
    """A share of the preseason forecast, and after the midpoint of the projected run."""

    share_of_run: Share
    """The share of the run that should escape."""
    min: Amount = 0
    """The least that the goal can be."""
    max: Amount | None = None
    """The most that the goal can be. Default: no limit."""

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        return self._in_order("min", "max")


def goal_kind(goal: object) -> str:
    """Which kind of goal a value is, by its keys. The brackets mark it as no key of a study."""
    if isinstance(goal, Section):
        goal = goal.model_dump()
    if not isinstance(goal, dict):
        return "<fixed>"
    share, tiers = (len(goal.keys() & kind.model_fields) for kind in (ShareOfRunGoal, TwoTierGoal))
    return "<share>" if share > tiers else "<two-tier>"


Goal = Annotated[
    Annotated[Amount, Tag("<fixed>")]
    | Annotated[TwoTierGoal, Tag("<two-tier>")]
    | Annotated[ShareOfRunGoal, Tag("<share>")],
    Discriminator(goal_kind),
]


class Policy(Section):
    """One way to manage the fishery."""

    like: Name | None = Field(default=None, exclude=True)
    """Another policy to start from."""
    capacity: Annotated[Positive, Field(le=1000)] = 1
    """Processing capacity, as a multiple of the volumes under `processing`."""
    goals: dict[Name, Goal] = {}
    """Each stock's escapement goal: a number of fish, a two-tier goal or a share of the run."""
