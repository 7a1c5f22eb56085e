"""Telling the spawners from an index of them, or a part."""

import re

import numpy as np

from nerka.errors import listing
from nerka.reading.by_year import SPECK, ByYear
from nerka.reading.frame import Column
from nerka.reading.records import Floats
from nerka.reading.roles import column_role, is_derived, is_whole, squeezed, words

_INDEX = re.compile(
    r"index|indices|indexed|idx|ind|indx|aerial|peak|raw|unexpanded|expansion|redds?|cpue|density"
)
_PART = re.compile(
    r"hatchery|hatch|hos|enhanced|strays?|broodstock|jacks?|males?|females?|fem|efs|effective"
)
_FEMALES = re.compile(r"efs|eff(ective)?fem|effectivespawn")
_WILD = {"wild", "natural", "nat", "nos", "nosa", "nosaij", "nosaej"}
# 'Spawners without jacks' and 'expanded index' are neither.
_UNDONE = re.compile(r"non?|without|with|excl\w*|incl\w*|less|minus|plus|and|expanded")


def is_lesser(column: Column) -> bool:
    """Whether a header is that of an index or a part."""
    parts = words(column.header)
    said = any(_INDEX.fullmatch(word) or _PART.fullmatch(word) for word in parts)
    return (said or _of_females(column)) and not any(map(_UNDONE.fullmatch, parts))


def _of_females(column: Column) -> bool:
    return any(_FEMALES.match(squeezed(" ".join(words(column.header)[n:]))) for n in range(5))


def _is_wild(column: Column) -> bool:
    return bool(_WILD & {*words(column.header)})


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
    has_parts = any(_PART.fullmatch(word) for column in lesser for word in words(column.header))
    if not best or (len(best) == 1 and _is_wild(best[0]) and has_parts):
        best = found
    if len(best) > 1:
        raise columns.rivals("escapement", best, example=len(better) > 1)
    [taken] = columns.candidates["escapement"] = best
    if is_lesser(taken) or _is_wild(taken):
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
        if _of_females(other):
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
