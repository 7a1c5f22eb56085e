"""A table of daily catch, escapement or arrivals."""

from collections import defaultdict
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nerka.errors import listing
from nerka.reading.frame import Column, Frame
from nerka.reading.numbers import is_missing
from nerka.reading.options import Options
from nerka.reading.plain import missing_column, read_columns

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


def read_daily(file: Path, options: Options) -> Daily:
    """Read the table. Rows of one day and series add up, and a day with no row has no fish."""
    frame, columns, scale = read_columns(file, options, HEADERS, "kind", "fish")
    stocks, districts = (_names(frame, columns.get(role)) for role in ("stock", "district"))
    kinds, fish = _names(frame, columns["kind"]), frame.numbers(columns["fish"])
    if empty := np.array(list(frame.rows))[np.isnan(fish)].tolist():
        frame.notes.append(f"Rows {listing(empty)} have no count, and are taken as no fish.")
    fish = np.nan_to_num(fish)
    counts: dict[Series, NDArray[np.float64]] = defaultdict(lambda: np.zeros(DAYS))
    rows = zip(
        frame.rows, kinds, stocks, districts, _days(frame, columns), fish.tolist(), strict=True
    )
    for row, kind, stock, district, (year, day), amount in rows:
        if kind not in KINDS:
            message = f"found '{kind}'. Give catch, escapement or arrivals."
            raise frame.error(message, row, columns["kind"])
        if not (stock or (district and KINDS[kind] == "catch")):
            raise frame.error("the row needs a stock, or for a catch a district. Name one.", row)
        counts[Series(KINDS[kind], stock, "" if stock else district, year)][day] += amount * scale
    return Daily(frame.sheet.source, dict(counts), frame.notes)


def _names(frame: Frame, column: Column | None) -> list[str]:
    if column is None:
        return [""] * len(frame.rows)
    texts = frame.texts(column)
    names = {
        text: "" if len(text) != 1 and is_missing(text) else text.casefold() for text in set(texts)
    }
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
