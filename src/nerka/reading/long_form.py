"""A table with a row for each year and age, turned into one with a column for each age."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nerka.ages import total_age_of
from nerka.errors import listing
from nerka.reading.age_headers import Age, find_age_sets
from nerka.reading.columns import COUNTS, Columns, is_of_years
from nerka.reading.frame import Column, Frame
from nerka.reading.gathering import add_column, new_frame, parsed
from nerka.reading.numbers import is_missing, readings
from nerka.reading.records import Floats
from nerka.reading.roles import counts_by, squeezed
from nerka.reading.rows import given_twice
from nerka.reading.sheets import Cell

_WHOLE = r"(total|tot|euro|european|gr|gilbertrich|return|fish)?ages?(class|group|code|years)?"
_FRESH = r"(f|fw|fresh|freshwater|river|smolt)age|age(f|fw|fresh|freshwater)"
_OCEAN = r"(o|sw|ocean|salt|saltwater|marine|sea)age|age(o|sw|ocean|salt|saltwater|marine|sea)"
_AMOUNT = r"n|num|number|fish|count|abundance|value|freq|samples?|p|prop|proportion|pct|percent"
RARE = 0.02  # An age with less of the fish than this has no row in a year that had none.


class _Years(NamedTuple):
    header: tuple[str, ...]
    of_row: dict[int, int]
    kind: str | None  # brood or run, if the table says


def with_a_column_for_each_age(columns: Columns) -> Columns:
    """One stock's table, which is left as it is unless its years repeat by age."""
    repeats = [
        len(set(texts := columns.frame.texts(column))) < 0.75 * len(texts)
        for column in columns.candidates.get("year", [])
    ]
    if any(repeats) and not _age_columns(columns):
        columns = _with_ages_from_years(columns)
    frame, keys = columns.frame, _age_columns(columns)
    if not (keys and any(repeats)):
        if "ages" in columns:
            raise frame.error(
                "it heads no age, such as 'Age4' or '1.2', and the years do not repeat with a row "
                "for each age. Name the first column of the ages.",
                column=keys[0],
            )
        return columns
    sums = [n for n, text in zip(frame.rows, frame.texts(keys[0]), strict=True) if _is_sum(text)]
    if sums:
        frame = frame.only(sorted(frame.rows.keys() - {*sums}))
        columns = replace(columns, frame=frame)
        frame.notes.append(f"Left out rows {listing(sums)}: sums over the ages.")
    ages = _ages(columns, keys)
    years = _years(columns, ages)
    seen: dict[tuple[int, str], int] = {}
    cells = [(years.of_row[row], ages[row].label) for row in frame.rows]
    for row, cell in zip(frame.rows, cells, strict=True):
        if seen.setdefault(cell, row) != row:
            what = f"age {cell[1]} of {cell[0]} is given twice, here and in row {seen[cell]}."
            raise given_twice(columns, cells, what, row)
    return _widened(columns, years, ages)


def _is_sum(text: str) -> bool:
    return squeezed(text) in ("total", "all", "sum", "allages")


def _headed(frame: Frame, pattern: str) -> list[Column]:
    return [
        c for c in frame.columns if any(re.fullmatch(pattern, squeezed(s)) for s in c.spellings)
    ]


def _age_columns(columns: Columns) -> list[Column]:
    """The column of ages, or the freshwater and the ocean ages."""
    frame = columns.frame
    if "ages" in columns.options.named:
        return columns.candidates.get("ages", [])
    halves = _headed(frame, _FRESH)[:1] + _headed(frame, _OCEAN)[:1]
    whole = [column for column in _headed(frame, _WHOLE) if not re.search(r"\d", column.header)]
    whole.sort(key=lambda column: -len(set(frame.texts(column))))
    return halves if len(halves) == 2 else whole[:1]


def _with_ages_from_years(columns: Columns) -> Columns:
    """A table that has both the brood year and the year of return has the age too."""
    frame = columns.frame
    years = {counts_by(c.header): c for c in frame.columns if is_of_years(frame, c)}
    if "brood" not in years or not (came := years.get("run") or years.get(None)):
        return columns
    ages = np.subtract(frame.years(came), frame.years(years["brood"])).tolist()
    if len(set(ages)) < 2:
        return columns
    width = len(frame.columns)
    rows = {
        number: [*[*row, *[""] * width][:width], float(age)]
        for (number, row), age in zip(frame.rows.items(), ages, strict=True)
    }
    aged = replace(frame, columns=[*frame.columns, Column(width, ("age",))], rows=rows)
    return replace(columns, frame=aged)


def _as_written(frame: Frame, column: Column) -> list[str]:
    """A column's ages. If all are whole numbers, 4.0 is 4 and no European age."""
    texts = frame.texts(column)
    numbers = {text: min(readings(text).values(), default=np.nan) for text in set(texts)}
    if all(number.is_integer() for number in numbers.values()):
        return [f"{numbers[text]:.0f}" for text in texts]
    return texts


def _ages(columns: Columns, keys: list[Column]) -> dict[int, Age]:
    """Each row's age. Its column stands in for the one that it will have."""
    frame = columns.frame
    texts = [".".join(parts) for parts in zip(*(_as_written(frame, c) for c in keys), strict=True)]
    heads = [Column(i, (text.replace(",", "."),)) for i, text in enumerate(dict.fromkeys(texts))]
    sets = find_age_sets(heads, "european" if keys[1:] else columns.options.ages)
    known = {age.column.index: age for age in max(sets, key=len, default=[])}
    places = {text: place for place, text in enumerate(dict.fromkeys(texts))}
    ages = {}
    for row, text in zip(frame.rows, texts, strict=True):
        if places[text] not in known:
            message = f"found '{text}'. Give every age in one notation, such as 4 or 1.2."
            raise frame.error(message, row, keys[0])
        ages[row] = known[places[text]]
    for column in _headed(frame, "(total|tot)age") if keys[1:] else ():
        for row, total in zip(frame.rows, frame.numbers(column).tolist(), strict=True):
            if abs(total - total_age_of(ages[row].label)) > 0:
                raise frame.error(
                    f"the age {ages[row].label} is {total_age_of(ages[row].label)} in all, with "
                    f"the winter in the gravel, and not {total:g}. Correct one of them.",
                    row,
                    column,
                )
    return ages


def _years(columns: Columns, ages: dict[int, Age]) -> _Years:
    """The years that the escapement goes with: the fish's brood years, or those of their return."""
    frame = columns.frame
    given = columns.candidates["year"]
    given = given + [c for c in frame.columns if c not in given and is_of_years(frame, c)]
    found = [
        _Years(c.parts, dict(zip(frame.rows, frame.years(c), strict=True)), counts_by(c.header))
        for c in given
    ]
    age = {row: total_age_of(ages[row].label) for row in frame.rows}
    if broods := next((years for years in found if years.kind == "brood"), None):
        back = {row: year + age[row] for row, year in broods.of_row.items()}
        for years in (years for years in found if years.kind == "run"):
            for row in (row for row in frame.rows if years.of_row[row] != back[row]):
                raise frame.error(
                    f"fish of brood {broods.of_row[row]} and age {ages[row].label} return in "
                    f"{back[row]}, and not in {years.of_row[row]}. Correct the row.",
                    row,
                )
        header = next((y.header for y in found if y.of_row == back), None)
        runs = _Years(header or ("year of return",), back, "run")
        found = [runs, broods] if header else [broods, runs]
    else:
        own = found[given.index(columns.need("year"))]
        hatched = {row: year - age[row] for row, year in own.of_row.items()}
        found = [own, _Years(("brood year",), hatched, "brood")]
    spawners = [frame.cells(column) for column in columns.candidates.get("escapement", [])]
    steady = (y for y in found if any(not _varying(cells, y) for cells in spawners))
    return next(steady, found[0])


def _by_year(cells: dict[int, Cell], years: _Years) -> dict[int, dict[int, Cell]]:
    """The cells that are not empty, by year and row."""
    found: dict[int, dict[int, Cell]] = defaultdict(dict)
    for row, cell in cells.items():
        if not is_missing(cell):
            found[years.of_row[row]][row] = cell
    return found


def _varying(cells: dict[int, Cell], years: _Years) -> list[int]:
    """The years whose rows differ."""
    return [year for year, own in _by_year(cells, years).items() if len(set(own.values())) > 1]


def _widened(columns: Columns, years: _Years, ages: dict[int, Age]) -> Columns:
    frame = columns.frame
    wide = new_frame(frame.sheet.source, years.header, set(years.of_row.values()))
    roles = {c: role for role, found in columns.candidates.items() for c in found}
    keys = _headed(frame, f"{_WHOLE}|{_FRESH}|{_OCEAN}") + _age_columns(columns)
    candidates: dict[str, list[Column]] = {"year": [wide.columns[0]]}
    by_age: dict[str, list[Column]] = defaultdict(list)
    for column in frame.columns:
        role = roles.get(column, "")
        if role in ("year", "stock") or column in keys or is_of_years(frame, column):
            continue
        cells, fault = parsed(frame, column)
        own, varying = _by_year(cells, years), _varying(cells, years)
        if varying and role in COUNTS and fault:
            raise fault
        is_part = role in ("escapement", "catch")
        if varying and role in COUNTS:
            is_spawners = role == "escapement" and (years.kind == "brood" or "recruits" in columns)
            if is_spawners or (len(varying) < len(own) / 2 and role != "recruits"):
                rows = listing(own[varying[0]])
                message = f"it differs among the rows of {varying[0]}: {rows}. Make them agree."
                raise frame.error(message, column=column)
        if varying and column.parts and frame.has_numbers(column):
            by_age[role if role in COUNTS else ""].append(column)
        if not varying or is_part:
            values = {year: next(iter(found.values())) for year, found in own.items()}
            if varying:
                values = _summed(cells, years, ages)
            added = add_column(wide, column.parts, values, fault)
            if role:
                candidates.setdefault(role, []).append(added)
        elif role not in COUNTS and len(set(cells.values())) <= 3:  # A flag must still be seen.
            add_column(wide, column.parts, {y: min(c.values(), key=str) for y, c in own.items()})

    role, amounts = _amounts(columns, by_age)
    frame.notes.append(
        f"Each row is one age, counted by {listing(repr(c.header) for c in amounts)}."
    )
    age_set = _spread(wide, frame, np.sum([frame.numbers(c) for c in amounts], axis=0), years, ages)
    wide.notes, wide.prose = frame.notes + wide.notes, frame.prose
    said = {"recruits": "brood", "run": "run", "escapement": "run", "catch": "run"}.get(role)
    options = replace(columns.options, layout=columns.options.layout or years.kind or said)
    return Columns(wide, options, candidates, [age_set], unsaved=columns.unsaved)


def _summed(cells: dict[int, Cell], years: _Years, ages: dict[int, Age]) -> dict[int, Cell]:
    """Each year's sum over its ages, unless one that is known in other years is empty."""
    counted = {ages[row].label for row, cell in cells.items() if cell != ""}
    sums: dict[int, float] = defaultdict(float)
    for row, cell in cells.items():
        if ages[row].label in counted:
            sums[years.of_row[row]] += np.nan if cell == "" else float(cell)
    return {year: "" if np.isnan(total) else total for year, total in sums.items()}


def _amounts(columns: Columns, by_age: dict[str, list[Column]]) -> tuple[str, list[Column]]:
    """The columns that add up to the fish of each age, and the role of the first."""
    for role, found in by_age.items():
        if role and len(found) > 1:
            raise columns.rivals(role, found)
    for role in ("recruits", "returns", "run"):
        if by_age[role]:
            return role, by_age[role]
    if by_age["escapement"] or by_age["catch"]:
        return "run", by_age["escapement"] + by_age["catch"]
    frame = columns.frame
    found = [c for c in by_age[""] if c in _headed(frame, _AMOUNT)] or by_age[""]
    # A count tells more than the share beside it.
    found = [c for c in found if not squeezed(c.header).startswith("p")] or found
    if len(found) == 1:
        return "", found
    how = columns.options.how_column
    raise frame.error(
        "each row is one age, but no column is plainly its fish. Name it with "
        f"{how('recruits')} for a brood's, or {how('run')} for a year's. "
        f"The columns are: {frame.headers}."
    )


def _spread(
    wide: Frame, frame: Frame, fish: Floats, years: _Years, ages: dict[int, Age]
) -> list[Age]:
    """Add a column for each age that has any count."""
    found: dict[Age, dict[int, float]] = defaultdict(dict)
    for row, amount in zip(frame.rows, fish.tolist(), strict=True):
        found[ages[row]][years.of_row[row]] = amount
    sampled = {year for own in found.values() for year, amount in own.items() if amount > 0}
    everything, age_set, filled = np.nansum(fish), [], []
    for age, own in sorted(found.items(), key=lambda item: item[0].label):
        if np.isnan(list(own.values())).all():
            continue
        if np.nansum(list(own.values())) < RARE * everything and sampled - own.keys():
            own = dict.fromkeys(sampled, 0.0) | own
            filled.append(age.label)
        cells: dict[int, Cell] = {year: "" if np.isnan(v) else v for year, v in own.items()}
        age_set.append(age._replace(column=add_column(wide, age.column.parts, cells)))
    if filled:
        wide.notes.append(f"The rare ages {listing(filled)} are zero where they have no row.")
    return age_set
