"""Annual harvest policies and their value, after Bue, Hilborn and Link (2006)."""

from typing import Annotated, Self

from pydantic import Discriminator, Field, Tag, model_validator

from nerka.settings.base import Amount, Name, Number, Positive, Section, Share, Whole
from nerka.settings.policies import RateOf
from nerka.settings.stocks import SampledModel

MOST_STEPS = 1000


class Steps(Section):
    """Evenly spaced numbers, both ends included."""

    first: Amount
    """The first."""
    last: Amount
    """The last."""
    step: Positive
    """The distance between them."""

    @model_validator(mode="after")
    def _are_not_too_many(self) -> Self:
        if (self.last - self.first) / self.step > MOST_STEPS:
            raise ValueError(f"these are more than {MOST_STEPS:,} steps. Give a larger step")
        return self._in_order("first", "last")


Numbers = Annotated[
    Annotated[Steps, Tag("<steps>")]
    | Annotated[list[Amount], Field(min_length=1, max_length=MOST_STEPS), Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<steps>"),
]


def listed(numbers: Steps | list[float]) -> list[float]:
    """The numbers, in rising order."""
    if isinstance(numbers, list):
        return sorted(set(numbers))
    count = int((numbers.last - numbers.first) / numbers.step + 1e-9) + 1
    return [float(f"{numbers.first + index * numbers.step:.12g}") for index in range(count)]


class GridStock(Section):
    """One stock's part in a grid."""

    scale: Positive = 1
    """What the floors and ceilings are multiplied by for this stock."""
    other_catch: Amount = 0
    """The rest of the fishery's yearly catch, which also bears on the price."""
    drift_share: Share = 1
    """The share of the catch that goes to drift nets. Set nets take the rest."""


class PolicyGrid(Section):
    """Every annual rule of some floors and rates, for each stock alone. Only means are kept."""

    floors: Numbers
    """The floors, in fish."""
    rates: Numbers
    """The harvest rates."""
    ceilings: Numbers | None = None
    """Capacities, in fish a year, at each of which to find the best rule. It needs `economics`."""
    rate_of: RateOf = "excess"
    """The form of the rule, as for an annual rule in a policy."""
    models: list[SampledModel] = []
    """The models under which to try each stock. Default: its own."""
    stocks: dict[Name, GridStock] = {}
    """The stocks to try. Default: all."""
    costed_capacity: Amount = 0
    """The capacity, in fish, whose fixed costs are charged to the rules that have no ceiling."""

    @property
    def rules(self) -> int:
        """How many rules each stock is tried under."""
        return (
            len(listed(self.floors))
            * len(listed(self.rates))
            * (1 + len(listed(self.ceilings or [])))
        )


class WholesalePrice(Section):
    """The price a pound: ln P = intercept + elasticity ln(the whole catch in tonnes) + error."""

    intercept: Annotated[Number, Field(ge=-30, le=30)]
    """The log price at one tonne."""
    elasticity: Annotated[Number, Field(gt=-1, le=0)] = 0
    """The change in log price with log catch."""
    sd: Annotated[Amount, Field(le=2)] = 0
    """The standard deviation of the error. Only means are reported, so its mean is used."""


class Line(Section):
    """One price from another: intercept + slope x."""

    intercept: Number = 0
    """In money a pound."""
    slope: Amount
    """The factor."""


class Plant(Section):
    """A typical processor."""

    fish: Positive
    """The fish that it can take in a year."""
    recovery: Share
    """Finished weight as a share of round weight."""
    fixed_cost: Amount
    """Its overhead for a year."""
    cost_per_lb: Amount
    """Its cost for each round pound, apart from the fish."""


class Fleet(Section):
    """A typical permit."""

    pounds_per_permit: Positive
    """The round pounds that it can land in a year."""
    fixed_cost: Amount
    """Its costs for a year."""
    variable_share: Share
    """The share of its gross that goes to crew and taxes."""


class Sensitivity(Section):
    """Other values at which to work out the best capacity again."""

    shore_share: list[Share] = []
    """For `shore_share`."""
    drift_pounds_per_permit: list[Positive] = []
    """For the drift fleet's `pounds_per_permit`."""
    set_pounds_per_permit: list[Positive] = []
    """For the set nets' `pounds_per_permit`."""


class Economics(Section):
    """Yearly prices and costs, for `policy_grid` and `dynamic_programming`."""

    currency: Name = "dollars"
    """The name of the money."""
    pounds_per_fish: Annotated[Positive, Field(le=1000)]
    """The round weight of a fish."""
    discount_rate: Share = 0.07
    """A year. The first year is discounted once."""
    wholesale: WholesalePrice
    """The wholesale price."""
    exvessel: Line
    """The ex-vessel price, from the wholesale price."""
    shore: Plant
    """A shore-based plant."""
    floating: Plant
    """A floating processor."""
    shore_share: Share
    """The share of the catch that shore-based plants take."""
    processors_pay_for_fish: bool = True
    """Whether the ex-vessel price is among the processors' costs in a grid."""
    drift: Fleet
    """The drift nets."""
    set: Fleet
    """The set nets."""
    sensitivity: Sensitivity = Sensitivity()
    """Sensitivities of the best capacity."""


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
