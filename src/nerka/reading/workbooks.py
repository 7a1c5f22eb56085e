"""Workbooks: xlsx, xls and ods."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial

from nerka.errors import InputError
from nerka.reading.sheets import Sheet, Sheets, check_size, check_unpacked, sheet_of
from nerka.reading.surveys import Marks, survey_ods, survey_xlsx, xlsx_parts

_ZIP, _OLD = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """Whether a file begins as a workbook does."""
    return content.startswith((_ZIP, _OLD))


def open_workbook(content: bytes, source: str) -> Sheets:
    """A workbook's worksheets."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    parts: dict[str, str] = {}
    marked: dict[str, Marks] = {}
    with _explained(source):
        if content.startswith(_ZIP):
            archive = zipfile.ZipFile(io.BytesIO(content))
            check_unpacked(source, sum(item.file_size for item in archive.infolist()))
            if "content.xml" in archive.namelist():
                marked = survey_ods(archive, source)
            else:
                parts = xlsx_parts(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def read(title: str) -> Sheet:
        place = f"{source}, sheet '{title}'"
        with _explained(place):
            marks = survey_xlsx(archive, parts[title], place) if parts else marked.get(title, {})
            sheet = book.get_sheet_by_name(title)
            height, width = (index + 1 for index in sheet.end or (0, 0))
            check_size(place, 0, width, height * width)
            rows = sheet.to_python(skip_empty_area=False)
        for (row, column), mark in marks.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = mark
        return sheet_of(place, rows)

    titles = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    return {title: cache(partial(read, title)) for title in titles}


@contextmanager
def _explained(source: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust is no `Exception`.
        if "password" in str(error).casefold():
            raise InputError(f"{source} has a password. Save it without one.") from None
        raise InputError(
            f"{source} is damaged, or is not an xlsx, xls or ods workbook ({error}). "
            "Save it again as xlsx or CSV."
        ) from None
