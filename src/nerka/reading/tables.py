"""The table reader: from a file to the records of the stocks in it."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from nerka.errors import InputError, listing, suggest
from nerka.reading.columns import COUNTS, Columns, assign_columns
from nerka.reading.formats import open_sheets
from nerka.reading.frame import Column, Frame, text_of
from nerka.reading.grouping import by_column, by_name
from nerka.reading.headers import NoTable, find_frame, years_across
from nerka.reading.joining import join, name_by_title, role_by_title, share_out
from nerka.reading.layouts import read_stock
from nerka.reading.long_form import with_a_column_for_each_age
from nerka.reading.options import Options
from nerka.reading.records import Records
from nerka.reading.roles import is_year, loose_role, words
from nerka.reading.rows import narrowed, without_side_block
from nerka.reading.sheets import Sheet, Sheets

Readers = dict[str, Callable[[], Records]]


def read_one(file: Path, options: Options, *, name: str | None = None) -> Records:
    """The one stock that a table holds or that the options choose.

    `name` is the stock to look for where the table names its stocks and the options do not.
    """
    title, sheet = chosen_sheet(file, options, options.stock or name)
    readers = _stocks(file, title, sheet, options, options.stock or name)
    if wanted := options.stock or name:
        if (found := _find(wanted, readers)) is None:
            raise InputError(
                f"{sheet.source}: there is no stock '{wanted}'. {suggest(wanted, readers)} "
                f"Name it with {options.how('stock', 'NAME')}."
            )
        return readers[found]()
    if len(readers) > 1:
        note = next(iter(readers.values()))()
        kind = ", with escapement only and no recruits" if note.layout == "escapement" else ""
        raise InputError(
            f"{note.source} has {len(readers)} stocks{kind}: {listing(readers, 60)}. "
            f"Choose one, as in {options.how('stock', next(iter(readers)))}."
        )
    return next(iter(readers.values()))()


def read_stocks(file: Path, options: Options, *, every: bool) -> list[tuple[str, Records]]:
    """The stock that the options choose, or with none chosen `every` one, and its sheet."""
    if options.stock or not every:
        return [(chosen_sheet(file, options, options.stock)[0], read_one(file, options))]
    sheets = _chosen_sheets(file, options, None)
    found = [
        (title, read())
        for title, load in sheets.items()
        for read in _stocks(file, title, load(), options, None).values()
    ]
    names = [records.stock.casefold() for _, records in found]
    if len(set(names)) < len(names):
        raise InputError(
            f"{file}: a stock is on more than one sheet. Choose a sheet, as in "
            f"{options.how('sheet', next(iter(sheets)))}: {listing(sheets, 60)}."
        )
    return found


def chosen_sheet(file: Path, options: Options, stock: str | None = None) -> tuple[str, Sheet]:
    """The name and content of the sheet that the options or the stock's name single out."""
    sheets = _chosen_sheets(file, options, stock)
    if len(sheets) != 1:
        raise InputError(
            f"{file} has {len(sheets)} sheets: {listing(sheets, 60)}. "
            f"Choose one, as in {options.how('sheet', next(iter(sheets), 'NAME'))}."
        )
    [(title, load)] = sheets.items()
    return title, load()


def _year_frame(sheet: Sheet, options: Options) -> Frame:
    """The table in a sheet, found by its column of years."""
    named = options.named.get("year", "")
    wanted = text_of(named).casefold()
    what = f"the column '{named}'" if wanted else "a column of years"
    find = partial(
        find_frame, sheet, what=f"{what}. Name that column with {options.how_column('year')}"
    )
    tries = [
        partial(find, is_year),
        partial(find, lambda header: loose_role(Column(0, (header,))) == "year"),
    ]
    if wanted[:1] == "#" and wanted[1:].isdecimal():
        place = int(wanted[1:]) - 1
        tries = [
            partial(find, is_year, place=place),
            *tries,
            partial(find, str.isprintable, place=place),
        ]
    elif wanted:
        own = partial(find, lambda header: f" {wanted}".endswith(f" {header.casefold()}"))
        tries = [own, *tries] if options.join else [own]
    errors = []
    for attempt in tries:
        try:
            return attempt()
        except NoTable as error:
            errors.append(error)
    if row := years_across(sheet):
        raise InputError(
            f"{sheet.source}: row {row} has a column for each year. If these are daily counts, "
            "they serve a study's 'arrivals.observed'. A stock's table has a row for each year."
        )
    raise errors[0]


def _chosen_sheets(file: Path, options: Options, stock: str | None) -> Sheets:
    sheets = open_sheets(file)
    if options.sheet is not None:
        if "" in sheets:
            raise InputError(f"{file} is not a workbook, so it has no sheet '{options.sheet}'.")
        if (title := _find(options.sheet, sheets)) is None:
            raise InputError(
                f"{file}: there is no sheet '{options.sheet}'. {suggest(options.sheet, sheets)}"
            )
        return {title: sheets[title]}
    if stock and (title := _find(stock, sheets)) is not None:
        return {title: sheets[title]}
    if len(sheets) == 1:
        return sheets

    def has_table(sheet: Sheet) -> bool:
        rows = islice(sheet.rows.values(), 100)
        return any(isinstance(cell, str) and is_year(cell) for row in rows for cell in row[:50])

    tables = {title: load for title, load in sheets.items() if has_table(load())}
    if not options.join and len(tables) > 1 and (parts := _parts_of_one_table(tables)):
        raise InputError(
            f"{file} seems to hold one table's parts, on the sheets {listing(parts)}. Join them "
            f"by year with {options.how_sheets(parts)}, or choose one sheet."
        )
    return tables or sheets


def _parts_of_one_table(sheets: Sheets) -> list[str]:
    """The sheets to join, if one has the escapement, and each of the others something else."""
    held: dict[str, str] = {}
    for title, load in sheets.items():
        try:
            columns = assign_columns(_year_frame(load(), Options()), Options())
        except InputError:
            continue
        name_by_title(columns, title)
        roles = {role for role in COUNTS if role in columns and role != "returns"}
        if columns.age_sets or {"age", "ages"} & {*words(title)}:
            roles.add("ages")
        for role in roles or filter(None, [role_by_title(title)]):
            if held.setdefault(role, title) != title or roles >= {"escapement", "recruits"}:
                return []
    parts = list(dict.fromkeys(held.values()))
    return parts if len(parts) > 1 and "escapement" in held else []


def _find(wanted: str, names: Iterable[str]) -> str | None:
    return next((n for n in names if text_of(n).casefold() == text_of(wanted).casefold()), None)


def _stocks(file: Path, title: str, sheet: Sheet, options: Options, wanted: str | None) -> Readers:
    """A reader for each stock in a sheet, and in the tables that are joined to it."""
    is_titled = len(open_sheets(file)) > 1 and not any(part.file == file for part in options.join)
    default = wanted or (title if is_titled else file.stem)
    if not options.join:
        columns = assign_columns(narrowed(_year_frame(sheet, options), options), options)
        stocks = by_column(columns, "escapement") or by_name(columns)
        return {
            name or default: partial(_read, [own], options, name or default)
            for name, own in stocks.items()
        }

    sheets = [(title or file.stem, sheet)]
    for part in options.join:
        name, own = chosen_sheet(part.file, replace(options, sheet=part.sheet), default)
        sheets.append((name or part.file.stem, own))
    frames = [_year_frame(own, options) for _, own in sheets]
    tables: list[dict[str, Columns]] = []
    for (name, _), frame, its in zip(sheets, frames, share_out(options, frames), strict=True):
        columns = assign_columns(narrowed(frame, its), its)
        name_by_title(columns, name)
        role = role_by_title(name)
        # Beside one stock's counts, columns such as 'net' and 'troll' are not stocks.
        of_one = any("" in table and table[""].has_counts for table in tables)
        wide = by_column(columns, role) if role and not of_one else {}
        tables.append(wide if len(wide) > 1 else by_name(columns))
    names = next((list(table) for table in tables if "" not in table), [default])
    return {name: partial(_read_joined, tables, options, name, len(names)) for name in names}


def _read_joined(
    tables: list[dict[str, Columns]], options: Options, name: str, stocks: int
) -> Records:
    parts = []
    for table in tables:
        part = next(iter(table.values()))
        if "" not in table:
            if (found := _find(name, table)) is None:
                raise part.frame.error(f"there is no stock '{name}'. {suggest(name, table)}")
            part = table[found]
        elif stocks > 1 and part.has_counts:
            raise part.frame.error(
                "it does not say whose fish it counts, and is joined to a table of several stocks. "
                "Add a column 'stock', or keep one stock's rows with "
                f"{options.how_where('COLUMN')}."
            )
        elif stocks > 1:
            part = replace(part, frame=part.frame.only(part.frame.rows))
            part.frame.notes.append("It names no stock, so its ages serve them all.")
        parts.append(part)
    return _read(parts, options, name)


def _read(parts: list[Columns], options: Options, name: str) -> Records:
    parts = [with_a_column_for_each_age(without_side_block(part)) for part in parts]
    return read_stock(join(parts, options) if parts[1:] else parts[0], name)
