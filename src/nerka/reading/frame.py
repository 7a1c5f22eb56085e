"""A table's columns, and their cells as text, years or numbers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from nerka.errors import InputError, listing, suggest
from nerka.reading.numbers import Mark, as_year, has_footnote, is_missing, readings
from nerka.reading.options import Options
from nerka.reading.sheets import UNSAVED, Cell, Sheet

NO_SAVED_VALUE = (
    "it is a formula with no saved value. Open the workbook in a spreadsheet program, "
    "and save it again."
)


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
    options: Options | None = None  # those of a stock's table, which can declare codes
    # A table that was gathered from others has years for row numbers, and inherits their faults.
    row_word: str = "row"
    faults: dict[Column, InputError] = field(default_factory=dict)

    def only(self, rows: Iterable[int]) -> "Frame":
        """A copy with some of the rows, and notes of its own."""
        return replace(self, rows={n: self.rows[n] for n in rows}, notes=list(self.notes))

    @property
    def headers(self) -> str:
        """The headers, as a list for a message."""
        return listing(column.header for column in self.columns if column.parts)

    def address(self, column: Column) -> str:
        """What singles a column out in an option: its header, or else its position."""
        alike = [c for c in self.columns if c.header.casefold() == column.header.casefold()]
        return column.header if column.parts and len(alike) == 1 else f"#{column.index + 1}"

    def has_numbers(self, column: Column) -> bool:
        """Whether any cell of a column is a number."""
        return any(map(readings, self.cells(column).values()))

    def error(
        self, message: str, row: int | None = None, column: Column | None = None
    ) -> InputError:
        """An error at a place in the table."""
        place = [self.sheet.source]
        place += [f"{self.row_word} {row}"] if row else []
        place += [f"column '{column.header}'"] if column else []
        return InputError(f"{', '.join(place)}: {message}")

    def cells(self, column: Column) -> dict[int, Cell]:
        """A column's cells by row number."""
        index = column.index
        return {n: row[index] if index < len(row) else "" for n, row in self.rows.items()}

    def matching(self, header: str) -> list[Column]:
        """The columns with a header, or at a position such as '#3'."""
        wanted = text_of(header).casefold()
        found = [c for c in self.columns if wanted in (c.header.casefold(), f"#{c.index + 1}")]
        found = found or [c for c in self.columns if wanted in map(str.casefold, c.spellings)]
        return found or [c for c in self.columns if c.parts and wanted == c.name.casefold()]

    def named(self, header: str) -> Column:
        """The one such column."""
        if not (found := self.matching(header)):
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
        if column in self.faults:
            raise self.faults[column]
        mark, values, marked = self.mark or ".", [], []
        declared = self.options.missing if self.options else ()
        codes = {readings(code).get(mark) for code in declared} - {None}
        for row, cell in self.cells(column).items():
            value = np.nan if is_missing(cell) else readings(cell).get(mark)
            if value in codes:
                value = np.nan
            # Reconstructions leave specks of either sign where they mean zero.
            if value is None or (value < -1e-3 and not signed):
                raise self.error(self._fault_in(cell, is_number=value is not None), row, column)
            marked += [row] if has_footnote(cell) else []
            values.append(value if signed or not value < 0 else 0.0)
        if marked:
            self.notes.append(
                f"Ignored footnote marks in '{column.header}', rows {listing(marked)}."
            )
        return np.array(values, float)

    def _fault_in(self, cell: Cell, *, is_number: bool) -> str:
        if cell == UNSAVED:
            return NO_SAVED_VALUE
        text = text_of(cell)[:60]
        if not is_number and readings(cell):
            mark = self.mark or "."
            return f"'{text}' is not a number, when '{mark}' is the decimal mark. Correct it."
        fault = f"{text} is negative" if is_number else f"'{text}' is not a number"
        if self.options and (is_number or not re.search(r"\d", text)):
            how = self.options.how("missing", text)
            return f"{fault}. Correct it; or if it stands for an unknown value, give {how}."
        return f"{fault}. Correct it, or leave it empty if unknown."
