"""The study's `hindcast`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from nerka.settings import schema
from nerka.settings.base import Name, Number, Section, Whole, Year
from nerka.settings.consistency import unknown
from nerka.settings.files import CountsFile
from nerka.settings.policies import Goal
from nerka.settings.schema import Problems
from nerka.tables import Layout, layout

TABLES = {
    "hindcast": layout("year stock$", "observed simulated"),
    "hindcast_summary": layout(
        "variant$ stock$", "seasons median_abs_log_ratio mean_abs_log_ratio median_log_ratio"
    ),
    "hindcast_tuning": layout(
        "year stock$", "observed fold tuned_on_other_years tuned_on_all_years"
    ),
    "tuned_rates": layout("area$ stock$", "rate factor tuned_rate"),
    "historical_regressions": layout(
        "stock$ response$ term$", "estimate standard_error p_value years"
    ),
}


class Tuning(Section):
    """Tuning each area's harvest rates to the hindcast. It changes no other result."""

    folds: Annotated[Whole, Field(ge=2, le=20)] = 5
    """The years fall into this many runs. Each is judged by rates tuned on the others."""
    most_factor: Annotated[Number, Field(gt=1, le=100)] = 4
    """The most by which an area's fishing pressure may be multiplied or divided."""


class Regressions(Section):
    """Past escapements and their timing, regressed on each run's size and timing."""

    stocks: list[Name] = []
    """The stocks. Default: all."""
    first_year: Year | None = None
    """The first season. Default: the arrival library's first."""
    last_year: Year | None = None
    """The last season. Default: the arrival library's last."""


class Hindcast(Section):
    """Past seasons, managed again with their real runs, arrivals and goals."""

    first_year: Year
    """The first season."""
    last_year: Year
    """The last season."""
    goals: dict[Year, dict[Name, Goal]] = {}
    """Goals by the year in which they came into force. Each holds until it is changed."""
    goals_table: CountsFile | None = None
    """More such goals, in a table with the columns `year`, `stock` and `goal`."""
    tuning: Tuning | None = None
    """Default: no tuning."""
    regressions: Regressions | None = None
    """Default: none."""

    @model_validator(mode="after")
    def _has_years_enough(self) -> Self:
        self._in_order("first_year", "last_year")
        if self.tuning and len(self.years) < self.tuning.folds:
            raise ValueError(
                f"{len(self.years)} years cannot make {self.tuning.folds} folds. Give fewer"
            )
        return self

    @property
    def years(self) -> range:
        """The seasons."""
        return range(self.first_year, self.last_year + 1)

    @property
    def earlier_years(self) -> range:
        """As many seasons again, just before them."""
        return range(self.first_year - len(self.years), self.first_year)


class Study(schema.Study):
    """A study that can ask for a hindcast."""

    hindcast: Hindcast | None = None
    """Ask for a hindcast. It needs `arrivals.observed`."""

    def problems(self) -> Problems:
        yield from super().problems()
        if (hindcast := self.hindcast) is None:
            return
        path = ("hindcast",)
        if self.arrivals.observed is None or not self.areas:
            yield (
                path,
                "it needs 'arrivals.observed' and 'areas'. Add them, or set 'hindcast: null'.",
            )
        for year, goals in hindcast.goals.items():
            yield from unknown((*path, "goals", str(year)), goals, self.stocks, "stock")
        if hindcast.regressions:
            stocks = hindcast.regressions.stocks
            yield from unknown((*path, "regressions", "stocks"), stocks, self.stocks, "stock")

    def tables(self) -> dict[str, Layout]:
        names = []
        if self.hindcast:
            names += ["hindcast", "hindcast_summary"]
            names += ["hindcast_tuning", "tuned_rates"] * bool(self.hindcast.tuning)
            names += ["historical_regressions"] * bool(self.hindcast.regressions)
        return super().tables() | {name: TABLES[name] for name in names}
