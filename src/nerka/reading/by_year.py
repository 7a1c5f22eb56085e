"""One stock's columns as series by year, and what is said of them."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from nerka.errors import listing
from nerka.reading.columns import Columns
from nerka.reading.frame import Column
from nerka.reading.records import Floats, spans

# Reconstructions write such amounts where they mean zero.
SPECK = 1e-3
MOST_YEARS = 1000


class ByYear:
    def __init__(self, columns: Columns, stock: str) -> None:
        self.columns, self.stock = columns, stock
        self.frame, self.options = columns.frame, columns.options
        self.scale = columns.scale()
        self.taken: dict[str, str] = {}
        self._series: dict[Column, Floats] = {}
        self.counted: list[Column] = []
        self.doubts: dict[str, tuple[int, ...]] = {}
        self.year_column = self.column("year", "year")
        self.row_of = self._rows_by_year(self.year_column)
        self.years = np.arange(min(self.row_of), max(self.row_of) + 1)
        self.listed = np.isin(self.years, list(self.row_of))
        self.escapement = self.counts("escapement")

    def _rows_by_year(self, column: Column) -> dict[int, int]:
        row_of: dict[int, int] = {}
        for row, year in zip(self.frame.rows, self.frame.years(column), strict=True):
            if row_of.setdefault(year, row) != row:
                raise self.frame.error(
                    f"the year {year} is given twice, here and in row {row_of[year]}. Keep one; "
                    "or if the table holds several stocks, give "
                    f"{self.options.how_column('stock')}.",
                    row,
                )
        years = sorted(row_of)
        for earlier, later in pairwise(years):
            if later - earlier > 100 or later - years[0] >= MOST_YEARS:
                odd = earlier if years.index(later) < len(years) / 2 else later
                message = f"the year {odd} is far from the others. Correct it."
                raise self.frame.error(message, row_of[odd], column)
        return row_of

    def column(self, role: str, called: str) -> Column:
        if (column := self.columns.get(role)) is None:
            headers = listing(column.header for column in self.frame.columns if column.parts)
            raise self.frame.error(
                f"no column is plainly the {called}. Name it with "
                f"{self.options.how_column(called)}. The columns are: {headers}."
            )
        self.taken[called] = column.header
        return column

    def series(self, column: Column) -> Floats:
        """A column by year. It is parsed once, and must not be changed in place."""
        if column not in self._series:
            values = np.full(len(self.years), np.nan)
            values[np.array(list(self.row_of)) - self.years[0]] = self.frame.numbers(column)
            self._series[column] = values
        return self._series[column]

    def counts(self, role: str, called: str | None = None) -> Floats:
        """A count in fish. Only a catch can be zero: elsewhere zero stands for unknown."""
        self.counted.append(column := self.column(role, called or role))
        self.columns.check_one_unit([column for column in self.counted if column.parts])
        values = self.series(column) * self.scale
        if values[np.isfinite(values)].max(initial=0) > 1e10:
            row = self.row_of[int(self.years[np.nanargmax(values)])]
            raise self.frame.error("this is over ten billion fish. Check it, and the units.", row)
        return np.where(values < SPECK, 0 if role == "catch" else np.nan, values)

    def doubt(self, text: str, broods: NDArray[np.int64] | None = None) -> None:
        """Warn of some broods, or of the whole table."""
        self.doubts[text] = () if broods is None else tuple(broods.tolist())
        which = "" if broods is None else f"broods {spans(broods)} "
        self.frame.notes.append(f"Warning: {which}{text}")
