"""Which set of age columns to read: the one that the table's own totals bear out."""

import re

import numpy as np

from nerka.ages import total_age_of
from nerka.reading.age_headers import Age
from nerka.reading.by_year import SPECK, ByYear, mostly_equal
from nerka.reading.composition import are_shares
from nerka.reading.numbers import is_missing
from nerka.reading.records import Floats
from nerka.reading.roles import is_whole


def choose_ages(table: ByYear) -> None:
    """Set the columns' `ages`, or refuse to choose."""
    columns = table.columns
    if "ages" in table.options.named:
        columns.ages = next(iter(columns.age_sets), [])
        return
    totals = columns.candidates.get("recruits", [])
    is_settled = "recruits" in table.options.named or any(is_whole(c, "recruits") for c in totals)
    sets = []
    for ages in columns.age_sets:
        if not _are_estimates(table, ages):
            cells = (cell for age in ages for cell in table.frame.cells(age.column).values())
            sets += [] if all(map(is_missing, cells)) and "recruits" in columns else [ages]
        elif not is_settled:
            how = table.options.how_column
            raise table.frame.error(
                f"{_named(table, ages)} could be ages, or rival estimates of the recruits. Name "
                f"the estimate with {how('recruits')}; or if they are ages, give "
                f"{how('ages', table.frame.address(ages[0].column))}."
            )
    if len(sets) < 2:
        columns.ages = next(iter(sets), [])
    elif chosen := _adding_up(table, sets) or _of_both_parts(table, sets) or _alike(table, sets):
        columns.ages = chosen
    else:
        ways = "; or ".join(
            f"{table.options.how_column('ages', table.frame.address(ages[0].column))} "
            f"for {_named(table, ages)}"
            for ages in sets
        )
        text = f"there is more than one set of age columns, and no total tells which. Give {ways}."
        if "recruits" not in columns or table.options.layout == "run":
            raise table.frame.error(text)
        table.doubt(f"{text} Until then, no total is checked against its ages.")


def _named(table: ByYear, ages: list[Age]) -> str:
    return " to ".join(dict.fromkeys(f"'{ages[end].column.header}'" for end in (0, -1)))


def _values(table: ByYear, ages: list[Age]) -> Floats:
    return np.column_stack([table.glance(age.column) for age in ages])


def _sum(table: ByYear, ages: list[Age]) -> Floats:
    return np.asarray(np.nansum(_values(table, ages), axis=1))


def _of_role(table: ByYear, *roles: str) -> list[Floats]:
    return [table.glance(c) for role in roles for c in table.columns.candidates.get(role, [])]


def _are_estimates(table: ByYear, ages: list[Age]) -> bool:
    """Whether columns such as rec_1 and rec_2 are each the whole brood."""
    pattern = r"(r|recs?|recruits?|ret|returns?)[ ._-]?\d"
    if not all(re.fullmatch(pattern, age.column.name.casefold()) for age in ages):
        return False
    values, summed = _values(table, ages), _sum(table, ages)
    youngest = min(int(age.label) for age in ages)
    if are_shares(summed) or (len(ages) == 1 and youngest > 2):
        return False
    if totals := _of_role(table, "recruits"):
        if any(mostly_equal(summed, total) for total in totals):
            return False
        return any(all(mostly_equal(own, total, 0.4) for own in values.T) for total in totals)
    # Fish that return after one year are never as many as those of every later age.
    alike = all(mostly_equal(own, values[:, 0], 0.5) for own in values.T)
    return youngest == 1 and len(ages) > 1 and alike


def _adding_up(table: ByYear, sets: list[list[Age]]) -> list[Age]:
    """The set that sums to the recruits, or else to the run. The finest, if several do."""
    parts = _of_role(table, "escapement")[:1] + _of_role(table, "catch")[:1]
    runs = _of_role(table, "run") + [np.sum(parts, axis=0)] * (len(parts) == 2)
    broods, either = _of_role(table, "recruits"), _of_role(table, "returns")
    if table.options.layout == "run" or "run" in table.options.named:
        wanted = runs or either or broods
    else:
        # Beside a brood's total, ages that sum to the year's run are not the brood's.
        wanted = broods or either + runs * (table.options.layout != "brood" or not either)
    found = [
        ages
        for ages in sets
        if any(mostly_equal(_sum(table, ages), total) for total in wanted)
        and not are_shares(_sum(table, ages))
    ]
    if not all(mostly_equal(_sum(table, ages), _sum(table, found[0])) for ages in found):
        return []
    return max(found, key=len, default=[])


def _of_both_parts(table: ByYear, sets: list[list[Age]]) -> list[Age]:
    """The escapement's ages with the catch's, where each has a set of the same ages."""
    escaped, caught = (
        [s for s in sets if any(mostly_equal(_sum(table, s), t) for t in _of_role(table, role))]
        for role in ("escapement", "catch")
    )
    if not (escaped and caught) or escaped[0] is caught[0] or "recruits" in table.columns:
        return []
    other = {age.label: age.column for age in caught[0]}
    if other.keys() != {age.label for age in escaped[0]}:
        return []
    return [age._replace(plus=other[age.label]) for age in escaped[0]]


def _alike(table: ByYear, sets: list[list[Age]]) -> list[Age]:
    """The counts, where every set gives the same shares of each total age."""
    shares = []
    for ages in sets:
        years = np.equal.outer([total_age_of(age.label) for age in ages], range(20))
        summed = _sum(table, ages)
        shares.append(
            np.nan_to_num(_values(table, ages))
            @ years
            / np.where(summed > SPECK, summed, np.nan)[:, None]
        )
    apart = np.ptp(shares, axis=0).max(axis=1)
    known = apart[np.isfinite(apart)]
    if not len(known) or np.mean(known < 0.015) < 0.9:
        return []
    return max(
        sets,
        key=lambda ages: (not are_shares(_sum(table, ages)), len(ages), _sum(table, ages).sum()),
    )
