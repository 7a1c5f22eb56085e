"""The optional parts of the operating model: what stocks share, climate, and the manager's eyes."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from nerka.settings.base import Amount, Day, Name, Number, Positive, Section, Share, Whole, Year

Coefficient = Annotated[Number, Field(ge=-1, le=1)]
Correlation = Annotated[
    Annotated[Coefficient, Tag("<one>")]
    | Annotated[Literal["residuals", "pooled"], Tag("<word>")]
    | Annotated[dict[Name, dict[Name, Coefficient]], Tag("<list>")],
    Discriminator(lambda value: {str: "<word>", dict: "<list>"}.get(type(value), "<one>")),
]


class Change(Section):
    """A change that builds up in even steps over some years, and then stays."""

    first_year: Year
    """The first year that it touches."""
    last_year: Year | None = None
    """The year from which it is complete. Default: `first_year`, which makes it a step."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        return self._in_order("first_year", "last_year")

    def progress(self, year: int) -> float:
        """How much of it has happened, from 0 to 1."""
        years = (self.last_year or self.first_year) - self.first_year + 1
        return min(max((year - self.first_year + 1) / years, 0), 1)


class ProductivityChange(Change):
    """A trend or a step in recruits per spawner, by brood year."""

    factor: Annotated[Positive, Field(le=100)]
    """What recruits are multiplied by in the end. The steps are even on the log scale."""
    stocks: list[Name] = []
    """The stocks that it touches. Default: all."""


class TimingShift(Change):
    """A shift in every stock's run timing. The manager goes on expecting the old timing."""

    days: Annotated[Number, Field(ge=-30, le=30)]
    """How much later the fish come in the end. Each year's shift is rounded to whole days."""


class Environment(Section):
    """What the stocks' futures have in common, and how they drift. All is off by default."""

    correlation: Correlation | None = None
    """Of the stocks' deviations: one number for all pairs; `residuals` to estimate each pair;
    `pooled` to draw those estimates toward their mean; or pairs, as `{Wood: {Nushagak: 0.6}}`,
    with 0 for those not given."""
    shared_regimes: Share = 0
    """How far regime shifts come together, from 0 to 1. Each stock's own chain is unchanged."""
    productivity: dict[Name, ProductivityChange] = {}
    """Changes in productivity, by a name of your choice. Their factors multiply."""
    timing: TimingShift | None = None
    """A shift in run timing."""

    def given_correlations(self, stocks: list[str]) -> list[list[float]]:
        """The matrix, where `correlation` is a number or pairs."""
        given = self.correlation

        def between(first: str, second: str) -> float:
            if isinstance(given, dict):
                return given.get(first, {}).get(second, given.get(second, {}).get(first, 0))
            return given if isinstance(given, float) else 0

        return [
            [1 if first == second else between(first, second) for second in stocks]
            for first in stocks
        ]


class OffshoreIndex(Section):
    """A test fishery, which gives an early and noisy index of each stock's run."""

    day: Day
    """The first day of the year on which the manager has it. It serves until the midpoint."""
    sd: Annotated[Amount, Field(le=5)]
    """The standard deviation of the log of the index over the true run."""


class Manager(Section):
    """How the manager judges whether a stock is ahead."""

    threshold: Coefficient = 0
    """How far past the day's target the count must be, as a share of the goal."""
    target_lag_days: Annotated[Whole, Field(ge=0, le=30)] = 0
    """Compare the count with the target of this many days earlier."""
    before_counts: Literal["open", "open_after_first_day", "alternate"] = "open"
    """Whether a stock is taken to be ahead on the days before its first count."""
    count_cv: Annotated[Amount, Field(le=2)] = 0
    """The CV of a lognormal error in the counts, with mean 1, that lasts a stock's season."""
    test_fishery: OffshoreIndex | None = None
    """An index that sets two-tier and share-of-run goals before the midpoint."""
