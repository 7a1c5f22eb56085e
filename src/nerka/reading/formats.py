"""Opening a file as sheets, by what its first bytes say that it is."""

from functools import cache, lru_cache, partial
from pathlib import Path

from nerka.errors import InputError
from nerka.reading.delimited import read_delimited
from nerka.reading.r_files import is_r_file, open_r_file
from nerka.reading.sheets import LARGEST_FILE, Sheets
from nerka.reading.text import decode, read_bytes
from nerka.reading.workbooks import is_workbook, open_workbook


def open_sheets(file: Path) -> Sheets:
    """A file's sheets or data frames. A text file has one, named ''."""
    return _open(read_bytes(file, LARGEST_FILE), str(file))


@lru_cache(maxsize=4)
def _open(content: bytes, source: str) -> Sheets:
    if is_workbook(content):
        return open_workbook(content, source)
    if is_r_file(content):
        return open_r_file(content, source)
    if content.startswith(b"%PDF"):
        raise InputError(f"{source} is a PDF, not a table. Give a CSV file or a workbook.")
    return {"": cache(partial(read_delimited, decode(content, source), source))}
