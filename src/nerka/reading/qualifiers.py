"""Words that make a count an index of the fish, or a part of them."""

import re

from nerka.reading.frame import Column
from nerka.reading.roles import squeezed, words

_INDEX = re.compile(
    r"index|indices|indexed|idx|ind|indx|aerial|peak|raw|unexpanded|expansion|redds?|cpue|density"
)
_PART = re.compile(
    r"hatchery|hatch|ho[sr]|enhanced|strays?|broodstock|jacks?|males?|females?|fem|efs|effective"
)
_FEMALES = re.compile(r"efs|eff(ective)?fem|effectivespawn")
_WILD = {"wild", "natural", "nat", "nos", "nor", "nosa", "nosaij", "nosaej"}
# 'Spawners without jacks' and 'expanded index' are neither.
_UNDONE = re.compile(r"non?|without|with|excl\w*|incl\w*|less|minus|plus|and|expanded")


def is_lesser(column: Column) -> bool:
    """Whether a header is that of an index or a part."""
    parts = words(column.header)
    said = any(_INDEX.fullmatch(word) or _PART.fullmatch(word) for word in parts)
    return (said or is_of_females(column)) and not any(map(_UNDONE.fullmatch, parts))


def is_of_females(column: Column) -> bool:
    """Whether a header is that of effective females."""
    return any(_FEMALES.match(squeezed(" ".join(words(column.header)[n:]))) for n in range(5))


def is_wild(column: Column) -> bool:
    """Whether a header leaves out the hatchery fish, which may be meant."""
    return bool(_WILD & {*words(column.header)})


def is_part(column: Column) -> bool:
    """Whether a header is that of some of the fish, and not of an index."""
    return any(map(_PART.fullmatch, words(column.header)))
