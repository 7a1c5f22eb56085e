"""The study's `goal_analysis`, which every stock with a fit or with data gets."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from nerka.settings import schema
from nerka.settings.base import Amount, Name, Section, Share, Whole
from nerka.settings.consistency import unknown
from nerka.settings.schema import Problems
from nerka.settings.stocks import SampledModel
from nerka.settings.variants import with_model
from nerka.tables import Layout, layout

Tier = Literal["20-60", "15-65", "5-65", "25-75"]
_INTERVAL = "q2.5 q50 q97.5"
TABLES = {
    "reference_points": layout(
        "stock$ model$ quantity$", f"{_INTERVAL} regime$ expectation$ draws_left_out"
    ),
    "profiles": layout("stock$ model$ profile$ share spawners", "probability expectation$"),
    "expected_yield": layout(
        "stock$ model$ regime$ spawners", f"mean {_INTERVAL} expectation$ mean_unstable"
    ),
    "goal_ranges": layout(
        "stock$ model$ method$", "low high chance_at_low chance_at_high contrast expectation$"
    ),
    "least_squares": layout(
        "stock$ quantity$", f"estimate {_INTERVAL} expectation$ resamples_left_out"
    ),
    "model_comparison": layout(
        "stock$ model$",
        "elpd_loo elpd_difference difference_error doubtful_broods elpd_ahead ahead_difference "
        "ahead_difference_error ahead_doubtful_broods broods",
    ),
    "fitted_broods": layout("stock$ model$ brood_year", f"spawners recruits residual {_INTERVAL}"),
    "escapements": layout("stock$ year", "escapement"),
    "goal_notes": layout("stock$ model$", "note$"),
}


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


class Study(schema.Study):
    """A study with the settings of its goal analysis."""

    goal_analysis: GoalAnalysis = GoalAnalysis()
    """Settings of the reference points and goal ranges."""

    def problems(self) -> Problems:
        yield from super().problems()
        yield from unknown(
            ("goal_analysis", "goals"), self.goal_analysis.goals, self.stocks, "stock"
        )

    def goals_of(self, stock: str) -> dict[str, object]:
        own = {f"goal_analysis.goals.{stock}": self.goal_analysis.goals.get(stock)}
        return super().goals_of(stock) | own

    def variants(self) -> dict[str, schema.Study]:
        return super().variants() | {
            f"model/{model}/{name}": with_model(self, name, model)
            for model in self.goal_analysis.other_models
            for name, stock in sorted(self.stocks.items())
            if stock.data
        }

    def tables(self) -> dict[str, Layout]:
        known = any(stock.model != "none" or stock.data for stock in self.stocks.values())
        return super().tables() | (TABLES if known else {})
