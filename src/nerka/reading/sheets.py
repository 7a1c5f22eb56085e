"""Rows of cells, which every kind of file is read as, and the limits on their size."""

from typing import NamedTuple

from nerka.errors import InputError

LARGEST_FILE = 20_000_000
LARGEST_UNPACKED = 50_000_000
MOST_ROWS = 300_000
MOST_COLUMNS = 1000
MOST_CELLS = 4_000_000

# Text is stripped, and an empty cell is "". Only a workbook has cells that are numbers already.
Cell = str | float


class Sheet(NamedTuple):
    """Rows of cells, by their number in the file. Empty rows are left out."""

    source: str
    rows: dict[int, list[Cell]]
    separator: str | None  # None in a workbook


def too_large(source: str) -> InputError:
    return InputError(
        f"{source} is past the limit of {MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns or "
        f"{MOST_CELLS:,} cells. Check that it is the right file."
    )
