"""The study's `dynamic_programming`."""

from typing import Annotated

from pydantic import Field

from nerka.settings.base import Amount, Name, Number, Positive, Section, Share, Whole
from nerka.settings.consistency import unknown
from nerka.settings.economics import Line, Numbers, ValuedStudy
from nerka.settings.schema import Problems
from nerka.tables import Layout, layout

TABLES = {
    "optimal_catch": layout("objective$ run", "catch"),
    "optimal_capacity": layout("objective$ capacity run", "present_value best"),
    "aggregate_curve": layout("curve$", "alpha beta sigma"),
}


class ProcessorMargin(Section):
    """The processors' profit in dynamic programming. They always pay for their fish."""

    price: Line
    """What they get for a round pound, from the ex-vessel price."""
    cost_per_lb: Amount
    """Their cost for each round pound, apart from the fish."""
    fixed_cost_per_fish: Amount
    """Their overhead for each fish of capacity."""


class DynamicProgramming(Section):
    """The best catch at each run, from one generation to the next, for stocks summed into one."""

    stocks: list[Name] = []
    """The stocks to sum, over the broods that they all have. Default: all."""
    alpha: Annotated[Number, Field(gt=0, le=1000)] | None = None
    """Recruits per spawner at low density, in place of the fitted Beverton-Holt value."""
    refit_beta: bool = False
    """Whether the asymptote is then fitted again, or kept."""
    sigma: Annotated[Amount, Field(le=3)] | None = None
    """The standard deviation of log recruitment. Default: that of the fit's residuals."""
    largest_run: Positive
    """The top of the grid, in fish."""
    steps: Annotated[Whole, Field(ge=10, le=1000)] = 200
    """Steps of the grid, of runs and of escapements."""
    discount_rate: Annotated[Share, Field(ge=0.001)] = 0.07
    """A generation."""
    capacities: Numbers | None = None
    """The capacities to try for the profit objectives, which also need `economics`."""
    start_runs: list[Positive] = []
    """Present runs at which to value each capacity. Their mean value decides the best.
    Default: half of `largest_run`."""
    processor: ProcessorMargin | None = None
    """Needed for the processors' objective."""


class Study(ValuedStudy):
    """A study that can ask for dynamic programming."""

    dynamic_programming: DynamicProgramming | None = None
    """Ask for the best catch at each run."""

    def problems(self) -> Problems:
        yield from super().problems()
        if (settings := self.dynamic_programming) is None:
            return
        path, with_data = (
            ("dynamic_programming",),
            [name for name, stock in self.stocks.items() if stock.data],
        )
        yield from unknown(
            (*path, "stocks"), settings.stocks or list(self.stocks), with_data, "stock with data"
        )
        if (settings.capacities or settings.processor) and not (
            self.economics and settings.capacities
        ):
            yield (
                path,
                "the profit objectives need 'capacities', and the study's 'economics'. Add them.",
            )
        if max(settings.start_runs, default=0) > settings.largest_run:
            yield (*path, "start_runs"), "one is above 'largest_run'. Raise that."

    def tables(self) -> dict[str, Layout]:
        return super().tables() | (TABLES if self.dynamic_programming else {})
