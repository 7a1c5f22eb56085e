"""A user's own posterior, as a table with a row for each draw and stock."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nerka.errors import InputError, listing, suggest
from nerka.reading.frame import Column, Frame
from nerka.reading.options import Options
from nerka.reading.plain import find_columns, missing_column, plain_frame
from nerka.reading.records import Floats
from nerka.reading.roles import squeezed

MOST_DRAWS = 50_000  # of a stock
_HEADERS = {
    "stock": ("stock", "population", "cu"),
    "a": ("a", "lnalpha", "logalpha"),
    "beta": ("beta",),
    "sigma": ("sigma",),
    "phi": ("phi",),
    "last_deviation": ("lastdeviation",),
}
# By parameter: the range of its values, whose ends are impossible, and that in words.
_POSSIBLE = {
    "a": (-10, 10, "Give ln alpha, within -10 to 10"),
    "beta": (0, 1, "Give 1 / Smax, above 0 and with Smax in single fish"),
    "sigma": (-1e-300, 5, "Give a standard deviation of logs, from 0 to 5"),
    "phi": (-1, 1, "Give a correlation, between -1 and 1"),
    "last_deviation": (-20, 20, "Give a deviation of logs, within -20 to 20"),
}


class DrawsFile(NamedTuple):
    """With no column of stocks, every row has the stock ''."""

    source: str
    stocks: list[str]
    values: dict[str, Floats]
    unused: list[str]  # the headers of other columns
    labels: list[str]  # those of them whose words differ between rows

    def of(self, stock: str) -> dict[str, list[float]]:
        """One stock's draws, by parameter."""
        names = np.array([name.casefold() for name in self.stocks])
        rows = (names == stock.casefold()) | (names == "")
        if not rows.any():
            known = dict.fromkeys(self.stocks)
            raise InputError(f"{self.source} has no draws of '{stock}'. {suggest(stock, known)}")
        return {name: values[rows].tolist() for name, values in self.values.items()}


def read_draws(file: Path, options: Options) -> DrawsFile:
    """Every stock must have as many rows, and every value must be possible."""
    frame = plain_frame(
        file, options, lambda text: squeezed(text) == "beta", "the column 'beta'", by_year=False
    )
    columns = find_columns(frame, options, _HEADERS)
    for role in (role for role in ("a", "beta", "sigma") if role not in columns):
        raise missing_column(frame, role)
    if "last_deviation" in columns and "phi" not in columns:
        raise frame.error("'last_deviation' lasts only through 'phi'. Add that, or remove it.")
    stocks = frame.texts(columns["stock"]) if "stock" in columns else [""] * len(frame.rows)
    counts = Counter(name.casefold() for name in stocks)
    for row, name in zip(frame.rows, stocks, strict=True):
        if "stock" in columns and not name:
            raise frame.error("it is empty. Name the stock.", row, columns["stock"])
    if not counts or max(counts.values()) > MOST_DRAWS:
        raise frame.error(f"give each stock from 1 to {MOST_DRAWS:,} draws.")
    if len(set(counts.values())) > 1:
        usual = Counter(counts.values()).most_common(1)[0][0]
        odd = {name: counts[name.casefold()] for name in stocks if counts[name.casefold()] != usual}
        raise frame.error(
            f"the stocks have unequal rows: {listing(f'{n} has {c:,}' for n, c in odd.items())}, "
            f"against {usual:,}. Row i of every stock is one joint draw, so give each as many."
        )
    numbers = {role: column for role, column in columns.items() if role != "stock"}
    frame.settle_mark(numbers.values(), options)
    values = {role: _possible(frame, role, column) for role, column in numbers.items()}
    unused = [column for column in frame.columns if column not in columns.values()]
    labels = [column.header for column in unused if _has_kinds(frame.texts(column))]
    if labels and "stock" not in columns:
        raise frame.error(
            f"the column '{labels[0]}' tells its rows apart, and they would all be one stock's. "
            "Head it 'stock', or remove it."
        )
    return DrawsFile(file.name, stocks, values, [column.header for column in unused], labels)


def _has_kinds(texts: list[str]) -> bool:
    """Whether a column has several words, and not only numbers and gaps."""
    words = {text.casefold() for text in texts if re.search(r"^[^\W\d]", text)}
    return len(words - {"na", "nan", "inf"}) > 1


def _possible(frame: Frame, role: str, column: Column) -> Floats:
    values, (low, high, advice) = frame.numbers(column, signed=True), _POSSIBLE[role]
    for index in np.flatnonzero(~((low < values) & (values < high)))[:1]:
        fault = "it is empty" if np.isnan(values[index]) else f"{values[index]:g} is impossible"
        raise frame.error(f"{fault}. {advice}.", list(frame.rows)[index], column)
    return values
