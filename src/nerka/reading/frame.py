"""The table within a sheet: its header, its rows of data, and the words around them."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from nerka.errors import InputError, listing, suggest
from nerka.reading.numbers import Mark, as_year, has_footnote, is_missing, readings
from nerka.reading.options import Options
from nerka.reading.sheets import Cell, Sheet

MOST_TITLE_ROWS = 100
_SUMMARY = re.compile(
    r"av(era)?g|mean|median|total|sum|min|max|st(d|\.? ?dev)|\bs[de]\b|\bcv\b|count|percentile"
    r"|contrast|range|\byrs?\b|years|^#|^\d{4} ?(-|\u2013|to) ?\d{4}$",
    re.IGNORECASE,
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


def find_frame(
    sheet: Sheet, is_key: Callable[[str], bool], what: str, *, keyed_by_year: bool = True
) -> Frame:
    """The table whose header row has a cell for which `is_key` holds; `what` names that cell."""
    top = dict(islice(sheet.rows.items(), MOST_TITLE_ROWS))
    starts = (
        (number, index)
        for number, row in top.items()
        for index, cell in enumerate(row)
        if isinstance(cell, str) and _filled(row) > 1 and len(cell) < 80 and is_key(text_of(cell))
    )
    if (start := next(starts, None)) is None:
        if not top:
            raise InputError(f"{sheet.source} is empty. Give a table with a header row.")
        widest = max(islice(top.values(), 10), key=_filled)
        found = listing(f"'{text_of(cell)[:30]}'" for cell in widest if cell != "")
        raise InputError(f"{sheet.source}: found {found}, but no header row with {what}.")

    number, key = start
    below = {n: row for n, row in sheet.rows.items() if n > number}
    key += _shift_for_row_names(sheet, number, below)

    def is_data(row: list[Cell]) -> bool:
        cell = row[key] if key < len(row) else ""
        return as_year(cell) is not None if keyed_by_year else cell != ""

    rows = {n: row for n, row in below.items() if is_data(row)}
    if not rows:
        raise InputError(f"{sheet.source}: there are no rows of data under row {number}.")
    first, last = min(rows), max(rows)
    header = _header_rows(sheet, number, first)
    padding = [""] * (key - start[1])
    texts = [padding + [text_of(cell) for cell in sheet.rows[n]] for n in header]
    columns = [
        Column(index, tuple(row[index] for row in texts if index < len(row) and row[index]))
        for index in range(max(map(len, texts)))
    ]
    others = {n: row for n, row in sheet.rows.items() if n not in rows and n not in header}
    prose = [text_of(cell) for row in others.values() for cell in row if isinstance(cell, str)]
    frame = Frame(sheet, columns, rows, [text for text in prose if text])
    _check_widths(frame)
    _account_for(frame, {n: row for n, row in others.items() if n > number}, key, last)
    return frame


def _filled(row: list[Cell]) -> int:
    return sum(cell != "" for cell in row)


def _shift_for_row_names(sheet: Sheet, header: int, below: dict[int, list[Cell]]) -> int:
    """1 where R's `write.table` has put row numbers under no header."""
    width = len(sheet.rows[header]) + 1
    numbered = all(len(r) == width and r[0] == str(i) for i, r in enumerate(below.values(), 1))
    return int(bool(below) and numbered)


def _header_rows(sheet: Sheet, key_row: int, first_data: int) -> list[int]:
    """The key's row, and the rows of words that touch it. Titles and 'V1, V2' rows are not."""

    def is_header(number: int) -> bool:
        row = sheet.rows.get(number, [])
        words = [cell for cell in row if cell != ""]
        if not words or all(re.fullmatch(r"(V|X|Column ?)\d+", str(w), re.I) for w in words):
            return False
        if number > key_row and sum(bool(readings(word)) for word in words) == len(words):
            return number == key_row + 1 and row[0] == "" and len(words) > 2  # ages
        is_title = str(row[0]).startswith("#") or len(str(row[0])) > 25
        return not (row[0] != "" and (len(words) == 1 or is_title))

    rows = [key_row]
    while len(rows) < 3 and is_header(rows[0] - 1):
        rows.insert(0, rows[0] - 1)
    while rows[-1] + 1 < min(first_data, key_row + 3) and is_header(rows[-1] + 1):
        if any(re.search(r"\d{3}", text_of(c)) and readings(c) for c in sheet.rows[rows[-1] + 1]):
            break  # a row of data whose year is spoilt
        rows.append(rows[-1] + 1)
    return rows


def _check_widths(frame: Frame) -> None:
    if frame.sheet.separator is None:
        return
    width = max(column.index for column in frame.columns if column.parts) + 1
    for number, row in frame.rows.items():
        spilt = len(row) > len(frame.columns) and any(readings(cell) for cell in row[width:])
        if spilt or (frame.sheet.separator == " " and len(row) != width):
            raise frame.error(
                f"it has {len(row)} cells, and the header has {width}. Look for a stray "
                "separator, or for numbers with a comma in them and no quotation marks.",
                number,
            )


def _account_for(frame: Frame, skipped: dict[int, list[Cell]], key: int, last: int) -> None:
    """Say which rows are not data, and refuse any that looks like data with its key spoilt."""
    for number, row in skipped.items():
        cell = text_of(row[key]) if key < len(row) else ""
        has_numbers = any(readings(other) for index, other in enumerate(row) if index != key)
        is_summary = any(isinstance(other, str) and _SUMMARY.search(other) for other in row)
        spoilt = re.search(r"\d", cell) or (is_missing(cell) and number < last)
        if has_numbers and spoilt and not is_summary:
            found = f"found '{cell}'" if cell else "it is empty"
            message = f"{found}, in a row of data. Correct it, or remove the row."
            raise frame.error(message, number, frame.columns[key])
    if skipped:
        frame.notes.append(f"Left out rows {listing(skipped)}: headings, summaries or footnotes.")
