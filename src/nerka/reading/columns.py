"""Deciding which column of a stock's table serves each role, without guessing."""

import re
from dataclasses import dataclass, field

from nerka.errors import InputError, listing
from nerka.reading.age_headers import Age, find_age_sets
from nerka.reading.frame import Column, Frame, text_of
from nerka.reading.numbers import as_year, is_missing, is_unnamed, readings
from nerka.reading.options import INDEX, UNITS, Options
from nerka.reading.qualifiers import is_lesser, is_wild
from nerka.reading.roles import column_role, cv_beside, is_species, is_whole, loose_role
from nerka.reading.sheets import UNSAVED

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
    age_sets: list[list[Age]] = field(default_factory=list)
    ages: list[Age] = field(default_factory=list)  # the set that is read, once it is chosen
    unsaved: list[Column] = field(default_factory=list)  # totals that are only formulas

    def __contains__(self, role: str) -> bool:
        return bool(self.candidates.get(role))

    def get(self, role: str) -> Column | None:
        """The one column for a role, if there is any."""
        if len(found := self.candidates.get(role, [])) > 1:
            raise self.rivals(role, found)
        return found[0] if found else None

    def need(self, role: str, called: str | None = None) -> Column:
        """The one column for a role that the table cannot do without."""
        if (column := self.get(role)) is None:
            raise self.frame.error(
                f"no column is plainly the {called or role}. Name it with "
                f"{self.options.how_column(called or role)}. The columns are: {self.frame.headers}."
            )
        return column

    def rivals(self, role: str, found: list[Column]) -> InputError:
        """The error that asks for a choice. It gives an example only where one is surely right."""
        frame, how = self.frame, self.options.how_column
        best = [c for c in found if role in COUNTS and is_whole(c, role)]
        if role in ("escapement", "recruits"):  # 'Expanded escapement' may be the better.
            is_clear = all(c in best or is_lesser(c) or is_wild(c) for c in found)
            best = [c for c in best if is_clear and not (is_lesser(c) or is_wild(c))]
        if role == "stock":  # Any coarser grouping would mix stocks.
            best = [max(found, key=lambda column: len(set(frame.texts(column))))]
        header = frame.address(best[0]) if len(best) == 1 else "HEADER"
        advice = how(role, header)
        if role == "returns":
            meanings = {"brood": how("recruits", header), "run": how("run", header)}
            advice = meanings.get(self.options.layout or "") or (
                f"{meanings['brood']} for each brood's returns, "
                f"or {meanings['run']} for each year's run"
            )
        names = [
            c.header if frame.address(c) == c.header else f"{frame.address(c)} ({c.header})"
            for c in found
        ]
        parts = role in ("catch", "escapement") and not best
        return frame.error(
            f"{len(found)} columns could be the {role}: {listing(names)}. Choose one, as in "
            f"{advice}.{' If they are its parts, add a column of their sum.' * parts}"
        )

    @property
    def has_counts(self) -> bool:
        """Whether any column could be a total of fish."""
        return any(role in self for role in COUNTS)

    def counts(self) -> list[Column]:
        """Every candidate for a count of fish, and every age."""
        roles = (*COUNTS, *(INDEX + header for header in self.options.indices))
        found = [column for role in roles for column in self.candidates.get(role, [])]
        return found + [age.column for ages in self.age_sets for age in ages]

    def unclaimed(self) -> list[Column]:
        """The headed columns of numbers that have no role."""
        claimed = {column for found in self.candidates.values() for column in found}
        claimed |= {column for age in self.ages for column in (age.column, age.plus) if column}
        claimed |= {c for header in self.options.where for c in self.frame.matching(header)}
        return [
            column
            for column in self.frame.columns
            if column.parts and column not in claimed and self.frame.has_numbers(column)
        ]

    def beside_the_ages(self) -> list[Column]:
        """The columns with no role that are among the ages, or touch them and sound like one."""
        places = [age.column.index for age in self.ages]
        labels = {age.label for age in self.ages}
        # Another set of the same fish is no cause for doubt, but a stray age is.
        others = {
            age.column for ages in self.age_sets for age in ages if ages[1:] or age.label in labels
        }
        return [
            column
            for column in self.unclaimed()
            if column not in others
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

    def sign_of_units(self) -> str | None:
        """A header or title that speaks of thousands or millions."""
        used = [column for role in COUNTS for column in self.candidates.get(role, [])]
        texts = [column.header for column in used or self.frame.columns] + self.frame.prose
        return next(filter(_SCALED.search, texts), None)

    def scale(self) -> float:
        """Fish for each unit in the table."""
        if self.options.units:
            return UNITS[self.options.units]
        if text := self.sign_of_units():
            choices = ", or ".join(self.options.how("units", units) for units in UNITS)
            raise self.frame.error(
                f"'{text[:80]}' suggests that it does not count single fish. Give {choices}."
            )
        return 1.0


def assign_columns(frame: Frame, options: Options) -> Columns:
    """Give roles to a table's columns, and settle its decimal mark."""
    named = options.named
    chosen = {role: frame.named(header) for role, header in named.items() if header}
    if len(set(chosen.values())) < len(chosen):
        raise frame.error(f"one column is given two of the roles {listing(chosen)}. Give it one.")
    free = [c for c in frame.columns if c not in chosen.values() or c == chosen.get("ages")]
    age_sets = find_age_sets(free, options.ages, chosen.get("ages"))
    aged = {age.column for ages in find_age_sets(free, options.ages) + age_sets for age in ages}
    free = [column for column in free if column not in aged and column not in chosen.values()]
    if "ages" in named and "ages" not in chosen:
        age_sets = []

    # 'Weir CV' is the index's own, whatever else its header may sound like.
    own_cvs = cv_beside(free, {role: c for role, c in chosen.items() if role.startswith(INDEX)})
    candidates = _candidates(
        frame, [c for c in free if all(c not in cv for cv in own_cvs.values())]
    )
    if named.keys() & {"recruits", "run"}:
        candidates.pop("returns", None)
    candidates |= {role: [chosen[role]] if role in chosen else [] for role in named}
    if age_sets:
        candidates.pop("ages", None)  # It stays for a column whose cells are ages.
    single = {role: found[0] for role, found in candidates.items() if len(found) == 1}
    for role, found in cv_beside(free, single).items():
        if found and role not in named:
            candidates[role] = found

    columns = Columns(frame, options, candidates, age_sets)
    _do_without_unsaved(columns)
    frame.settle_mark(columns.counts() if columns.has_counts else columns.unclaimed(), options)
    return columns


def is_of_years(frame: Frame, column: Column) -> bool:
    """Whether a column is headed as some kind of year, and holds years."""
    cells = (cell for cell in frame.cells(column).values() if not is_missing(cell))
    is_headed = loose_role(column) == "year" and frame.has_numbers(column)
    return is_headed and all(1800 < (as_year(cell) or 0) < 2200 for cell in cells)


def names_species(frame: Frame, column: Column) -> bool:
    """Whether a column is of species. 'Sp' may be the spawners, whose numbers seldom repeat."""
    known = (
        [text for text in frame.texts(column) if not is_unnamed(text)] if is_species(column) else []
    )
    return bool(known) and not (frame.has_numbers(column) and len(set(known)) > len(known) / 4)


def _candidates(frame: Frame, free: list[Column]) -> dict[str, list[Column]]:
    found: dict[str, list[Column]] = {}
    loose: dict[str, list[Column]] = {}
    for column in free:
        role, hinted = column_role(column), loose_role(column)
        is_empty = is_unnamed if "stock" in (role, hinted) else is_missing
        if not (role or hinted) or all(map(is_empty, frame.cells(column).values())):
            continue
        if role != "year" and is_of_years(frame, column):
            loose.setdefault("year", []).append(column)
        elif role:
            found.setdefault(role, []).append(column)
        elif names_species(frame, column):
            continue
        elif hinted == "stock" or (hinted in COUNTS and frame.has_numbers(column)):
            loose.setdefault(str(hinted), []).append(column)
    # The spawners' rivals are weighed later, since a plain header may be that of an index.
    found["escapement"] = found.get("escapement", []) + loose.pop("escapement", [])
    stocks = loose.pop("stock", [])
    if found.keys() & {"returns", "run"}:
        loose.pop("recruits", None)
    found = loose | found
    found["stock"] = _distinct_groupings(frame, found.get("stock", []))
    years = [frame.texts(column) for column in found.get("year", [])]
    if not found["stock"] and years and all(len(set(own)) < len(own) for own in years):
        found["stock"] = _distinct_groupings(frame, stocks)
    return found


def _do_without_unsaved(columns: Columns) -> None:
    """Set aside a total that is only formulas with no saved value, where its parts are there."""
    has_ages = bool(columns.age_sets)
    for role, spared in (
        ("recruits", has_ages),
        ("returns", has_ages),
        ("run", has_ages or "catch" in columns),
        ("catch", "run" in columns),
    ):
        for column in list(columns.candidates.get(role, [])) if spared else ():
            unsaved = UNSAVED in columns.frame.cells(column).values()
            if unsaved and not columns.frame.has_numbers(column):
                columns.candidates[role].remove(column)
                columns.unsaved.append(column)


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
