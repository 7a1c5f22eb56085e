"""Escapement, catch and ages from separate files or sheets, as one table."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from nerka.errors import InputError, listing
from nerka.reading.columns import Columns
from nerka.reading.formats import open_sheets
from nerka.reading.frame import Column, Frame
from nerka.reading.gathering import add_column, new_frame, parsed
from nerka.reading.options import ROLES, Options, Part
from nerka.reading.roles import counts_by, role_of, squeezed
from nerka.reading.rows import rows_by_year


def parts_of(files: Sequence[Path], sheets: Sequence[str]) -> list[Part]:
    """The tables that a command names. Sheets are all of one workbook, or one of each."""
    if len(files) < 2:
        file = next(iter(files), Path())
        parts = [Part(file, sheet) for sheet in sheets] or [Part(file)]
    else:
        books = [file for file in files if sheets and "" not in open_sheets(file)]
        if sheets and not (len(books) == 1 or len(sheets) in (len(books), min(len(books), 1))):
            raise InputError(
                f"{len(sheets)} sheets are named for {len(books)} workbooks. "
                "Give a --sheet for each workbook, in their order."
            )
        left = iter([*sheets] * (len(books) if len(sheets) == 1 else 1))
        parts = [
            Part(file, sheet)
            for file in files
            for sheet in (
                [None] if file not in books else sheets if len(books) == 1 else [next(left)]
            )
        ]
    for part in (part for place, part in enumerate(parts) if part in parts[:place]):
        raise InputError(f"{part.sheet or part.file} is given twice. Give each table once.")
    return parts


def share_out(options: Options, frames: list[Frame]) -> list[Options]:
    """Each table's options: a header is for the tables that have it, a position for the first."""

    def has(frame: Frame, header: str) -> bool:
        return frame is frames[0] if header.startswith("#") else bool(frame.matching(header))

    for header in [*filter(None, options.named.values()), *options.where]:
        if not any(has(frame, header) for frame in frames):
            found = "; ".join(f"{frame.sheet.source} has {frame.headers}" for frame in frames)
            raise InputError(f"no table has a column '{header}': {found}.")
    return [
        replace(
            options,
            columns={
                role: header if has(frame, header) else ""
                for role, header in options.named.items()
                if role in ROLES
                if not header or has(frame, header) or role not in ("year", "stock")
            },
            indices={header: cv for header, cv in options.indices.items() if has(frame, header)},
            where={header: kept for header, kept in options.where.items() if has(frame, header)},
        )
        for frame in frames
    ]


def role_by_title(title: str) -> str | None:
    """What a file or sheet counts, if its name says."""
    role = role_of(title)
    return role if role in ("escapement", "catch", "run", "recruits") else None


def name_by_title(columns: Columns, title: str) -> None:
    """Take a lone 'Total' or 'Fish' in the sheet 'Catch' for the catch."""
    counts, role = columns.counts() + columns.unclaimed(), role_by_title(title)
    if role and len(counts) == 1 and role not in columns.options.named:
        header = squeezed(counts[0].header)
        if header in ("total", "tot", "fish", "count", "number", "n", "value", "estimate"):
            columns.candidates |= {"returns": [], role: counts}


def join(parts: list[Columns], options: Options) -> Columns:
    """One stock's tables side by side. A year that a table lacks is unknown there."""
    years = [part.need("year") for part in parts]
    rows = [rows_by_year(part, year) for part, year in zip(parts, years, strict=True)]
    _check_alike(parts, rows)
    source = " + ".join(part.frame.sheet.source for part in parts)
    frame = new_frame(source, _telling(parts, years).parts, {y for own in rows for y in own})
    layout = options.layout or next(filter(None, (part.options.layout for part in parts)), None)
    joined = Columns(frame, replace(options, layout=layout), {"year": [frame.columns[0]]})
    for part, year, row_of in zip(parts, years, rows, strict=True):
        moved = {}
        for column in part.frame.columns:
            if column != year and (column.parts or column in part.counts()):
                cells, fault = parsed(part.frame, column)
                by_year = {year: cells[row] for year, row in row_of.items()}
                moved[column] = add_column(frame, column.parts, by_year, fault)
        for role in part.candidates.keys() - {"year", "stock"}:
            found = joined.candidates.setdefault(role, [])
            for column in (moved[own] for own in part.candidates[role]):
                if all(frame.cells(column) != frame.cells(other) for other in found):
                    found.append(column)
        joined.age_sets += [
            [age._replace(column=moved[age.column]) for age in ages] for ages in part.age_sets
        ]
        joined.unsaved += part.unsaved
        frame.prose += part.frame.prose
        frame.notes += [f"{part.frame.sheet.source}: {note}" for note in part.frame.notes]
    return joined


def _check_alike(parts: list[Columns], rows: list[dict[int, int]]) -> None:
    for part, own in zip(parts, rows, strict=True):
        if not (
            part.age_sets
            or any(part.candidates[r] for r in part.candidates.keys() - {"year", "stock"})
        ):
            how = ", ".join(map(part.options.how_column, ("escapement", "catch", "ages")))
            raise part.frame.error(
                f"nothing in it is plainly a count or an age. Name a column, with one of {how}. "
                f"The columns are: {part.frame.headers}."
            )
        if not own.keys() & rows[0].keys():
            raise part.frame.error(f"it has none of the years of {parts[0].frame.sheet.source}.")
    counting = [part for part in parts if part.has_counts]
    scaled = [part for part in counting if part.sign_of_units()]
    if 0 < len(scaled) < len(counting):
        raise scaled[0].frame.error(
            f"'{scaled[0].sign_of_units()}' suggests other units than those of the tables that "
            "it is joined to. Put every count in one unit, and name it in all of them or in none."
        )


def _telling(parts: list[Columns], years: list[Column]) -> Column:
    """The column of years whose header says the most. A brood year is its spawners' run year."""
    kinds = {
        counts_by(year.header): year
        for part, year in zip(parts, years, strict=True)
        if {*part.counts()} - {*part.candidates.get("escapement", [])}
    }
    if kinds.keys() >= {"brood", "run"}:
        sources = listing(part.frame.sheet.source for part in parts)
        raise InputError(
            f"{sources}: one is by '{kinds['brood'].header}' and another by "
            f"'{kinds['run'].header}', so their rows do not match. Leave one out."
        )
    return kinds.get("brood") or kinds.get("run") or kinds.get(None) or years[0]
