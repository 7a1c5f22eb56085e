"""Tables with a fixed set of named columns: daily counts, goals by year and published results."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from nerka.errors import InputError, listing
from nerka.reading.columns import Columns
from nerka.reading.frame import Column, Frame
from nerka.reading.headers import find_frame
from nerka.reading.options import Options
from nerka.reading.roles import squeezed
from nerka.reading.tables import chosen_sheet


def plain_frame(
    file: Path, options: Options, is_key: Callable[[str], bool], what: str, *, by_year: bool
) -> Frame:
    """The table in a file whose header has a cell for which `is_key` holds."""
    sheet = chosen_sheet(file, options)[1]
    return find_frame(sheet, is_key, what, keyed_by_year=by_year)


def read_columns(
    file: Path, options: Options, headers: Mapping[str, tuple[str, ...]], key: str, count: str
) -> tuple[Frame, dict[str, Column], float]:
    """A table, the column of each role that it has, and the fish in a unit of its `count`.

    `headers` are the usual headers of each role, as letters alone. `key` is in every row.
    """

    what = f"the column '{options.columns.get(key, key)}'"
    is_key = partial(_has_role, options, headers, key)
    frame = plain_frame(file, options, is_key, what, by_year=key == "year")
    found = find_columns(frame, options, headers)
    if count not in found:
        raise missing_column(frame, count)
    frame.settle_mark([found[count]], options)
    return frame, found, Columns(frame, options, {"run": [found[count]]}).scale()


def _has_role(
    options: Options, headers: Mapping[str, tuple[str, ...]], role: str, header: str
) -> bool:
    if role in options.columns:
        return header.casefold() == options.columns[role].casefold()
    return squeezed(header.partition("(")[0]) in headers[role]


def find_columns(
    frame: Frame, options: Options, headers: Mapping[str, tuple[str, ...]]
) -> dict[str, Column]:
    """The column of each role that a table has."""
    found = {}
    for role in headers:
        if role in options.columns:
            found[role] = frame.named(options.columns[role])
            continue
        has_role = partial(_has_role, options, headers, role)
        candidates = [c for c in frame.columns if any(map(has_role, c.spellings))]
        if len(candidates) > 1:
            choices = listing(column.header for column in candidates)
            raise frame.error(f"several columns could be the {role}: {choices}. Keep or name one.")
        if candidates:
            found[role] = candidates[0]
    return found


def missing_column(frame: Frame, role: str) -> InputError:
    """The error for a table without a column that it needs."""
    return frame.error(f"there is no column '{role}'. Add one. The columns are: {frame.headers}.")


def read_goals(file: Path, options: Options) -> dict[int, dict[str, float]]:
    """Goals by year and stock."""
    headers = {"year": ("year",), "stock": ("stock", "river", "system"), "goal": ("goal",)}
    frame, columns, scale = read_columns(file, options, headers, "year", "goal")
    if "stock" not in columns:
        raise missing_column(frame, "stock")
    goals: dict[int, dict[str, float]] = {}
    rows = zip(frame.rows, frame.years(columns["year"]), frame.texts(columns["stock"]), strict=True)
    for (row, year, stock), goal in zip(
        rows, frame.complete(columns["goal"]).tolist(), strict=True
    ):
        if stock in goals.setdefault(year, {}):
            raise frame.error(f"the goal of {stock} for {year} is given twice. Keep one.", row)
        goals[year][stock] = goal * scale
    return goals
