"""Fish by age: what brood tables and run tables share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nerka.errors import listing
from nerka.reading.by_year import SPECK, ByYear
from nerka.reading.records import Floats
from nerka.reading.roles import may_be_gilbert_rich


class Fish(NamedTuple):
    classes: tuple[str, ...]
    shares: Floats  # (year, class), as the table has them
    returns: Floats  # (brood, class)
    recruits: Floats
    extras: dict[str, Floats]


def by_age(table: ByYear) -> tuple[tuple[str, ...], Floats]:
    """The age classes, and their columns as (year, class)."""
    found = table.columns.ages
    labels = [age.label for age in found]
    if len(set(labels)) < len(labels) or len({age.european for age in found}) > 1:
        raise table.frame.error(
            f"there is more than one set of age columns ({listing(labels)}). Keep one set."
        )
    if may_be_gilbert_rich(found):
        raise table.frame.error(
            f"'{found[0].column.name}' could be a Gilbert-Rich age or a European one. "
            "Head the columns with European ages, as in '1.2', or total ages, as in 'Age4'."
        )
    if odd := listing(column.header for column in table.columns.beside_the_ages()):
        table.doubt(f"a column beside the ages is not read as one, and is left out: {odd}.")
    table.taken["ages"] = listing((age.column.name for age in found), 30)
    return tuple(labels), np.column_stack([table.series(age.column) for age in found])


def are_shares(sums: Floats) -> bool:
    """Whether rows with these sums are shares or percentages."""
    known = sums[sums > SPECK]
    return any(np.sum(np.isclose(known, whole, rtol=0.03)) > 0.8 * len(known) for whole in (1, 100))


def moved(fish: Floats, years: NDArray[np.int64]) -> Floats:
    """Each (year, class) column as it is so many years later: from runs to broods, or back."""
    rows = np.arange(len(fish))[:, None] + years
    inside = (rows >= 0) & (rows < len(fish))
    return np.where(inside, np.take_along_axis(fish, rows * inside, axis=0), np.nan)


def all_ages(fish: Floats) -> Floats:
    """The sum over classes; NaN unless every class is known."""
    total = fish.sum(axis=1)
    return np.where(total < SPECK, np.nan, total)
