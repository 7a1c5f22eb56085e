"""A published table of results, as values to set beside the study's own."""

from pathlib import Path

import numpy as np
from pydantic import BaseModel

from nerka.analyses.references.settings import Reference, ReferenceColumn
from nerka.errors import listing, suggest
from nerka.reading.options import Options
from nerka.reading.plain import plain_frame
from nerka.tables import Layout


class Published(BaseModel):
    """One published number, and where the study's own would be."""

    reference: str
    table: str
    labels: dict[str, str | float]
    statistic: str
    value: float


def read_published(
    name: str, reference: Reference, layout: Layout, file: Path, options: Options
) -> list[Published]:
    """Every number in a reference table."""
    meanings = {own: ReferenceColumn(column=own) for own in layout.columns}
    meanings |= {header.casefold(): meaning for header, meaning in reference.columns.items()}
    keys = [header for header, meaning in meanings.items() if meaning.column in layout.labels]
    what = f"any of the columns {listing(keys)}"
    frame = plain_frame(file, options, lambda cell: cell.casefold() in keys, what, by_year=False)
    ignored = {frame.named(header) for header in reference.ignore}
    for header in reference.columns:
        frame.named(header)
    frame.settle_mark(frame.columns, options)

    labels: dict[str, list[str] | list[float]] = {}
    values: dict[str, list[float]] = {}
    for column in (c for c in frame.columns if c.parts and c not in ignored):
        if (meaning := meanings.get(header := column.name.casefold())) is None:
            raise frame.error(
                f"the table '{reference.table}' has no column '{header}'. "
                f"{suggest(header, meanings)} Give it under 'columns' or 'ignore'."
            )
        if meaning.column in layout.labels and meaning.column in layout.words:
            labels[meaning.column] = frame.texts(column)
            continue
        numbers = frame.numbers(column, signed=True) * meaning.scale + meaning.offset
        (labels if meaning.column in layout.labels else values)[meaning.column] = numbers.tolist()
    if missing := [label for label in layout.labels if label not in labels | reference.where]:
        raise frame.error(f"it does not say which {listing(missing)} a row is for. Give 'where'.")
    return [
        Published(
            reference=name,
            table=reference.table,
            labels=reference.where | {label: cells[row] for label, cells in labels.items()},
            statistic=statistic,
            value=cells[row],
        )
        for row in range(len(frame.rows))
        for statistic, cells in values.items()
        if np.isfinite(cells[row])
    ]
