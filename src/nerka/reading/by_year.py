"""One stock's columns as series by year, and what is said of them."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from nerka.errors import InputError, listing
from nerka.reading.columns import Columns
from nerka.reading.frame import Column
from nerka.reading.records import Floats, spans
from nerka.reading.rows import rows_by_year

# Reconstructions write such amounts where they mean zero.
SPECK = 1e-3
Mask = NDArray[np.bool_]


class ByYear:
    """Every series has a value for each of `years`, which skips none."""

    def __init__(self, columns: Columns) -> None:
        self.columns, self.frame, self.options = columns, columns.frame, columns.options
        self.scale = columns.scale()
        self.taken: dict[str, str] = {}
        self.counted: list[Column] = []
        self.doubts: dict[str, tuple[int, ...]] = {}
        self._series: dict[Column, Floats] = {}
        self.year_column = self.column("year", "year")
        self.row_of = rows_by_year(columns, self.year_column)
        self.years = np.arange(min(self.row_of), max(self.row_of) + 1)
        self.listed = np.isin(self.years, list(self.row_of))

    @cached_property
    def escapement(self) -> Floats:
        """The spawners, in fish."""
        return self.counts("escapement")

    @property
    def unknown(self) -> Floats:
        """A series with no value."""
        return np.full(len(self.years), np.nan)

    def column(self, role: str, called: str) -> Column:
        """The column for a role, which is then reported as taken."""
        column = self.columns.need(role, called)
        self.taken[called] = column.header
        return column

    def series(self, column: Column) -> Floats:
        """A column by year. It is parsed once, and must not be changed in place."""
        if column not in self._series:
            self._series[column] = self._placed(self.frame.numbers(column))
        return self._series[column]

    def glance(self, column: Column) -> Floats:
        """A column that may not be needed, so that a fault in it only makes it unknown."""
        try:
            return self._placed(self.frame.only(self.frame.rows).numbers(column, signed=True))
        except InputError:
            return self.unknown

    def _placed(self, values: Floats) -> Floats:
        series = self.unknown
        series[np.array(list(self.row_of)) - self.years[0]] = values
        return series

    def counts(self, role: str, called: str | None = None) -> Floats:
        """A count in fish. Only a catch can be zero: elsewhere zero stands for unknown."""
        self.counted.append(column := self.column(role, called or role))
        self.columns.check_one_unit([column for column in self.counted if column.parts])
        values = self.series(column) * self.scale
        if values[np.isfinite(values)].max(initial=0) > 1e10:
            row = self.row_of[int(self.years[np.nanargmax(values)])]
            raise self.frame.error("this is over ten billion fish. Check it, and the units.", row)
        return np.where(values < SPECK, 0 if role == "catch" else np.nan, values)

    def rows(self, which: Mask) -> str:
        """Some years, each with its row."""
        numbered = self.frame.row_word == "row"
        years = self.years[which].tolist()
        return listing(f"{y} (row {self.row_of[y]})" if numbered else y for y in years)

    def doubt(self, text: str, broods: Mask | None = None) -> None:
        """Warn of some broods, if there are any, or of the whole table."""
        if broods is None or broods.any():
            self.doubts[text] = () if broods is None else tuple(self.years[broods].tolist())
            which = "" if broods is None else f"broods {spans(self.years[broods])} "
            self.frame.notes.append(f"Warning: {which}{text}")


def mostly_equal(ours: Floats, theirs: Floats, tolerance: float = 0.02) -> bool:
    """Whether two series agree in most of the years that both have."""
    both = (ours > SPECK) & (theirs > SPECK)
    return bool(both.any() and np.isclose(ours[both], theirs[both], rtol=tolerance).mean() > 0.7)
