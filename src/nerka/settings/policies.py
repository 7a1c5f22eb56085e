"""A study's harvest policies and their escapement goals."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator
from pydantic.json_schema import SkipJsonSchema

from nerka.settings.annual import Schedule
from nerka.settings.base import Amount, Name, Positive, Section, Sentence, Share, Whole

WORDS = {"label", "description"}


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


RateOf = Literal["excess", "run"]


class AnnualRule(Section):
    """A catch for the year, set from the true run, in place of daily management of the stock."""

    floor: Amount = 0
    """The run, or the fish, that the rule leaves alone."""
    rate: Share
    """The harvest rate. With 1 the floor is a fixed escapement."""
    ceiling: Amount | None = None
    """The largest catch. Default: no limit."""
    rate_of: RateOf = "excess"
    """With `excess` the catch is rate x (run - floor). With `run` it is rate x run - floor."""


GOAL_KINDS: dict[str, type[Section]] = {
    "<two-tier>": TwoTierGoal,
    "<share>": ShareOfRunGoal,
    "<annual>": AnnualRule,
}


def goal_kind(goal: object) -> str:
    """Which kind of goal a value is, by its keys. The brackets mark it as no key of a study."""
    keys = dict(goal).keys() if isinstance(goal, dict | Section) else None
    if keys is None:
        return "<fixed>"
    return max(GOAL_KINDS, key=lambda kind: len(keys & GOAL_KINDS[kind].model_fields))


Goal = Annotated[
    Annotated[Amount, Tag("<fixed>")]
    | Annotated[TwoTierGoal, Tag("<two-tier>")]
    | Annotated[ShareOfRunGoal, Tag("<share>")]
    | Annotated[AnnualRule, Tag("<annual>")],
    Discriminator(goal_kind),
]


class Reestimation(Section):
    """Fixed goals that are reviewed from the data so far, by a least-squares Ricker."""

    every_years: Annotated[Whole, Field(ge=1)]
    """Years between reviews. The first comes that many years in."""
    stocks: list[Name] = []
    """The stocks to review. Default: all with a fixed goal."""
    multiple: Annotated[Positive, Field(le=10)] = 1
    """The new goal, as a multiple of the estimated Smsy."""
    last_broods: Annotated[Whole, Field(ge=10)] | None = None
    """How many of the latest broods are used. Default: all, real and simulated."""
    most_factor: Annotated[Positive, Field(ge=1)] = 4
    """The most by which a goal may come to be multiplied or divided."""


class GoalFunction(Section):
    """Your own Python function, which sets goals or catches each year from a `nerka.History`."""

    file: str | None = None
    """The path of its file. Running or checking the study runs this file, in its own folder."""
    source: str | None = None
    """Or the code itself. With it, `file` only gives a name and a folder."""
    name: str = "goals"
    """The function's name."""
    uses: SkipJsonSchema[dict[str, str] | None] = None
    """Filled in when the function is tried: a hash of each other file that it reads."""

    @model_validator(mode="after")
    def _has_code(self) -> Self:
        if self.file is None and self.source is None:
            raise ValueError("give 'file'")
        return self


class Policy(Section):
    """One way to manage the fishery."""

    like: Name | None = Field(default=None, exclude=True)
    """Another policy to start from."""
    label: Name | None = None
    """What the report calls it. Default: its name. It does not pass through `like`."""
    description: Sentence = ""
    """A sentence on where it comes from, or what it is for. Nor does this."""
    capacity: Annotated[Positive, Field(le=1000)] = 1
    """Processing capacity, as a multiple of the volumes under `processing`."""
    goals: dict[Name, Goal] = {}
    """Each stock's goal: a number of fish, two tiers, a share of the run, or an annual rule."""
    rules: dict[Name, Schedule] = {}
    """Each annual fishery's control rule, or a list of them that changes with the years."""
    reestimate: Reestimation | None = None
    """Review the fixed goals as data come in."""
    function: GoalFunction | None = None
    """Set stocks' goals and fisheries' catches each year. Each holds until it gives another."""

    @model_validator(mode="after")
    def _changes_one_way(self) -> Self:
        if self.reestimate and self.function:
            raise ValueError("it has both 'reestimate' and 'function'. Keep one")
        return self

    def terms(self) -> dict[str, Any]:
        """All that decides its results."""
        return self.model_dump(exclude=WORDS)

    def as_written(self) -> dict[str, Any]:
        """Its values, for a study file."""
        return self.model_dump(exclude_defaults=True, exclude={"function": {"uses"}})
