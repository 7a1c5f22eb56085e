"""The stocks within one table: by a column of names, by species, or by a column each."""

from dataclasses import replace

from nerka.reading.columns import COUNTS, Columns, names_species
from nerka.reading.frame import Column, Frame
from nerka.reading.numbers import is_unnamed


def by_name(columns: Columns) -> dict[str, Columns]:
    """Each stock's rows, or under '' all of them if the table names none.

    A name that has several species is as many stocks.
    """
    frame, column = columns.frame, columns.get("stock")
    names = frame.texts(column) if column else [""] * len(frame.rows)
    groups: dict[str, tuple[str, dict[str, tuple[str, list[int]]]]] = {}
    for row, name, species in zip(frame.rows, names, _species(frame, column), strict=True):
        if column and not name:
            raise frame.error("the stock is not named. Name it in every row.", row, column)
        kinds = groups.setdefault(name.casefold(), (name, {}))[1]
        kinds.setdefault(species.casefold().rstrip("."), (species, []))[1].append(row)
    return {
        f"{name} {species}".strip() if len(kinds) > 1 else name: _own(columns, rows)
        for name, kinds in groups.values()
        for species, rows in kinds.values()
    }


def by_column(columns: Columns, role: str) -> dict[str, Columns]:
    """A stock for each column of numbers, in a table where only the years have a role."""
    if columns.age_sets or any(role in columns for role in (*COUNTS, "stock", "ages")):
        return {}
    rows = list(columns.frame.rows)
    return {c.header: _own(columns, rows, **{role: [c]}) for c in columns.unclaimed()}


def _species(frame: Frame, stock: Column | None) -> list[str]:
    """Each row's species. One that is written once holds until the next."""
    column = next((c for c in frame.columns if c != stock and names_species(frame, c)), None)
    if column is None:
        return [""] * len(frame.rows)
    texts = frame.texts(column)
    species, last = [], next(text for text in texts if not is_unnamed(text))
    for text in texts:
        species.append(last := last if is_unnamed(text) else text)
    return species


def _own(columns: Columns, rows: list[int], **roles: list[Column]) -> Columns:
    return replace(columns, frame=columns.frame.only(rows), candidates=columns.candidates | roles)
