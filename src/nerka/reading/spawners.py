"""Telling the spawners from an index of them, or a part."""

import numpy as np

from nerka.errors import listing
from nerka.reading.by_year import SPECK, ByYear
from nerka.reading.frame import Column
from nerka.reading.qualifiers import is_lesser, is_of_females, is_part, is_wild
from nerka.reading.records import Floats
from nerka.reading.roles import column_role, is_derived, is_whole, squeezed, words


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
        _look_for_the_whole(table, taken)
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


def _look_for_the_whole(table: ByYear, taken: Column) -> None:
    """Refuse an index or a part beside a column that may be better, and else warn of it."""
    columns, own = table.columns, table.glance(taken)
    how = table.options.how_column("escapement")
    others = [c for c in columns.unclaimed() if not (is_lesser(c) or is_derived(c))]
    if "recruits" in columns:  # Then a bare 'Total' may be that of the spawners.
        others += [c for c in columns.candidates.get("returns", []) if squeezed(c.name) == "total"]
    # Goals are set in indices and in females, but not in jacks, strays or an expansion factor.
    is_female = any(word.startswith(("fem", "efs", "effective")) for word in words(taken.header))
    is_no_measure = (is_part(taken) and not is_female) or not (own > 50).any()
    fuller = [
        column
        for column in others
        if _holds(theirs := table.glance(column), own)
        or (is_lesser(taken) and is_no_measure and np.nanmax([0, *theirs]) > 50)
    ]
    if fuller and is_lesser(taken):
        raise table.frame.error(
            f"'{taken.header}' is an index or a part of the spawners, and "
            f"{listing(repr(c.header) for c in fuller)} may be all of them. "
            f"Name the spawners with {how}."
        )
    if fuller or is_lesser(taken):
        table.doubt(
            f"'{taken.header}' is taken as the spawners, but seems an index or a part of them, "
            f"and any goal will be in its terms. To settle it, name the spawners with {how}."
        )


def check_recruits(table: ByYear) -> None:
    """The same for recruits that seem an index or a part."""
    found = table.columns.candidates.get("recruits", [])
    if len(found) == 1 and is_lesser(found[0]) and "recruits" not in table.options.named:
        if totals := table.columns.candidates.get("returns"):
            raise table.columns.rivals("recruits", found + totals)
        table.doubt(
            f"'{found[0].header}' is taken as the recruits, but seems an index or a part of them. "
            f"To settle it, name the recruits with {table.options.how_column('recruits')}."
        )


def _holds(whole: Floats, part: Floats) -> bool:
    """Whether a series is never less than another, and rises and falls with it."""
    both = (whole > SPECK) & (part > SPECK)
    logs = np.log([whole[both], part[both]])
    if both.sum() < 3 or not logs.std(axis=1).all() or np.allclose(*logs):
        return False
    return bool(np.mean(logs[0] >= logs[1]) > 0.9 and np.corrcoef(logs)[0, 1] > 0.7)
