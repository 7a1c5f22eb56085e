"""A study's stocks: their data, recruitment, ages and timing."""

import math
import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, field_validator, model_validator

from nerka.errors import InputError
from nerka.reading.options import canonical_role
from nerka.study.base import Amount, Name, Number, Positive, Section, Share, Whole, Year
from nerka.study.files import CountsFile

OLDEST_AGE = 12
# Published age tables are rounded to two places, so their rows miss 1 by a hundredth or two.
AGE_TOLERANCE = 0.0201

Lag = Annotated[Whole, Field(ge=0, le=60)]
OneOrList = Annotated[
    Annotated[Amount, Tag("<one>")] | Annotated[list[Amount], Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<one>"),
]


def total_age(age: str) -> int:
    """Years from brood to return, for a European age ('1.3' is 5) or a total age ('5')."""
    if european := re.fullmatch(r"(\d)\.(\d)", age, re.ASCII):
        years = int(european[1]) + int(european[2]) + 1
    else:
        years = int(age) if re.fullmatch(r"\d{1,2}", age, re.ASCII) else 0
    if not 1 <= years <= OLDEST_AGE:
        raise ValueError(
            f"'{age}' is not an age. Give a European age such as 1.3, "
            f"or a total age from 1 to {OLDEST_AGE}"
        )
    return years


def _role(name: str) -> str:
    try:
        return canonical_role(name)
    except InputError as error:
        raise ValueError(str(error).rstrip(".")) from None


class Table(CountsFile):
    """A stock's table, and whatever the reader cannot tell from it."""

    stock: str | None = None
    """The stock's name in the table. Default: its name in the study."""
    columns: dict[Annotated[str, AfterValidator(_role)], str] = {}
    """The header of the column for a role, such as `recruits`. An empty header means none."""
    layout: Literal["brood", "run"] | None = None
    """Whether the rows are brood years or calendar years."""
    age: Annotated[Whole, Field(ge=1, le=OLDEST_AGE)] | None = None
    """The one age at which all fish return, for a run table without ages."""


class Uniform(Section):
    """A flat prior."""

    min: Annotated[Amount, Field(le=10)]
    """Its lower end."""
    max: Annotated[Positive, Field(le=10)]
    """Its upper end."""

    @model_validator(mode="after")
    def _has_width(self) -> Self:
        if self.min >= self.max:
            raise ValueError(f"min ({self.min:g}) must be below max ({self.max:g})")
        return self


class EquilibriumPrior(Section):
    """A normal prior on the unfished equilibrium, cut off at zero."""

    mean: Positive | None = None
    """In fish. Default: the mean of the largest fifth of the fitted broods' recruits."""
    cv: Annotated[Positive, Field(le=100)] = 0.5
    """The standard deviation as a share of the mean."""


class Priors(Section):
    """Priors for `ricker` and `ricker-regime`. Both regimes have the same ones."""

    a: Uniform = Uniform(min=0, max=5)
    """Log recruits per spawner at low density."""
    b: EquilibriumPrior = EquilibriumPrior()
    """The unfished equilibrium."""
    sigma: Uniform = Uniform(min=0.1, max=2)
    """The standard deviation of log recruitment."""


class Normal(Section):
    """A normal distribution, cut off at zero."""

    mean: Amount
    """Its mean before the cut."""
    sd: Amount = 0
    """Its standard deviation before the cut."""


class StatedParameters(Section):
    """The Ricker parameters of a stock without data."""

    a: Normal
    """Log recruits per spawner at low density."""
    b: Normal
    """The unfished equilibrium, in fish."""
    sigma: Normal
    """The standard deviation of log recruitment."""

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        if self.b.mean < 1:
            raise ValueError(f"b.mean is {self.b.mean:g}. Give the equilibrium in fish")
        for name, normal, most in (("a", self.a, 10), ("sigma", self.sigma, 3)):
            if max(normal.mean, normal.sd) > most:
                raise ValueError(f"{name} is on the log scale: keep its mean and sd to {most}")
        return self


class ParameterCVs(Section):
    """How far the draws of `ricker-mle` spread about the estimates, as shares of them."""

    a: Share
    """The CV of a."""
    b: Share
    """The CV of b."""
    sigma: Share
    """The CV of sigma."""


class Timing(Section):
    """When a stock arrives, for the synthetic arrival library."""

    peak_day: Number
    """The mean day of the year of the peak."""
    peak_sd: Annotated[Amount, Field(le=100)]
    """The standard deviation of the peak between seasons, in days."""
    spread_days: Annotated[Number, Field(ge=0.01)]
    """The standard deviation of arrivals about the peak within a season."""


class Stock(Section):
    """One spawning population."""

    model: Literal["ricker-regime", "ricker", "ricker-mle", "stated"] = "ricker"
    """The spawner-recruit model."""
    data: Table | None = None
    """The stock's table. Every model but `stated` needs one."""
    first_brood: Year | None = None
    """The first brood year to fit. Default: `fitting.first_brood`."""
    last_brood: Year | None = None
    """The last brood year to fit. Default: `fitting.last_brood`."""
    priors: Priors = Priors()
    """Priors for the Bayesian models."""
    cv: ParameterCVs | None = None
    """The spread of the draws, for `ricker-mle`."""
    parameters: StatedParameters | None = None
    """The parameters, for `stated`."""
    ages: dict[str, Share]
    """The share of recruits that return at each age, European (1.3) or total (5)."""
    start_escapement: OneOrList | None = None
    """Spawners before the first year: one number for every year, or a list, oldest first, as
    long as the oldest age. Default: the table's escapements."""
    district: Name | None = None
    """The home district. Its stocks share daily arrival noise. Default: none shared."""
    timing: Timing | None = None
    """When the stock arrives. The synthetic arrival library needs it."""
    travel_days: Lag = 0
    """Days from leaving the district to being counted."""
    count_lag_days: Lag | None = None
    """Days until the manager knows of fish that left the district. Default: `travel_days`."""
    timing_known: bool = False
    """Whether the manager shifts the daily targets to suit an early or a late season."""

    @field_validator("ages")
    @classmethod
    def _ages_sum_to_one(cls, ages: dict[str, float]) -> dict[str, float]:
        for age in ages:
            total_age(age)
        if abs(sum(ages.values()) - 1) > AGE_TOLERANCE:
            shares = ", ".join(f"{age}: {share:g}" for age, share in ages.items())
            raise ValueError(
                f"the shares sum to {sum(ages.values()):.4g} ({shares}). Make them sum to 1, "
                "within 0.02; null removes an inherited age"
            )
        return ages

    @model_validator(mode="after")
    def _has_what_its_model_needs(self) -> Self:
        for key, model in (("parameters", "stated"), ("cv", "ricker-mle")):
            if self.model == model and getattr(self, key) is None:
                raise ValueError(f"model '{model}' needs '{key}', with a, b and sigma. Add it")
            if self.model != model and getattr(self, key) is not None:
                raise ValueError(
                    f"'{key}' is for model '{model}', and would do nothing for '{self.model}'. "
                    f"Remove it, with '{key}: null' if it is inherited"
                )
        if self.data is None and self.model != "stated":
            raise ValueError(f"model '{self.model}' needs 'data'. Add it, or use model 'stated'")
        if self.data is None and self.start_escapement is None:
            raise ValueError("a stock without data needs 'start_escapement'. Add it, in fish")
        start, oldest = self.start_escapement, self.oldest_age
        if isinstance(start, list) and len(start) != oldest:
            raise ValueError(
                f"start_escapement lists {len(start)} years, and the oldest age is {oldest}. "
                f"Give {oldest} numbers, or one for all"
            )
        return self._in_order("first_brood", "last_brood")

    @property
    def oldest_age(self) -> int:
        """The greatest total age at which any fish return."""
        return max(total_age(age) for age, share in self.ages.items() if share > 0)

    @property
    def age_shares(self) -> list[float]:
        """The share of recruits at each total age from 0 to the oldest, rescaled to sum to 1."""
        shares = [
            math.fsum(share for age, share in self.ages.items() if total_age(age) == years)
            for years in range(self.oldest_age + 1)
        ]
        return [share / math.fsum(shares) for share in shares]
