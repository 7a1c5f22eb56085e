"""Daily counts with a row for each day and a column for each year."""

import re
from calendar import isleap
from collections.abc import Iterator
from datetime import date

from nerka.errors import InputError, listing
from nerka.reading.frame import Column, Frame, text_of
from nerka.reading.headers import is_summary, year_heading
from nerka.reading.numbers import is_missing, readings
from nerka.reading.sheets import Cell, Sheet

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
Day = tuple[int, int] | int  # a month and its day, or a day of the year


def frame_under(sheet: Sheet, header: int) -> Frame:
    """The rows below a header row."""
    columns = [
        Column(index, (text_of(cell),) if cell != "" else ())
        for index, cell in enumerate(sheet.rows[header])
    ]
    rows = {n: row for n, row in sheet.rows.items() if n > header}
    years = [column.index for column in columns if year_heading(column.header)]
    named = [c.index for c in columns if re.search("(?i)date|day|doy", c.header)]
    places = {*range(years[0]), *named[: not years[0]]}

    def is_data(row: list[Cell]) -> bool:
        labels = [cell for index, cell in enumerate(row) if index in places]
        has_counts = any(readings(row[index]) for index in years if index < len(row))
        has_day = any(
            _day(text_of(t), month_first=m)
            for t in labels
            if not is_summary([t])
            for m in (True, False)
        )
        return has_day or (has_counts and not is_summary(labels))

    others = {n: row for n, row in rows.items() if not is_data(row)}
    above = [row for n, row in sheet.rows.items() if n < header]
    prose = [text_of(c) for row in [*above, *others.values()] for c in row if isinstance(c, str)]
    frame = Frame(sheet, columns, {n: row for n, row in rows.items() if n not in others}, prose)
    if not frame.rows:
        raise InputError(f"{sheet.source}: there are no counts under row {header}.")
    if others:
        frame.notes.append(f"Left out rows {listing(others)}: headings, summaries or footnotes.")
    if unused := [c.header for c in columns if c.parts and c.index not in {*years, *places}]:
        frame.notes.append(f"Not read as years: {listing(unused)}.")
    for number, row in frame.rows.items():
        if sheet.separator and any(map(readings, row[len(columns) :])):
            message = "it has more cells than the header. Look for a stray separator."
            raise frame.error(message, number)
        if sheet.separator == " " and len(row) != len(columns):
            raise frame.error(
                "its cells do not match the header's. Separate them with commas.", number
            )
    return frame


def counts_by_day(
    frame: Frame, day_column: Column, month_column: Column | None, series: list[object]
) -> Iterator[tuple[int, int, int, float]]:
    """The row, year, day of the year and fish of each cell that is not empty.

    `series` tells, for each row, whose counts it holds.
    """
    days = _days(frame, day_column, month_column)
    columns: dict[int, Column] = {}
    for column in frame.columns:
        if (year := year_heading(column.header)) and columns.setdefault(year, column) != column:
            raise frame.error(f"two columns are headed {year}. Keep one.")
    for year, column in columns.items():
        fish = frame.numbers(column).tolist()
        counted = [own for own in zip(frame.rows, days, series, fish, strict=True) if own[3] >= 0]
        for key in set(series):
            counts = [amount for _, _, own, amount in counted if own == key]
            if len(set(counts)) > 9 and counts == sorted(counts):
                raise frame.error(
                    "the counts never fall, as running totals would. Give each day's own count.",
                    column=column,
                )
        known = {row for row, *_ in counted}
        first, last = min(known, default=0), max(known, default=0)
        if gaps := [row for row in frame.rows if first < row < last and row not in known]:
            frame.notes.append(f"Rows {listing(gaps)} have no count for {year}: taken as no fish.")
        for row, day, _, amount in counted:
            if day in ((2, 29), 366) and not isleap(year):
                if amount:
                    raise frame.error(f"{year} had no such day. Empty the cell.", row, column)
            else:
                yield (
                    row,
                    year,
                    day if isinstance(day, int) else date(year, *day).timetuple().tm_yday,
                    amount,
                )


def _days(frame: Frame, column: Column, months: Column | None) -> list[Day]:
    texts = frame.texts(column)
    if months:
        texts = [
            f"2000-{m}-{d}" if m.isdecimal() else f"{m} {d}"
            for m, d in zip(frame.texts(months), texts, strict=True)
        ]
    ways = [[_day(text, month_first=first) for text in texts] for first in (True, False)]
    whole = [[day for day in days if day] for days in ways if all(days)]
    if not whole:
        row, text = next(
            (r, t)
            for r, t, d in zip(
                frame.rows, texts, min(ways, key=lambda w: w.count(None)), strict=True
            )
            if not d
        )
        found = "it is empty" if is_missing(text) else f"found '{text}'"
        raise frame.error(f"{found}. Give a day such as 4-Jul, or a day of the year.", row, column)
    if whole[0] != whole[-1]:
        raise frame.error(
            f"'{texts[0]}' could have the month or the day first. Write it as 4-Jul.", column=column
        )
    if all(isinstance(day, int) and day <= 31 for day in whole[0]):
        raise frame.error(
            "these seem to be days of a month or of a season. Give days of the year, or dates.",
            column=column,
        )
    return whole[0]


def _day(text: str, *, month_first: bool) -> Day | None:
    """A day in any usual form. A year beside it is a spreadsheet's filler, and is ignored."""
    if text.isascii() and text.isdecimal():
        return int(text) if 0 < int(text) <= 366 else None
    text = re.sub(r"[ T]\d\d?:\d\d.*", "", text).casefold()
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    named = [
        place for place, month in enumerate(_MONTHS, 1) if re.search(rf"(?<![a-z]){month}", text)
    ]
    if named and (days := [number for number in numbers if number <= 31]):
        month, day = named[0], days[0]
    elif len(numbers) == 3 and numbers[0] > 31:
        month, day = numbers[1:]
    elif len(numbers) in (2, 3):
        month, day = numbers[:2] if month_first else numbers[1::-1]
    else:
        return None
    try:
        date(2000, month, day)
    except (ValueError, OverflowError):
        return None
    return month, day
