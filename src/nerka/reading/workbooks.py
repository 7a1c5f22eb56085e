"""Workbooks."""

import io
import warnings
import zipfile
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from nerka.errors import InputError
from nerka.reading.sheets import (
    LARGEST_UNPACKED,
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_ROWS,
    Cell,
    Sheet,
    too_large,
)


def open_workbook(content: bytes, source: str) -> dict[str, Callable[[], Sheet]]:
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
                    raise too_large(source)
                row = [_cell(value) for value in values]
                while row and row[-1] == "":
                    row.pop()
                if len(row) > MOST_COLUMNS or len(rows) > MOST_ROWS:
                    raise too_large(source)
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


def _damaged(source: str, error: Exception) -> InputError:
    return InputError(
        f"{source} is damaged, or is not an xlsx workbook ({error}). Save it again as xlsx or CSV."
    )
