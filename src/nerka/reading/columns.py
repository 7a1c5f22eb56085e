"""Deciding which column of a stock's table serves each role, without guessing."""

import re
from dataclasses import dataclass

from nerka.errors import listing
from nerka.reading.frame import Column, Frame, text_of
from nerka.reading.numbers import is_missing, readings
from nerka.reading.options import UNITS, Options, canonical_role
from nerka.reading.roles import Age, column_role, cv_beside, find_ages

_SCALED = re.compile(
    r"thousands?\b|millions?\b|\b1[, ]?000'?s\b|[x\u00d7] ?1[, ]?000"
    r"|\b000'?s\b|\(0{3}\)|\(1,?000\)",
    re.IGNORECASE,
)
_AGED = re.compile(r"\d\W\d|\bage|other|older|jack", re.IGNORECASE)
COUNTS = ("escapement", "recruits", "returns", "run", "catch")


@dataclass
class Columns:
    """The candidates for each role. A role with two is an error only when it is asked for."""

    frame: Frame
    options: Options
    candidates: dict[str, list[Column]]
    ages: list[Age]

    def __contains__(self, role: str) -> bool:
        return bool(self.candidates.get(role))

    def get(self, role: str) -> Column | None:
        """The one column for a role, if there is any."""
        found = self.candidates.get(role, [])
        if len(found) > 1:
            asked = "recruits" if role == "returns" else role
            headers = [column.header for column in found]
            if len(set(headers)) < len(headers):
                headers = [f"#{column.index + 1}" for column in found]
            parts = " If they are its parts, add a column of their sum." * (role == "catch")
            raise self.frame.error(
                f"{len(found)} columns could be the {asked}: {listing(headers)}. "
                f"Choose one, as in {self.options.how_column(asked, headers[0])}.{parts}"
            )
        return found[0] if found else None

    def unclaimed(self) -> list[Column]:
        """The headed columns of numbers that have no role."""
        claimed = {column for found in self.candidates.values() for column in found}
        claimed |= {age.column for age in self.ages}
        return [
            column
            for column in self.frame.columns
            if column.parts
            and column not in claimed
            and any(map(readings, self.frame.cells(column).values()))
        ]

    def beside_the_ages(self) -> list[Column]:
        """The columns with no role that are among the ages, or touch them and sound like one."""
        places = [age.column.index for age in self.ages]
        return [
            column
            for column in self.unclaimed()
            if min(places) < column.index < max(places)
            or (min(places) - 1 <= column.index <= max(places) + 1 and _AGED.search(column.header))
        ]

    def check_one_unit(self, used: list[Column]) -> None:
        """Refuse counts of which only some are headed as thousands or millions."""
        marked = [column.header for column in used if _SCALED.search(column.parts[-1])]
        plain = [column.header for column in used if not _SCALED.search(column.header)]
        if marked and plain and not any(map(_SCALED.search, self.frame.prose)):
            raise self.frame.error(
                f"'{marked[0]}' and '{plain[0]}' seem to be in different units. Put every count "
                "in one unit, and name it in all of their headers or in none."
            )

    def scale(self) -> float:
        """Fish for each unit in the table."""
        if self.options.units:
            return UNITS[self.options.units]
        used = [column for role in COUNTS for column in self.candidates.get(role, [])]
        for text in [column.header for column in used or self.frame.columns] + self.frame.prose:
            if _SCALED.search(text):
                choices = ", or ".join(self.options.how("units", units) for units in UNITS)
                raise self.frame.error(
                    f"'{text[:80]}' suggests that it does not count single fish. Give {choices}."
                )
        return 1.0


def assign_columns(frame: Frame, options: Options) -> Columns:
    """Give roles to a table's columns, and settle its decimal mark."""
    named = {canonical_role(role): header for role, header in options.columns.items()}
    chosen = {role: frame.named(header) for role, header in named.items() if header}
    if len(set(chosen.values())) < len(chosen):
        raise frame.error(f"one column is given two of the roles {listing(chosen)}. Give it one.")
    free = [column for column in frame.columns if column not in chosen.values()]
    ages = find_ages(free)
    free = [column for column in free if column not in {age.column for age in ages}]

    candidates: dict[str, list[Column]] = {}
    for column in free:
        role = column_role(column)
        if role and not all(map(is_missing, frame.cells(column).values())):
            candidates.setdefault(role, []).append(column)
    if "stock" in candidates:
        candidates["stock"] = _distinct_groupings(frame, candidates["stock"])
    if named.keys() & {"recruits", "run"}:
        candidates.pop("returns", None)
    candidates |= {role: [chosen[role]] if role in chosen else [] for role in named}
    single = {role: found[0] for role, found in candidates.items() if len(found) == 1}
    for role, found in cv_beside(free, single).items():
        if found and role not in named:
            candidates[role] = found

    columns = Columns(frame, options, candidates, ages)
    used = [column for role in COUNTS for column in candidates.get(role, [])]
    frame.settle_mark((used or columns.unclaimed()) + [age.column for age in ages], options)
    return columns


def _distinct_groupings(frame: Frame, columns: list[Column]) -> list[Column]:
    """One column for each way of grouping the rows, names rather than codes where both serve."""
    groupings: dict[tuple[int, ...], Column] = {}
    for column in sorted(columns, key=lambda c: any(map(readings, frame.cells(c).values()))):
        groups: dict[str, int] = {}
        cells = [text_of(cell).casefold() for cell in frame.cells(column).values()]
        grouping = tuple(groups.setdefault(cell, len(groups)) for cell in cells)
        # 'Stock' beside 'Recruits' is the spawning stock: numbers that hardly ever repeat.
        if not (all(map(readings, cells)) and len(groups) > len(cells) / 2):
            groupings.setdefault(grouping, column)
    return list(groupings.values())
