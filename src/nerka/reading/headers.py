"""Finding the table within a sheet: its header, its rows of data, and the words around them."""

import re
from collections.abc import Callable
from itertools import islice

from nerka.errors import InputError, listing
from nerka.reading.frame import NO_SAVED_VALUE, Column, Frame, text_of
from nerka.reading.numbers import as_year, is_missing, readings
from nerka.reading.sheets import UNSAVED, Cell, Sheet

MOST_TITLE_ROWS = 100
_SUMMARY = re.compile(
    r"av(era)?g|mean|median|total|sum|min|max|st(d|\.? ?dev)|\bs[de]\b|\bcv\b|count|percentile"
    r"|contrast|range|\byrs?\b|years|^#|^\d{4} ?(-|\u2013|to) ?\d{4}$",
    re.IGNORECASE,
)


class NoTable(InputError):
    """A sheet has no such header, or nothing under it."""


def years_across(sheet: Sheet) -> int | None:
    """The number of the header row, in a table with a column for each year."""
    for number, row in islice(sheet.rows.items(), MOST_TITLE_ROWS):
        years = list(filter(None, map(year_heading, row)))
        if not years or any(readings(c) and not year_heading(c) for c in row):
            continue
        names_days = any(re.fullmatch(r"(?i)date|day|doy", str(cell)) for cell in row)
        if names_days or (len(years) > 1 and not year_heading(row[0])):
            return number
    return None


def year_heading(cell: Cell) -> int | None:
    """The year that heads a column, as in 2015, or X2015 from R."""
    found = re.fullmatch(
        r"(?i)(?:x|y|yr|year)?[ _.]?((?:18|19|20)\d\d)(?:\.0)? ?[a-h*]?", text_of(cell)
    )
    return int(found[1]) if found else None


def find_frame(
    sheet: Sheet,
    is_key: Callable[[str], bool],
    what: str,
    *,
    keyed_by_year: bool = True,
    place: int | None = None,
) -> Frame:
    """The table whose header row has a cell for which `is_key` holds; `what` names that cell.

    With a `place`, only the cells of that column are tried.
    """
    top = dict(islice(sheet.rows.items(), MOST_TITLE_ROWS))
    starts = (
        (number, index)
        for number, row in top.items()
        for index, cell in enumerate(row)
        if place in (None, index)
        if isinstance(cell, str) and _filled(row) > 1 and len(cell) < 80 and is_key(text_of(cell))
    )
    if (start := next(starts, None)) is None:
        if not top:
            raise InputError(f"{sheet.source} is empty. Give a table with a header row.")
        widest = max(islice(top.values(), 10), key=_filled)
        found = listing(f"'{text_of(cell)[:30]}'" for cell in widest if cell != "")
        raise NoTable(f"{sheet.source}: found {found}, but no header row with {what}.")

    number, key = start
    below = {n: row for n, row in sheet.rows.items() if n > number}
    key += _shift_for_row_names(sheet, number, below)

    def is_data(row: list[Cell]) -> bool:
        cell = row[key] if key < len(row) else ""
        return as_year(cell) is not None if keyed_by_year else cell != ""

    rows = {n: row for n, row in below.items() if is_data(row)}
    for n, row in below.items():
        if row[key : key + 1] == [UNSAVED] and not is_summary(row):
            raise InputError(f"{sheet.source}, row {n}, column {key + 1}: {NO_SAVED_VALUE}")
    if not rows:
        raise NoTable(f"{sheet.source}: there are no rows of data under row {number}.")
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


def is_summary(row: list[Cell]) -> bool:
    """Whether a row calls itself a total, a mean or the like."""
    return any(isinstance(cell, str) and _SUMMARY.search(cell) for cell in row)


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
        spoilt = re.search(r"\d", cell) or (is_missing(cell) and number < last)
        if has_numbers and ((spoilt and not is_summary(row)) or re.fullmatch(r"#\S+[!?]", cell)):
            found = f"found '{cell}'" if cell else "it is empty"
            message = f"{found}, in a row of data. Correct it, or remove the row."
            raise frame.error(message, number, frame.columns[key])
    if skipped:
        frame.notes.append(f"Left out rows {listing(skipped)}: headings, summaries or footnotes.")
