"""The settings of the escapement goal analysis, which every fitted stock gets."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from nerka.settings.base import Amount, Name, Section, Share, Whole
from nerka.settings.stocks import SampledModel

Tier = Literal["20-60", "15-65", "5-65", "25-75"]


class GoalRange(Section):
    """An escapement goal as a range, in fish."""

    low: Amount
    """Its lower bound."""
    high: Amount
    """Its upper bound."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        return self._in_order("low", "high")


class GoalAnalysis(Section):
    """Reference points, profiles and goal ranges. Changing it simulates nothing."""

    expectation: Literal["mean", "median"] = "mean"
    """Whether reference points are of mean or of median recruitment."""
    other_models: list[SampledModel] = []
    """Models to fit to every stock with data, beside its own, and to compare with it."""
    goals: dict[Name, GoalRange] = {}
    """The goal under review for each stock, to be judged and shaded."""
    probability: Annotated[Share, Field(gt=0)] = 0.7
    """The chance of 90% of MSY that the `profile` goal range must have throughout."""
    percentiles: Tier | None = None
    """The tier of the percentile approach. Default: all four are shown."""
    bootstrap: Annotated[Whole, Field(ge=100, le=100_000)] = 2000
    """Resamples of the least-squares fit's residuals."""
