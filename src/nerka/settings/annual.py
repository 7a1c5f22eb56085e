"""Annual fisheries, their sectors, and the control rules that set their catch."""

from contextlib import suppress
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from nerka.settings.base import Amount, Name, Section, Share, Whole, Year
from nerka.settings.fishery import ForecastError

MOST_POINTS = 50
CURVES = ("rate", "min_rate", "max_rate")


def may_have_points(path: tuple[str, ...]) -> bool:
    """Whether a study's key is a rule's rate or a sector's share."""
    return path[-3::2] in {("sectors", "share"), *(("rules", curve) for curve in CURVES)}


def _rising(points: object) -> object:
    places = []
    for place in points if isinstance(points, dict) else ():
        with suppress(ValueError, TypeError):
            places.append(float(place))
    for before, after in pairwise(places):
        if after <= before:
            raise ValueError(
                f"the points are out of order: {after:,.10g} comes after {before:,.10g}. List "
                "them from the fewest fish to the most"
            )
    return points


Points = Annotated[
    dict[Amount, Share], Field(min_length=1, max_length=MOST_POINTS), BeforeValidator(_rising)
]
Curve = Annotated[
    Annotated[Share, Tag("<one>")] | Annotated[Points, Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, dict) else "<one>"),
]


def points_of(curve: float | dict[float, float]) -> dict[float, float]:
    """A number is one point."""
    return curve if isinstance(curve, dict) else {0: curve}


class Sector(Section):
    """Those who have a part of a fishery's catch. One with no `need` or `share` has the rest."""

    need: Amount | None = None
    """Fish that it is given before any are shared. Needs are met in the order of the sectors."""
    share: Curve | None = None
    """Its share of what needs leave. `{0: 0.23, 110000: 0.5}` is 23% of an allowed catch up to
    110,000, and half of any more."""
    sold: bool | None = None
    """Whether its fish go to `processing` and earn `prices`. Default: unless it has a `need`."""

    @property
    def is_sold(self) -> bool:
        """With the default."""
        return self.need is None if self.sold is None else self.sold

    def share_above(self, fish: float) -> float:
        """Its share of the next fish."""
        bands = points_of(self.share or 0)
        return bands[max(begun)] if (begun := [start for start in bands if start <= fish]) else 0


class AnnualFishery(Section):
    """A fishery whose catch is set once a year, from a forecast of its stocks' summed run."""

    stocks: dict[Name, Share] = {}
    """How vulnerable each is: it is caught at the fishery's rate times this. Default: all, at 1."""
    forecast_error: ForecastError = ForecastError()
    """Of the log of the run that reaches it. Default: none."""
    outcome_cv: Annotated[Amount, Field(le=2)] = 0
    """The CV of a lognormal error in its rate or quota, with mean 1, shared by its stocks."""
    takes: Literal["rate", "quota"] = "rate"
    """With `rate` it takes of the true run the share that the allowed catch is of the forecast.
    With `quota` it takes the allowed catch itself, if the fish are there."""
    sectors: Annotated[dict[Name, Sector], Field(max_length=20)] = {}
    """Who has its catch, in order of priority. Default: one sector, of the fishery's name."""

    @property
    def bands(self) -> list[float]:
        """The allowed catches at which any sector's share changes, from 0."""
        return sorted({0, *(x for s in self.sectors.values() for x in points_of(s.share or 0))})

    @model_validator(mode="after")
    def _gives_out_every_fish(self) -> Self:
        if self.stocks and not any(self.stocks.values()):
            raise ValueError("no stock is vulnerable to it. Give one a number above 0")
        rest = [n for n, s in self.sectors.items() if s.need is None and s.share is None]
        if len(rest) > 1:
            raise ValueError(f"the sectors {rest[0]} and {rest[1]} both have the rest. Give shares")
        for fish in self.bands if self.sectors else ():
            total = sum(sector.share_above(fish) for sector in self.sectors.values())
            if total > 1 + 1e-6 or (total < 1 - 1e-6 and not rest):
                raise ValueError(
                    f"the sectors' shares sum to {total:.4g}{f' above {fish:,.10g}' * bool(fish)}. "
                    "Make them sum to 1; or to less, with one sector that has no need or share"
                )
        return self


class Rule(Section):
    """The catch that a forecast allows: `rate` x (forecast - `escapement`), within the limits.

    A rate is a number, or points by forecast, as in `{17000: 0, 130000: 0.35}`: straight between
    them, and level beyond.
    """

    from_year: Year | None = None
    """In a list: the first year in which it holds. Where several do, the last listed is used."""
    to_year: Year | None = None
    """The last year in which it holds."""
    every_years: Annotated[Whole, Field(ge=1, le=12)] = 1
    """For one line of a cycle: it holds only every so many years, from `from_year`."""
    escapement: Amount | None = None
    """The fish that it leaves alone. Default: none."""
    rate: Curve | None = None
    """The share of the others that it allows. Default: all; or none, if it has only `min_rate`."""
    min_rate: Curve | None = None
    """The least share of the forecast that it allows, whatever the escapement."""
    max_rate: Curve | None = None
    """The greatest share of the forecast. It overrides `min_rate`."""
    max_catch: Amount | None = None
    """The largest catch."""
    max_change: Annotated[Amount, Field(le=100)] | None = None
    """The most by which the allowed catch may differ from last year's, as a share of that. It
    gives way to `max_rate`, to `max_catch` and to a closure."""
    catch_when_closed: Amount = 0
    """What stands in for the allowed catch when the rule allows nothing, up to `max_rate`."""

    @model_validator(mode="after")
    def _is_a_rule(self) -> Self:
        if all(getattr(self, key) is None for key in ("escapement", "max_catch", *CURVES)):
            raise ValueError("give 'escapement' or 'rate'. For no fishing, give 'rate: 0'")
        if self.every_years > 1 and self.from_year is None:
            raise ValueError("'every_years' needs 'from_year', a year of that line. Add it")
        if isinstance(self.min_rate, float) and isinstance(self.max_rate, float):
            self._in_order("min_rate", "max_rate")
        return self._in_order("from_year", "to_year")

    @property
    def own_rate(self) -> float | dict[float, float]:
        """With the default."""
        only_least = self.min_rate is not None and self.escapement is None
        return (0.0 if only_least else 1.0) if self.rate is None else self.rate

    def holds_in(self, year: int) -> bool:
        """By its own years, whatever follows it in a list."""
        first = self.from_year or 0
        return first <= year <= (self.to_year or year) and (year - first) % self.every_years == 0


Schedule = Annotated[
    Annotated[Rule, Tag("<one>")]
    | Annotated[list[Rule], Field(min_length=1, max_length=200), Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<one>"),
]


def rules_of(schedule: Rule | list[Rule] | None) -> list[Rule]:
    """A fishery that a policy has no rule for is closed."""
    return schedule if isinstance(schedule, list) else [schedule or Rule(rate=0)]


def rule_in(rules: list[Rule], year: int) -> int | None:
    """The place of the rule in force."""
    return max((index for index, rule in enumerate(rules) if rule.holds_in(year)), default=None)
