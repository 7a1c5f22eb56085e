"""A study's fishery: the season, the areas, processing and prices."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from nerka.settings.base import Amount, Day, Name, Number, Positive, Section, Share, Whole, Year
from nerka.settings.dates import date_of
from nerka.settings.files import CountsFile


class DayRange(Section):
    """Days, both ends included. Each is a date, as `4 July`, or its day of the year, as 185."""

    first_day: Day
    """The first day."""
    last_day: Day
    """The last day."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        return self._in_order("first_day", "last_day")

    @property
    def dates(self) -> str:
        """Such as '20 June to 17 July'."""
        return f"{date_of(self.first_day)} to {date_of(self.last_day)}"

    @property
    def days(self) -> range:
        """The days of the year."""
        return range(self.first_day, self.last_day + 1)


class ForecastError(Section):
    """The log of the preseason forecast over the true run, which is normal."""

    mean: Annotated[Number, Field(ge=-5, le=5)] = 0
    """Its mean."""
    sd: Annotated[Amount, Field(le=5)] = 0
    """Its standard deviation."""


class Season(DayRange):
    """The days on which fish arrive, and how long they can be caught."""

    residence_days: Annotated[Whole, Field(ge=1, le=30)] = 2
    """Days for which a fish can be caught, its day of arrival included."""
    closure_window: DayRange | None = None
    """The days over which closures are counted. Default: the whole season."""
    forecast_error: ForecastError = ForecastError()
    """The error of the forecast that a share-of-run goal starts from. Default: none."""


class SyntheticArrivals(Section):
    """A library of seasons drawn from each stock's `timing`."""

    seasons: Annotated[Whole, Field(ge=1, le=5000)] = 1000
    """How many seasons to draw."""
    shared_timing: Share = 0.7
    """The share of the variance of the peak day that is common to all stocks."""
    daily_sd: Annotated[Amount, Field(le=5)] = 0.7
    """The standard deviation of the daily noise, on the log scale."""


class ObservedArrivals(CountsFile):
    """A library of past seasons, from a table of daily catch and escapement."""

    columns: dict[Literal["year", "day", "date", "kind", "stock", "district", "fish"], str] = {}
    """The header of any column that is not named after its role."""
    kind: Literal["escapement", "catch", "arrivals"] | None = None
    """What is counted, in a table with no column for it."""
    stock: str | None = None
    """Whose fish they are, in a table with no column for it. Default: the study's only stock."""
    stock_names: dict[Name, str] = {}
    """The table's name for a stock, where it is not the study's."""
    district_names: dict[Name, str] = {}
    """The table's name for a district, where it is not the study's."""
    first_year: Year | None = None
    """The first season to use. Default: the table's first."""
    last_year: Year | None = None
    """The last season to use. Default: the table's last."""

    @model_validator(mode="after")
    def _years_run_forward(self) -> Self:
        return self._in_order("first_year", "last_year")


class Arrivals(Section):
    """The library of seasons from which each simulated year takes its daily arrivals."""

    synthetic: SyntheticArrivals = SyntheticArrivals()
    """Settings of the synthetic library."""
    observed: ObservedArrivals | None = None
    """Past seasons to use in its place."""


class OpeningRule(Section):
    """An area opens on the days when all of this holds. With no stocks it is always open."""

    ahead: list[Name] = []
    """Stocks whose count must have reached the day's target."""
    behind: list[Name] = []
    """Stocks whose count must be short of the day's target."""


class Area(Section):
    """A place that the manager opens or closes each day."""

    district: Name | None = None
    """The district to which its catch is credited. Default: the area's own name."""
    opens_when: OpeningRule
    """The rule for opening it."""
    rates: Annotated[dict[Name, Share], Field(min_length=1)]
    """The share of each stock's fish present that a day's opening catches."""


class Hiring(Section):
    """Processors hire to suit the run, and work below capacity when short of hands."""

    base_workers: Amount
    """Workers hired whatever the run."""
    workers_per_million_fish: Amount
    """Further workers for each million fish in the total run."""
    full_workers: Positive
    """Workers needed to run at capacity."""
    forecast_error: ForecastError | None = None
    """The error of the forecast on which they hire. Default: they know the run."""


class Product(Section):
    """Something made from the catch."""

    recovery: Annotated[Share, Field(gt=0)]
    """Finished weight as a share of round weight."""
    daily_max_lb: Amount | None = None
    """The most round pounds a day at capacity 1. The last product in `order` has no limit."""


class MixTier(Section):
    """How a day's volume is divided, for volumes above the tier before."""

    up_to_lb: Positive | None = None
    """The tier's greatest volume, in round pounds at capacity 1. The last tier has none."""
    shares: dict[Name, Share] = {}
    """The share that each product takes of what those before it in `order` left."""


class MinimumPack(Section):
    """Late in a season, everything goes to one product until enough of it is made."""

    product: Name
    """The product."""
    after_day: Day
    """The rule holds after this day."""
    round_lb: Amount
    """The season's total that is enough, in round pounds. Capacity does not scale it."""


class Processing(Section):
    """The plants that take the catch."""

    pounds_per_fish: Annotated[Positive, Field(le=1000)]
    """The round weight of a fish."""
    daily_limit_lb: Positive | None = None
    """The most round pounds a day at capacity 1. The excess escapes. Default: no limit."""
    smoothing_days: Annotated[Whole, Field(ge=1, le=15)] = 3
    """The odd number of days over which a day's catch is spread."""
    hiring: Hiring | None = None
    """How staffing follows the run. Default: always fully staffed."""
    products: dict[Name, Product] = {}
    """The products, by name."""
    order: list[Name] = []
    """Every product, in order of first call on the fish. The last takes the rest."""
    mix: list[MixTier] = []
    """Tiers of daily volume, smallest first. Default: all goes to the last product."""
    minimum_pack: MinimumPack | None = None
    """A floor on one product's total for the season."""

    @field_validator("smoothing_days")
    @classmethod
    def _is_centred(cls, days: int) -> int:
        if days % 2 == 0:
            raise ValueError(f"found {days}. A centred mean needs an odd number of days")
        return days

    @field_validator("mix")
    @classmethod
    def _tiers_rise(cls, mix: list[MixTier]) -> list[MixTier]:
        tops = [tier.up_to_lb or 0 for tier in mix[:-1]]
        if mix and (mix[-1].up_to_lb is not None or 0 in tops or tops != sorted(set(tops))):
            raise ValueError("give every tier but the last an up_to_lb, each above the one before")
        return mix

    @property
    def products_in_order(self) -> list[str]:
        """`order`, which a lone product can do without."""
        return self.order or list(self.products)


class Demand(Section):
    """A wholesale price a pound: ln P = intercept + elasticity ln(finished pounds / unit_lb)."""

    intercept: Annotated[Number, Field(ge=-30, le=30)]
    """The log price when one unit is made."""
    elasticity: Annotated[Number, Field(ge=-1, le=0)] = 0
    """The change in log price with log quantity."""
    unit_lb: Annotated[Number, Field(ge=1)] = 1
    """The pounds in a unit of quantity."""


class ExVessel(Section):
    """What harvesters are paid, from the wholesale value of each product."""

    shares: dict[Name, Share] = {}
    """The share of each product's wholesale value that is passed on."""
    offset: Number = 0
    """An amount added each season."""
    floor_per_lb: Amount = 0
    """The least that is paid for a round pound."""


class Prices(Section):
    """The value of the season's production."""

    currency: Name = "dollars"
    """The name of the unit in which revenue is reported."""
    inflation: Positive = 1
    """The factor from the money of these equations to `currency`."""
    wholesale: dict[Name, Demand]
    """The price of each product."""
    exvessel: ExVessel
    """The harvesters' part."""
