"""The sections of a study that ask for a further analysis."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from nerka.settings.base import Amount, Name, Number, Positive, Section, Share, Whole, Year
from nerka.settings.files import CountsFile, TableFile
from nerka.settings.policies import Goal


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


class CapacityChoice(Section):
    """Each policy at several capacities, to find the one that processors would build."""

    capacities: Annotated[
        list[Annotated[Positive, Field(le=1000)]], Field(min_length=1, max_length=50)
    ]
    """The capacities to try."""
    days_on_limits: Amount = 2
    """The days on limits a season that processors put up with."""


class EmergencyOrder(Section):
    """One stock in one area, managed through single seasons of set sizes and timings."""

    stock: Name
    """The stock. Its `timing` and lags are used, with the study's `season` and `manager`."""
    goal: Positive
    """The escapement goal."""
    rate: Share
    """The share of the fish present that a day's opening catches."""
    runs: Annotated[list[Positive], Field(min_length=1, max_length=100)]
    """The run sizes."""
    timings: Annotated[
        list[Annotated[Number, Field(ge=-60, le=60)]], Field(min_length=1, max_length=100)
    ]
    """Days by which the peak is later than the manager expects."""


class ReferenceColumn(Section):
    """How a published column becomes one of nerka's: its value times `scale`, plus `offset`."""

    column: str
    """The column of nerka's table."""
    scale: Number = 1
    """The factor."""
    offset: Number = 0
    """What is then added."""


class Reference(TableFile):
    """A published table, to set beside one of the study's own."""

    table: str
    """The name of the study's table."""
    where: dict[str, str] = {}
    """Labels that all the published rows share, and that the file therefore leaves out."""
    columns: dict[str, ReferenceColumn] = {}
    """The file's columns whose name or unit is not that of the study's table."""
    ignore: list[str] = []
    """The file's columns that are not to be compared."""
