"""A CSV, TSV or xlsx file as rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from nerka.errors import InputError
from nerka.reading.text import decode, read_bytes

LARGEST_FILE = 20_000_000
LARGEST_UNPACKED = 50_000_000
MOST_ROWS = 300_000
MOST_COLUMNS = 1000
MOST_CELLS = 4_000_000
SEPARATORS = (",", ";", "\t", "|")

# Text is stripped, and an empty cell is "". Only a workbook has cells that are numbers already.
Cell = str | float


class Sheet(NamedTuple):
    """Rows of cells, by their number in the file. Empty rows are left out."""

    source: str
    rows: dict[int, list[Cell]]
    separator: str | None  # None in a workbook


def open_sheets(file: Path) -> dict[str, Callable[[], Sheet]]:
    """A file's sheets by name, each read when it is called. A text file has one, named ''."""
    return _open(read_bytes(file, LARGEST_FILE), str(file))


@lru_cache(maxsize=4)
def _open(content: bytes, source: str) -> dict[str, Callable[[], Sheet]]:
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, source)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source} is an old or a protected workbook. Save it as xlsx or CSV.")
    if content.startswith(b"%PDF"):
        raise InputError(f"{source} is a PDF, not a table. Give a CSV, TSV or xlsx file.")
    return {"": cache(partial(_delimited, decode(content, source), source))}


def _delimited(text: str, source: str) -> Sheet:
    if text.count("\n") > MOST_ROWS:
        raise _too_large(source)
    if declared := re.match(r'"?sep=(.)"?[,;]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: dict[int, list[Cell]] = {}
    cells = number = 0
    try:
        for row in reader:
            first, number = number + 1, reader.line_num
            cells += len(row)
            if len(row) > MOST_COLUMNS or cells > MOST_CELLS:
                raise _too_large(source)
            if number - first > 4:
                raise InputError(
                    f"{source}, row {first}: a quotation mark is not closed. Close it."
                )
            if any(stripped := [cell.strip() for cell in row]):
                rows[first] = list(stripped)
    except csv.Error as error:
        raise InputError(f"{source}, row {number + 1}: this is not a table ({error}).") from None
    return Sheet(source, rows, separator)


def _separator(text: str) -> str:
    """The mark that divides the most lines alike. A comma may be a decimal mark, so it yields."""
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[:200_000].split("\n")[:300]]
    lines = [line for line in lines if line.strip()]

    def agreement(mark: str) -> int:
        counts = Counter(line.count(mark) for line in lines if mark in line)
        return max(counts.values(), default=0)

    best = max(SEPARATORS, key=lambda mark: (agreement(mark), mark != ","))
    spaced = Counter(len(line.split()) for line in lines if len(line.split()) > 1)
    only_spaces = agreement(best) < len(lines) / 4 and max(spaced.values(), default=0) > 1
    return " " if only_spaces else best


def _workbook(content: bytes, source: str) -> dict[str, Callable[[], Sheet]]:
    import openpyxl

    try:
        unpacked = sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > LARGEST_UNPACKED:
            raise InputError(
                f"{source} unpacks to {unpacked / 1e6:,.0f} MB, and the limit is "
                f"{LARGEST_UNPACKED / 1e6:g} MB. Save the table alone, as xlsx or CSV."
            )
        with warnings.catch_warnings(action="ignore"):  # of styles and features that are dropped
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
    except InputError:
        raise
    except Exception as error:  # openpyxl lets whatever its parsers raise pass through
        raise _damaged(source, error) from None
    return {
        sheet.title: cache(partial(_worksheet, sheet, f"{source}, sheet '{sheet.title}'"))
        for sheet in book.worksheets
    }


def _worksheet(sheet: Any, source: str) -> Sheet:
    sheet.reset_dimensions()  # Some programs record a wrong size, which would cut rows off.
    rows: dict[int, list[Cell]] = {}
    cells = 0
    try:
        with warnings.catch_warnings(action="ignore"):
            for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
                cells += len(values)
                if cells > MOST_CELLS or number > 2**20:
                    raise _too_large(source)
                row = [_cell(value) for value in values]
                while row and row[-1] == "":
                    row.pop()
                if len(row) > MOST_COLUMNS or len(rows) > MOST_ROWS:
                    raise _too_large(source)
                if row:
                    rows[number] = row
    except InputError:
        raise
    except Exception as error:
        raise _damaged(source, error) from None
    return Sheet(source, rows, None)


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()


def _too_large(source: str) -> InputError:
    return InputError(
        f"{source} is past the limit of {MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns or "
        f"{MOST_CELLS:,} cells. Check that it is the right file."
    )


def _damaged(source: str, error: Exception) -> InputError:
    return InputError(
        f"{source} is damaged, or is not an xlsx workbook ({error}). Save it again as xlsx or CSV."
    )
