"""Telling the spawners from an index of them, or a part."""

import numpy as np

from nerka.errors import listing
from nerka.reading.by_year import SPECK, ByYear
from nerka.reading.qualifiers import is_lesser, is_of_females, is_part, is_wild
from nerka.reading.records import Floats
from nerka.reading.roles import column_role, is_derived, is_whole


def choose_spawners(table: ByYear) -> None:
    """Leave the best candidate alone, or refuse to choose. A column that is named stands."""
    columns, how = table.columns, table.options.how_column
    found = columns.candidates.get("escapement", [])
    if not found or "escapement" in table.options.named:
        return
    lesser = [column for column in found if is_lesser(column)]
    better = [column for column in found if column not in lesser]
    spelt = [column for column in better if column_role(column)]
    # An abbreviation yields to a header in full, unless that is only of some of the fish.
    best = spelt if any(is_whole(column, "escapement") for column in spelt) else better
    if not best or (len(best) == 1 and is_wild(best[0]) and any(map(is_part, lesser))):
        best = found
    if len(best) > 1:
        raise columns.rivals("escapement", best)
    [taken] = columns.candidates["escapement"] = best
    if is_lesser(taken) or is_wild(taken):
        own = table.glance(taken)
        fuller = [
            column
            for column in columns.unclaimed()
            if not (is_lesser(column) or is_derived(column)) and _holds(table.glance(column), own)
        ]
        if fuller and is_lesser(taken):
            raise table.frame.error(
                f"'{taken.header}' is an index or a part of the spawners, and "
                f"{listing(repr(c.header) for c in fuller)} may be all of them. "
                f"Name the spawners with {how('escapement')}."
            )
        if fuller or is_lesser(taken):
            table.doubt(
                f"'{taken.header}' is taken as the spawners, but seems an index or a part of them, "
                "and any goal will be in its terms. To settle it, name the spawners with "
                f"{how('escapement')}."
            )
    for other in (column for column in found if column != taken):
        name = how("escapement", table.frame.address(other))
        if is_of_females(other):
            table.doubt(
                f"'{taken.header}' is taken as the spawners, but effective females are there too. "
                f"If the stock's goals are in effective females, give {name}."
            )
        elif other in better and table.frame.cells(other) != table.frame.cells(taken):
            table.doubt(
                f"'{taken.header}' is taken as the spawners, but '{other.header}' could be. "
                f"To settle it, name them with {how('escapement')}."
            )


def _holds(whole: Floats, part: Floats) -> bool:
    """Whether a series is never less than another, and rises and falls with it."""
    both = (whole > SPECK) & (part > SPECK)
    logs = np.log([whole[both], part[both]])
    if both.sum() < 3 or not logs.std(axis=1).all() or np.allclose(*logs):
        return False
    return bool(np.mean(logs[0] >= logs[1]) > 0.9 and np.corrcoef(logs)[0, 1] > 0.7)
