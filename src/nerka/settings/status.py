"""The benchmarks against which a stock's spawners are judged."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from nerka.settings.base import Name, Positive, Section, Year

POINTS = ("s_gen", "s_msy", "s_max")
Multiple = Annotated[Positive, Field(le=100)]


def _number_is_fish(given: object) -> object:
    return given if isinstance(given, dict | Section) else {"fish": given}


class Level(Section):
    """A number of spawners, or a multiple of each replicate's own reference point."""

    fish: Positive | None = None
    """That number. It can also stand alone."""
    s_gen: Multiple | None = None
    """A multiple of Sgen."""
    s_msy: Multiple | None = None
    """A multiple of Smsy."""
    s_max: Multiple | None = None
    """A multiple of Smax."""

    @property
    def terms(self) -> list[tuple[str, float]]:
        """What it is a multiple of, and that multiple. There is one at most."""
        return [(key, value) for key in Level.model_fields if (value := getattr(self, key))]

    @model_validator(mode="after")
    def _is_one_thing(self) -> Self:
        if len(self.terms) > 1 or not (self.terms or getattr(self, "stocks", None)):
            raise ValueError("give one of 'fish', 's_gen', 's_msy' and 's_max'")
        return self


class Benchmark(Level):
    """A level for every stock, and those of any stocks that have their own."""

    stocks: dict[Name, Annotated[Level, BeforeValidator(_number_is_fish)]] = {}
    """By stock."""

    def of(self, stock: str) -> tuple[str, float] | None:
        """A stock's, as in `terms`."""
        return next(iter(self.stocks.get(stock, self).terms), None)


Benchmarks = Annotated[
    dict[Name, Annotated[Benchmark, BeforeValidator(_number_is_fish)]], Field(max_length=10)
]


class Years(Section):
    """Calendar years, both ends included."""

    first_year: Year | None = None
    """The first. Default: the first simulated."""
    last_year: Year | None = None
    """The last. Default: the last simulated."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        return self._in_order("first_year", "last_year")

    def among(self, first_year: int) -> slice:
        """Their places, in years that begin with `first_year`."""
        stop = self.last_year and max(self.last_year + 1 - first_year, 0)
        return slice(max((self.first_year or 0) - first_year, 0), stop)
