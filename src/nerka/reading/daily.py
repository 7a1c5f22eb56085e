"""A table of daily catch, escapement or arrivals."""

import re
from collections import defaultdict
from datetime import date
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nerka.errors import listing
from nerka.reading.columns import Columns
from nerka.reading.daily_columns import counts_by_day, frame_under
from nerka.reading.formats import open_sheets
from nerka.reading.frame import Column, Frame
from nerka.reading.headers import MOST_TITLE_ROWS, year_heading, years_across
from nerka.reading.numbers import is_unnamed
from nerka.reading.options import Options
from nerka.reading.plain import find_columns, missing_column, read_columns
from nerka.reading.roles import squeezed
from nerka.reading.sheets import Sheet
from nerka.reading.tables import chosen_sheet

HEADERS = {
    "year": ("year", "yr"),
    "day": ("day", "doy", "dayofyear", "jdate", "julian", "julianday"),
    "date": ("date",),
    "kind": ("kind", "type"),
    "stock": ("stock", "river", "system"),
    "district": ("district",),
    "fish": ("fish", "count", "number"),
}
KINDS = {"catch": "catch", "harvest": "catch", "escapement": "escapement", "arrivals": "arrivals"}
DAYS = 367  # so that a day of the year is its own index


class Series(NamedTuple):
    """Which counts these are. Names are in lower case; with a stock there is no district."""

    kind: str
    stock: str
    district: str
    year: int


class Daily(NamedTuple):
    """Fish by day of the year, for each series in a table."""

    source: str
    counts: dict[Series, NDArray[np.float64]]
    notes: list[str]


class _Count(NamedTuple):
    row: int
    year: int
    day: int
    fish: float


def read_daily(file: Path, options: Options, *, kind: str | None, only_stock: str) -> Daily:
    """Read the table. Rows of one day and series add up, and a day with no row has no fish.

    `kind` and the options' stock stand in for columns that the table lacks; so does `only_stock`.
    """
    sheets = open_sheets(file)
    is_open = len(sheets) > 1 and not (options.sheet or options.stock)
    every = {title: load() for title, load in sheets.items() if is_open}
    # A workbook may have a sheet for each stock, unless they only summarise one of rows.
    tables = {title: sheet for title, sheet in every.items() if _header_of_years(sheet)}
    if any(_has_kinds(sheet, options) for title, sheet in every.items() if title not in tables):
        tables = {}
    if len(tables) < 2:
        lone = next(iter(tables.values())) if len(tables) == 1 else None
        sheet = lone or chosen_sheet(file, options, options.stock)[1]
        tables = {options.stock or only_stock: sheet}
    counts: dict[Series, NDArray[np.float64]] = defaultdict(lambda: np.zeros(DAYS))
    notes: list[str] = []
    for name, sheet in tables.items():
        header = _header_of_years(sheet)
        frame, columns, found = (
            _by_columns(sheet, header, options) if header else _by_rows(file, options, kind)
        )
        series = _series(frame, columns, kind, name, options)
        for row, year, day, fish in found:
            counts[Series(*series[row], year)][day] += fish
        notes += frame.notes
    return Daily(sheet.source if len(tables) == 1 else str(file), dict(counts), notes)


def _has_kinds(sheet: Sheet, options: Options) -> bool:
    headers = {squeezed(options.columns.get("kind", "kind")), *HEADERS["kind"]}
    rows = islice(sheet.rows.values(), MOST_TITLE_ROWS)
    return any(squeezed(str(cell)) in headers for row in rows for cell in row)


def _header_of_years(sheet: Sheet) -> int | None:
    """The header row of a table of days by year. A title or a summary by year is not one."""
    if not (header := years_across(sheet)):
        return None
    row = sheet.rows[header]
    names_days = any(re.search("date|day|doy|julian", squeezed(str(cell))) for cell in row)
    return header if len(row) > 1 and (row[0] == "" or names_days) else None


_Table = tuple[Frame, dict[str, Column], list[_Count]]


def _by_rows(file: Path, options: Options, kind: str | None) -> _Table:
    key = "fish" if kind else "kind"
    frame, columns, scale = read_columns(file, options, HEADERS, key, "fish")
    fish = frame.numbers(columns["fish"])
    if empty := np.array(list(frame.rows))[np.isnan(fish)].tolist():
        frame.notes.append(f"Rows {listing(empty)} have no count, and are taken as no fish.")
    rows = zip(frame.rows, _days(frame, columns), np.nan_to_num(fish).tolist(), strict=True)
    return frame, columns, [_Count(row, *when, amount * scale) for row, when, amount in rows]


def _by_columns(sheet: Sheet, header: int, options: Options) -> _Table:
    frame = frame_under(sheet, header)
    columns = find_columns(frame, options, HEADERS | {"month": ("month",)})
    years = [column for column in frame.columns if year_heading(column.header)]
    frame.settle_mark(years, options)
    scale = Columns(frame, options, {}).scale()
    day = columns.get("date") or columns.get("day") or frame.columns[0]
    month = None if "date" in columns else columns.get("month")
    names = [_names(frame, columns.get(role)) for role in ("kind", "stock", "district")]
    keys = list(zip(*names, strict=True))
    seen: dict[tuple[object, ...], int] = {}
    for row, key, text, of in zip(
        frame.rows, keys, frame.texts(day), _names(frame, month), strict=True
    ):
        if seen.setdefault((key, text, of), row) != row:
            message = (
                f"this day is in row {seen[key, text, of]} too. Keep one, or head the column that "
                "tells them apart 'stock' or 'kind'."
            )
            raise frame.error(message, row, day)
    found = counts_by_day(frame, day, month, [*keys])
    return frame, columns, [_Count(row, year, n, fish * scale) for row, year, n, fish in found]


def _series(
    frame: Frame, columns: dict[str, Column], kind: str | None, stock: str, options: Options
) -> dict[int, tuple[str, str, str]]:
    """Each row's kind, stock and district."""
    for role, given in (("kind", kind), ("stock", options.stock)):
        if given and role in columns:
            raise frame.error(f"it has a column for the {role}, so remove the key '{role}'.")
    if not (kind or "kind" in columns):
        ways = ", ".join(options.how("kind", name) for name in dict.fromkeys(KINDS.values()))
        raise frame.error(f"it does not say what is counted. Give one of {ways}.")
    is_named = "stock" in columns or "district" in columns
    if not (stock or is_named):
        how = options.how("stock", "NAME")
        raise frame.error(
            f"it does not say whose fish these are. Add a column 'stock', or give {how}."
        )
    series = {}
    names = (_names(frame, columns.get(role)) for role in ("kind", "stock", "district"))
    for row, said, own, district in zip(frame.rows, *names, strict=True):
        if not (counted := KINDS.get(kind or said)):
            message = f"found '{said}'. Give catch, escapement or arrivals."
            raise frame.error(message, row, columns["kind"])
        if not is_named or options.stock:
            own = stock.casefold()
        if not (own or (district and counted == "catch")):
            raise frame.error("the row needs a stock, or for a catch a district. Name one.", row)
        series[row] = counted, own, "" if own else district
    return series


def _names(frame: Frame, column: Column | None) -> list[str]:
    if column is None:
        return [""] * len(frame.rows)
    texts = frame.texts(column)
    names = {text: "" if is_unnamed(text) else text.casefold() for text in set(texts)}
    return [names[text] for text in texts]


def _days(frame: Frame, columns: dict[str, Column]) -> list[tuple[int, int]]:
    """Each row's year and day of the year."""
    if "day" in columns and "year" in columns:
        days = frame.complete(columns["day"])
        for row, day in zip(frame.rows, days.tolist(), strict=True):
            if not (day.is_integer() and 0 < day < DAYS):
                raise frame.error(f"found {day:g}. Give a day from 1 to 366.", row, columns["day"])
        return list(zip(frame.years(columns["year"]), days.astype(int).tolist(), strict=True))
    if "date" not in columns:
        raise missing_column(frame, "year" if "day" in columns else "day")
    found = []
    for row, text in zip(frame.rows, frame.texts(columns["date"]), strict=True):
        try:
            when = date.fromisoformat(text[:10].replace("/", "-"))
        except ValueError:
            message = f"found '{text}'. Write a date year first, as 2015-07-04."
            raise frame.error(message, row, columns["date"]) from None
        found.append((when.year, when.timetuple().tm_yday))
    return found
