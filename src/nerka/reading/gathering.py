"""A table with a row for each year, gathered from the columns of others."""

from collections.abc import Mapping
from math import isnan

from nerka.errors import InputError
from nerka.reading.frame import Column, Frame
from nerka.reading.sheets import Cell, Sheet


def parsed(frame: Frame, column: Column) -> tuple[dict[int, Cell], InputError | None]:
    """A column's numbers by row; or its cells, and the error to give if they are needed."""
    try:
        values = frame.numbers(column).tolist()
    except InputError as fault:
        return frame.cells(column), fault
    return {row: "" if isnan(v) else v for row, v in zip(frame.rows, values, strict=True)}, None


def new_frame(source: str, year: tuple[str, ...], years: set[int]) -> Frame:
    """A frame whose one column is the years."""
    rows: dict[int, list[Cell]] = {year: [float(year)] for year in sorted(years)}
    return Frame(Sheet(source, {}, None), [Column(0, year)], rows, [], row_word="year")


def add_column(
    frame: Frame, parts: tuple[str, ...], cells: Mapping[int, Cell], fault: InputError | None = None
) -> Column:
    """Put a column of cells by year at the right of a frame."""
    frame.columns.append(column := Column(len(frame.columns), parts))
    for year, row in frame.rows.items():
        row.append(cells.get(year, ""))
    if fault:
        frame.faults[column] = fault
    return column
