"""Rows of cells, which every kind of file is read as, and the limits on their size."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from nerka.errors import InputError

LARGEST_FILE = 20_000_000
LARGEST_UNPACKED = 50_000_000
MOST_ROWS = 300_000
MOST_COLUMNS = 1000
MOST_CELLS = 4_000_000

# Text is stripped, and an empty cell is "". In a text file no cell is a number already.
Cell = str | float
UNSAVED = "=(formula)"  # the cell of a formula that was saved without its value


class Sheet(NamedTuple):
    """Rows of cells, by their number in the file. Empty rows are left out."""

    source: str
    rows: dict[int, list[Cell]]
    separator: str | None  # None unless the file is text


Sheets = dict[str, Callable[[], Sheet]]  # by name, each read when it is called


def sheet_of(source: str, values: Iterable[Iterable[object]]) -> Sheet:
    """A sheet from a library's rows of values."""
    rows = {}
    for number, given in enumerate(values, 1):
        row = [_cell(value) for value in given]
        while row and row[-1] == "":
            row.pop()
        if row:
            rows[number] = row
    return Sheet(source, rows, None)


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()


def check_size(source: str, rows: int, columns: int, cells: int) -> None:
    """Refuse a table that is past a limit."""
    if rows > MOST_ROWS or columns > MOST_COLUMNS or cells > MOST_CELLS:
        raise InputError(
            f"{source} is past the limit of {MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns or "
            f"{MOST_CELLS:,} cells. Check that it is the right file, and that nothing strays "
            "far from the table."
        )


def check_unpacked(source: str, size: int) -> None:
    """Refuse a file that unpacks to too many bytes."""
    if size > LARGEST_UNPACKED:
        raise InputError(
            f"{source} unpacks to {size / 1e6:,.0f} MB or more, and the limit is "
            f"{LARGEST_UNPACKED / 1e6:g} MB. Save the table alone."
        )
