"""Opening a file as sheets, by what its first bytes say that it is."""

from collections.abc import Callable
from functools import cache, lru_cache, partial
from pathlib import Path

from nerka.errors import InputError
from nerka.reading.delimited import read_delimited
from nerka.reading.sheets import LARGEST_FILE, Sheet
from nerka.reading.text import decode, read_bytes
from nerka.reading.workbooks import open_workbook


def open_sheets(file: Path) -> dict[str, Callable[[], Sheet]]:
    """A file's sheets by name, each read when it is called. A text file has one, named ''."""
    return _open(read_bytes(file, LARGEST_FILE), str(file))


@lru_cache(maxsize=4)
def _open(content: bytes, source: str) -> dict[str, Callable[[], Sheet]]:
    if content.startswith(b"PK\x03\x04"):
        return open_workbook(content, source)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source} is an old or a protected workbook. Save it as xlsx or CSV.")
    if content.startswith(b"%PDF"):
        raise InputError(f"{source} is a PDF, not a table. Give a CSV, TSV or xlsx file.")
    return {"": cache(partial(read_delimited, decode(content, source), source))}
