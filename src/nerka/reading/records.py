"""One stock's history, as read from its table."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nerka.errors import InputError

Floats = NDArray[np.float64]
FEWEST_PAIRS = 5


class Pairs(NamedTuple):
    """The complete broods, in order. Years may have gaps."""

    years: NDArray[np.int64]
    spawners: Floats
    recruits: Floats


@dataclass(frozen=True)
class Records:
    """Arrays are by year, with no year skipped, in fish, and NaN where nothing is known."""

    source: str
    stock: str
    layout: str  # spawner-recruit, brood, run or escapement
    years: NDArray[np.int64]
    escapement: Floats
    recruits: Floats  # of the complete broods
    ages: tuple[int, ...]  # total ages
    age_shares: Floats  # (year, age): of the brood in a brood table, of the run in a run table
    classes: tuple[str, ...]  # the ages as the table has them
    returns: Floats  # (brood, class): fish
    extras: dict[
        str, Floats
    ]  # by calendar year: run and catch; in a run table, CVs and sample sizes
    notes: tuple[str, ...]
    hint: str = ""  # what to do if the table was expected to have recruits
    # Warnings, each with the broods that it is about; with none, it is about the whole table.
    doubts: dict[str, tuple[int, ...]] = field(default_factory=dict)

    def of_year(self, what: str, year: int) -> float:
        """A calendar year's escapement, run or catch; NaN if the table does not give it."""
        values = self.escapement if what == "escapement" else self.extras.get(what)
        if values is None or not self.years[0] <= year <= self.years[-1]:
            return np.nan
        return float(values[year - self.years[0]])

    def filled_escapements(self, years: range, *, one_age: bool) -> list[float]:
        """Those of a generation. A gap is the median, or 0 in a line that never had fish."""
        lines = set(self.years[np.isfinite(self.escapement)] % len(years))
        usual = [
            np.nanmedian(self.escapement) * (not one_age or year % len(years) in lines)
            for year in years
        ]
        counted = np.array([self.of_year("escapement", year) for year in years])
        return list(map(float, np.where(np.isnan(counted), usual, counted)))

    def pairs(
        self, first: int | None = None, last: int | None = None, fewest: int = FEWEST_PAIRS
    ) -> Pairs:
        """The complete broods from `first` to `last`, of which there must be `fewest`."""
        if self.layout == "escapement":
            raise InputError(
                f"{self.source}: the table has escapement only, and a spawner-recruit fit "
                f"needs recruits too. {self.hint}"
            )
        keep = np.isfinite(self.escapement + self.recruits)
        keep &= (self.years >= (first or 0)) & (self.years <= (last or 9999))
        if keep.sum() < fewest:
            span = f" from {first or self.years[0]} to {last or self.years[-1]}"
            reasons = " ".join(note for note in self.notes if note.startswith("Left out broods"))
            raise InputError(
                f"{self.source}: too few spawner-recruit pairs. '{self.stock}' has {keep.sum()} "
                f"complete broods{span}, and the fit needs {fewest}. {reasons}".strip()
            )
        return Pairs(self.years[keep], self.escapement[keep], self.recruits[keep])


def spans(years: NDArray[np.int64] | list[int]) -> str:
    """Years in order, with each unbroken run as 'first-last'."""
    runs = np.split(np.asarray(years), np.flatnonzero(np.diff(years) != 1) + 1)
    return ", ".join(f"{run[0]}" if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)
