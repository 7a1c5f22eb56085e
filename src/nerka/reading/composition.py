"""Fish by age: what brood tables and run tables share."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nerka.errors import listing
from nerka.reading.by_year import SPECK, ByYear
from nerka.reading.records import Floats


class Fish(NamedTuple):
    """What a layout makes of its table."""

    classes: tuple[str, ...]
    shares: Floats  # (year, class), as the table has them
    returns: Floats  # (brood, class)
    recruits: Floats
    extras: dict[str, Floats]


def by_age(table: ByYear, *, of_broods: bool) -> tuple[tuple[str, ...], Floats]:
    """The age classes, and their columns as (year, class)."""
    found, how = table.columns.ages, table.options.how
    # A brood's recruits are the same in either notation, but a run's broods are not.
    if found[0].guessed == "either" or (found[0].guessed and not of_broods):
        raise table.frame.error(
            f"'{found[-1].column.name}' could be a Gilbert-Rich age or a European one. If the "
            f"first digit is the total age, give {how('ages', 'gilbert-rich')}; if it is the "
            f"years in fresh water, {how('ages', 'european')}."
        )
    if found[0].guessed:
        table.frame.notes.append("The ages are taken as Gilbert-Rich, with the total age first.")
    if odd := listing(column.header for column in table.columns.beside_the_ages()):
        table.doubt(f"a column beside the ages is not read as one, and is left out: {odd}.")
    table.taken["ages"] = listing((age.column.name for age in found), 30)
    if found[0].plus:
        table.frame.notes.append("The escapement and the catch of each age are added.")
    values = [table.series(a.column) + (table.series(a.plus) if a.plus else 0) for a in found]
    return tuple(age.label for age in found), np.column_stack(values)


def without_empty_ages(
    table: ByYear, classes: tuple[str, ...], values: Floats
) -> tuple[tuple[str, ...], Floats]:
    """Less the ages that are empty in every row, which only hold a place."""
    kept = np.isfinite(values).any(axis=0) | np.isnan(values).all()
    if empty := listing(np.array(classes)[~kept]):
        table.frame.notes.append(f"Ignored the ages that are empty throughout: {empty}.")
    return tuple(np.array(classes)[kept].tolist()), values.compress(kept, axis=1)


def check_sums(table: ByYear, values: Floats, sums: Floats, total: Floats, called: str) -> None:
    """Warn of rows whose ages are far from the whole: 1, 100, or the total that others sum to.

    `sums` is NaN in the rows that are not to be checked, and `total` is in fish.
    """
    known = sums > speck_among(table, values)
    if not (both := known & np.isfinite(total)).any():
        return
    typical, fish = np.median(sums[known]), sums * table.scale
    ratio = float(np.median(fish[both] / total[both]))
    headers = " ".join(age.column.header for age in table.columns.ages).casefold()
    # A sample is of whole fish, and not often of just a hundred.
    is_percent = np.isclose(sums[known], 100, rtol=0.03).mean() > 0.5 or (
        typical < 120 and (np.nanmax(values % 1) > 0 or re.search("%|pct|percent", headers))
    )
    if not 0.9 < ratio < 1.1 and (typical < 1.5 or is_percent):
        whole = 1 if typical < 1.5 else 100
        if (off := known & ~np.isclose(sums, whole, rtol=0.05)).any():
            table.doubt(
                f"the age shares of {table.rows(off)} sum to "
                f"{listing(f'{share:.0%}' for share in sums[off] / whole)}. They are rescaled to "
                "100%. Check them, and that no age is left out."
            )
    elif abs(ratio - 1) < 0.02:
        # Ages that are printed in thousands miss a small total by their rounding.
        step = np.gcd.reduce(np.nan_to_num(values).round().astype(np.int64), axis=None)
        slack = 0.05 * total + step * table.scale * np.sqrt(values.shape[1]) / 2
        off = both & (np.abs(fish - total) > slack)
        if called == "recruits":
            text = "have ages that do not sum to their total. The total is used as it stands."
            table.doubt(text, off & np.isfinite(table.escapement))
        elif off.any():
            table.doubt(f"the ages of {table.rows(off)} do not sum to the run. Check them.")
    elif (ratio > 1.1 and table.scale == 1) or (0.5 < ratio < 0.9 and called == "recruits"):
        table.doubt(
            f"the ages usually sum to {ratio:.0%} of the {called}. Check that they count the same "
            "fish."
        )


def speck_among(table: ByYear, values: Floats) -> float:
    """The most that stands for zero in (year, class) ages. 0.001 of a million is not nothing."""
    return SPECK if are_shares(np.nansum(values, axis=1)) else SPECK / table.scale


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
