"""Prices and costs by the year, after Bue, Hilborn and Link (2006)."""

from typing import Annotated, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from nerka.settings.base import Amount, Name, Number, Positive, Section, Share
from nerka.settings.schema import Study

MOST_STEPS = 1000
TONNES_A_POUND = 0.45359237e-3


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

    @property
    def price_factor(self) -> float:
        """The mean wholesale price a pound is this, times the whole catch to the elasticity."""
        price, tonnes_a_fish = self.wholesale, self.pounds_per_fish * TONNES_A_POUND
        return float(np.exp(price.intercept + price.sd**2 / 2) * tonnes_a_fish**price.elasticity)


class ValuedStudy(Study):
    """A study with yearly prices and costs."""

    economics: Economics | None = None
    """Prices and costs, for the analyses of annual rules."""
