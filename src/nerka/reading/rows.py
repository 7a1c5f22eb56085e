"""Which rows of a stock's table count, and which year each is."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from nerka.errors import InputError, listing
from nerka.reading.columns import Columns
from nerka.reading.frame import Column, Frame, text_of
from nerka.reading.numbers import is_missing, is_unnamed, readings
from nerka.reading.options import Options
from nerka.reading.sheets import UNSAVED, Cell

MOST_YEARS = 1000


def narrowed(frame: Frame, options: Options) -> Frame:
    """The rows that `where` keeps, with the codes of `missing` emptied."""
    whole = frame = replace(frame, options=options)
    for header, values in options.where.items():
        cells = whole.cells(column := frame.named(header))
        wanted = {cell for cell in set(cells.values()) if _is_one_of(cell, values)}
        for value in values:
            if not any(_is_one_of(cell, [value]) for cell in wanted):
                found = listing(f"'{text}'" for text in dict.fromkeys(whole.texts(column)))
                raise frame.error(f"no row has '{value}'. Choose from: {found}.", None, column)
        frame = frame.only(row for row in frame.rows if cells[row] in wanted)
        if not frame.rows:
            raise frame.error(f"no row meets all the conditions, on {listing(options.where)}.")
        frame.notes.append(f"Kept only the rows where '{column.header}' is {' or '.join(values)}.")
    if options.missing:
        distinct = {cell for row in frame.rows.values() for cell in row}
        codes = {cell for cell in distinct if _is_one_of(cell, options.missing)}
        frame.rows = {n: ["" if c in codes else c for c in row] for n, row in frame.rows.items()}
    return frame


def _is_one_of(cell: Cell, values: Sequence[str]) -> bool:
    """Whether a cell is the same text as a value, or beyond doubt the same number."""
    text, numbers = text_of(cell).casefold(), set(readings(cell).values())
    truth = {"t": "true", "f": "false"}
    return any(
        truth.get(text, text) == truth.get(wanted := text_of(value).casefold(), wanted)
        or (len(numbers) == 1 and numbers == set(readings(wanted).values()))
        or (not wanted and is_unnamed(cell))
        for value in values
    )


def without_side_block(columns: Columns) -> Columns:
    """Pass over a calculation that begins in the years at the foot, which have no escapement."""
    frame = columns.frame
    spawners = [frame.cells(column) for column in columns.candidates.get("escapement", [])]
    counted = (row for cells in spawners for row, cell in cells.items() if not is_missing(cell))
    last = max(counted, default=max(frame.rows))
    foot = frame.only(row for row in frame.rows if row > last)
    titled = [
        row
        for column in columns.counts()
        for row, cell in foot.cells(column).items()
        if re.search(r"[^\W\d_]{3}", str(cell)) and not is_missing(cell) and cell != UNSAVED
    ]
    if not titled:
        return columns
    kept = frame.only(row for row in frame.rows if row < min(titled))
    left_out = listing(row for row in frame.rows if row not in kept.rows)
    kept.notes.append(f"Left out rows {left_out}: words in place of counts, and no escapement.")
    return replace(columns, frame=kept)


def rows_by_year(columns: Columns, column: Column) -> dict[int, int]:
    """Each year's one row."""
    frame = columns.frame
    years = frame.years(column)
    row_of: dict[int, int] = {}
    for row, year in zip(frame.rows, years, strict=True):
        if row_of.setdefault(year, row) != row:
            what = f"the year {year} is given twice, here and in row {row_of[year]}."
            raise given_twice(columns, years, what, row)
    ordered = sorted(row_of)
    for earlier, later in pairwise(ordered):
        if later - earlier > 100 or later - ordered[0] >= MOST_YEARS:
            odd = earlier if ordered.index(later) < len(ordered) / 2 else later
            message = f"the year {odd} is far from the others. Correct it."
            raise frame.error(message, row_of[odd], column)
    return row_of


def given_twice(columns: Columns, keys: Sequence[object], what: str, row: int) -> InputError:
    """The error for rows with the same key. It names a column that tells them apart, if any."""
    frame, options, counts = columns.frame, columns.options, columns.counts()
    apart = {}
    for column in frame.columns:
        texts = frame.texts(column)
        is_grouping = column not in counts and len(set(texts)) <= len(texts) / 2
        if is_grouping and len(set(zip(keys, texts, strict=True))) == len(keys):
            apart[column] = list(dict.fromkeys(texts))
    if not apart:
        return frame.error(f"{what} Correct it, or keep one.", row)
    column = min(apart, key=lambda column: (len(apart[column]), frame.has_numbers(column)))
    header, values = frame.address(column), apart[column]
    ways = [f"To keep one kind of row, give {options.how_where(header)}."]
    if "stock" not in columns:
        ways.append(f"If they are stocks, give {options.how_column('stock', header)}.")
    if all(re.fullmatch(r"\D*\d[._]?\d?", value) for value in values):
        ways.append(
            f"If they are the fish's whole ages, give {options.how_column('ages', header)}."
        )
    else:
        ways.append("If they are parts of one stock, add them up first.")
    return frame.error(
        f"{what} The rows differ in '{header}': {listing(values)}. {' '.join(ways)}", row
    )
