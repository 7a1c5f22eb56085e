"""A table's columns, and their cells as text, years or numbers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from nerka.errors import InputError, listing, suggest
from nerka.reading.numbers import Mark, as_year, has_footnote, is_missing, readings
from nerka.reading.options import Options
from nerka.reading.sheets import Cell, Sheet


def text_of(cell: Cell) -> str:
    """A cell as it would be shown, on one line."""
    return f"{cell:.15g}" if isinstance(cell, float) else " ".join(cell.split())


@dataclass(frozen=True)
class Column:
    """A column, with the parts of its header from the top row down."""

    index: int
    parts: tuple[str, ...]

    @property
    def header(self) -> str:
        """The whole header."""
        return " ".join(self.parts)

    @property
    def name(self) -> str:
        """The lowest part of the header that is not a unit, such as '(fish)', '%' or '-'."""
        named = [part for part in self.parts if not re.fullmatch(r"\(.*\)|\W*", part)]
        return (named or self.parts)[-1]

    @property
    def spellings(self) -> list[str]:
        """What the header may be, for the upper rows may span other columns or be titles."""
        return [" ".join(self.parts[start:]) for start in range(len(self.parts))]


@dataclass
class Frame:
    """Rows of data under a header. `notes` collects what the user should be told."""

    sheet: Sheet
    columns: list[Column]
    rows: dict[int, list[Cell]]
    prose: list[str]  # titles and footnotes
    notes: list[str] = field(default_factory=list)
    mark: Mark | None = None

    def error(
        self, message: str, row: int | None = None, column: Column | None = None
    ) -> InputError:
        """An error at a place in the table."""
        place = [self.sheet.source]
        place += [f"row {row}"] if row else []
        place += [f"column '{column.header}'"] if column else []
        return InputError(f"{', '.join(place)}: {message}")

    def cells(self, column: Column) -> dict[int, Cell]:
        """A column's cells by row number."""
        index = column.index
        return {n: row[index] if index < len(row) else "" for n, row in self.rows.items()}

    def named(self, header: str) -> Column:
        """The column with a header, or at a position such as '#3'."""
        wanted = text_of(header).casefold()
        found = [c for c in self.columns if wanted in (c.header.casefold(), f"#{c.index + 1}")]
        found = found or [c for c in self.columns if wanted in map(str.casefold, c.spellings)]
        if not found:
            headers = [column.header for column in self.columns if column.header]
            raise self.error(f"there is no column '{header}'. {suggest(header, headers)}")
        if len(found) > 1:
            places = listing(f"#{column.index + 1}" for column in found)
            raise self.error(f"several columns are headed '{header}'. Give a position: {places}.")
        return found[0]

    def texts(self, column: Column) -> list[str]:
        """A column's cells as text."""
        return [text_of(cell) for cell in self.cells(column).values()]

    def years(self, column: Column) -> list[int]:
        """A column of years."""
        years = []
        for row, cell in self.cells(column).items():
            if (year := as_year(cell)) is None:
                raise self.error(f"'{text_of(cell)}' is not a year. Correct it.", row, column)
            years.append(year)
        return years

    def complete(self, column: Column) -> NDArray[np.float64]:
        """A column of numbers that may have no gap."""
        values = self.numbers(column)
        for row in np.array(list(self.rows))[np.isnan(values)]:
            raise self.error("it is empty. Fill it, or remove the row.", row, column)
        return values

    def settle_mark(self, used: Iterable[Column], options: Options) -> None:
        """Find the decimal mark, by the columns in use or else by the rest of the table."""
        if options.decimal:
            self.mark = "," if options.decimal == "comma" else "."
            return
        doubtful = None
        for columns in (list(used), self.columns):
            for column in columns:
                for row, cell in self.cells(column).items():
                    values = readings(cell)
                    if len(values) == 1 and self.mark is None:
                        self.mark = next(iter(values))
                    if len(set(values.values())) > 1 and not doubtful:
                        doubtful = (row, column, str(cell))
                    if self.mark:
                        return
            if not doubtful:
                return
        assert doubtful
        row, column, cell = doubtful
        # Commas that group thousands, and points in thousands of fish, are beyond real doubt.
        separator, whole_fish = self.sheet.separator, options.units in (None, "fish")
        usual = (whole_fish or separator == ",") if "," in cell else not whole_fish
        if separator == ";" or not usual:
            raise self.error(
                f"'{cell}' could have a decimal mark or a thousands separator. "
                f"Say which the decimal mark is, with {options.how('decimal', 'point')} "
                f"or {options.how('decimal', 'comma')}.",
                row,
                column,
            )

    def numbers(self, column: Column, *, signed: bool = False) -> NDArray[np.float64]:
        """A column's values, NaN where there is none."""
        mark, values, marked = self.mark or ".", [], []
        for row, cell in self.cells(column).items():
            value = np.nan if is_missing(cell) else readings(cell).get(mark)
            if value is None:
                other = f", when '{mark}' is the decimal mark" if readings(cell) else ""
                raise self.error(
                    f"'{text_of(cell)[:60]}' is not a number{other}. Correct it or empty it.",
                    row,
                    column,
                )
            # Reconstructions leave specks of either sign where they mean zero.
            if value < -1e-3 and not signed:
                message = f"{text_of(cell)} is negative. Correct it, or leave it empty if unknown."
                raise self.error(message, row, column)
            marked += [row] if has_footnote(cell) else []
            values.append(value if signed or not value < 0 else 0.0)
        if marked:
            self.notes.append(
                f"Ignored footnote marks in '{column.header}', rows {listing(marked)}."
            )
        return np.array(values, float)
