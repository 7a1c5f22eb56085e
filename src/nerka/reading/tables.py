"""The table reader: from a file to the records of the stocks in it."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from nerka.errors import InputError, listing, suggest
from nerka.reading.columns import Columns, assign_columns
from nerka.reading.formats import open_sheets
from nerka.reading.frame import Column, Frame, text_of
from nerka.reading.headers import find_frame
from nerka.reading.layouts import read_stock
from nerka.reading.options import Options, canonical_role
from nerka.reading.records import Records
from nerka.reading.roles import is_year
from nerka.reading.sheets import Sheet

Readers = dict[str, Callable[[], Records]]


def read_one(file: Path, options: Options, *, name: str | None = None) -> Records:
    """The one stock that a table holds or that the options choose.

    `name` is the stock to look for where the table names its stocks and the options do not.
    """
    title, sheet = chosen_sheet(file, options, options.stock or name)
    default = options.stock or name or (title if len(open_sheets(file)) > 1 else file.stem)
    readers = _stocks(sheet, options, default)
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
    several = len(open_sheets(file)) > 1
    found = [
        (title, read())
        for title, load in sheets.items()
        for read in _stocks(load(), options, title if several else file.stem).values()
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
    named = {canonical_role(role): header for role, header in options.columns.items()}
    wanted = text_of(named.get("year", "")).casefold()

    def is_key(header: str) -> bool:
        if wanted and not wanted.startswith("#"):
            return f" {wanted}".endswith(f" {header.casefold()}")
        return is_year(header)

    what = f"the column '{named['year']}'" if wanted else "a column of years"
    return find_frame(sheet, is_key, f"{what}. Name that column with {options.how_column('year')}")


def _chosen_sheets(
    file: Path, options: Options, stock: str | None
) -> dict[str, Callable[[], Sheet]]:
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

    def has_table(load: Callable[[], Sheet]) -> bool:
        rows = load().rows.values()
        return any(isinstance(c, str) and is_year(c) for r in list(rows)[:100] for c in r[:50])

    return {title: load for title, load in sheets.items() if has_table(load)} or sheets


def _find(wanted: str, names: Iterable[str]) -> str | None:
    return next((n for n in names if text_of(n).casefold() == text_of(wanted).casefold()), None)


def _stocks(sheet: Sheet, options: Options, default: str) -> Readers:
    """A reader for each stock in a sheet: by a column of names, by one column each, or just one."""
    frame = _year_frame(sheet, options)
    columns = assign_columns(frame, options)

    def reader(name: str, rows: Iterable[int], **roles: list[Column]) -> Callable[[], Records]:
        own = replace(frame, rows={n: frame.rows[n] for n in rows}, notes=list(frame.notes))
        return partial(
            read_stock, Columns(own, options, columns.candidates | roles, columns.ages), name
        )

    if column := columns.get("stock"):
        groups: dict[str, tuple[str, list[int]]] = {}
        for row, cell in frame.cells(column).items():
            if not (name := text_of(cell)):
                raise frame.error("the stock is not named. Name it in every row.", row, column)
            groups.setdefault(name.casefold(), (name, []))[1].append(row)
        return {name: reader(name, rows) for name, rows in groups.values()}
    roles = {role for role in columns.candidates if role in columns}
    if roles == {"year"} and not columns.ages and (wide := columns.unclaimed()):
        return {c.header: reader(c.header, frame.rows, escapement=[c]) for c in wide}
    return {default: reader(default, frame.rows)}
