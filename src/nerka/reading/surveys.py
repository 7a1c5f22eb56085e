"""What calamine does not tell of a sheet, from a pass over its XML before calamine reads it.

calamine gives an error such as #REF!, and a formula with no saved value, as an empty cell. And
it allocates the whole rectangle around the cells, so one far-off cell would end the process.
"""

import posixpath
import re
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from nerka.reading.sheets import UNSAVED, check_size

Marks = dict[tuple[int, int], str]  # by row and column, from 0
_REFERENCE = re.compile(r"([A-Za-z]+)(\d+)")


@lru_cache(maxsize=1024)
def _local(name: str) -> str:
    """A name without its namespace, which differs in Strict xlsx."""
    return name.rpartition("}")[2]


def _elements(archive: ZipFile, part: str, *names: str) -> Iterator[tuple[str, Element]]:
    """The elements with these names, each as it ends. It is emptied afterwards."""
    with archive.open(part) as stream:
        for _, element in iterparse(stream):
            if (name := _local(element.tag)) in names:
                yield name, element
                element.clear()


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def xlsx_parts(archive: ZipFile) -> dict[str, str]:
    """The member of the archive that holds each sheet."""
    members = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}
    if "xl/workbook.xml" not in members:
        raise ValueError("it has no xl/workbook.xml")
    links = _elements(archive, members["xl/_rels/workbook.xml.rels"], "Relationship")
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for _, link in links
    }
    sheets = [_attributes(s) for _, s in _elements(archive, members["xl/workbook.xml"], "sheet")]
    return {s["name"]: members.get(targets.get(s.get("id"), "").casefold(), "") for s in sheets}


@lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    return sum((ord(c) - 64) * 26**place for place, c in enumerate(reversed(letters.upper())))


def survey_xlsx(archive: ZipFile, part: str, source: str) -> Marks:
    """The errors and unsaved formulas of a sheet, which must not be too large."""
    marks: Marks = {}
    zeros: Marks = {}
    row = height = width = filled = 0
    calculated = False
    for _, cells in _elements(archive, part, "row"):
        row, column = int(cells.get("r", row + 1)), 0
        filled += any(map(len, cells))
        for cell in cells:
            column += 1
            if found := _REFERENCE.fullmatch(cell.get("r", "")):
                column, row = _column_number(found[1]), int(found[2])
            if not len(cell):
                continue
            height, width = max(height, row), max(width, column)
            held = {_local(child.tag): child.text or "" for child in cell}
            place, value = (row - 1, column - 1), held.get("v")
            if cell.get("t") == "e" and value:
                marks[place] = value
            elif "f" not in held or "is" in held:
                continue
            elif value is None or (not value and cell.get("t") != "str"):
                marks[place] = UNSAVED
            elif value == "0":
                zeros[place] = UNSAVED
            else:
                calculated = True
        check_size(source, filled, width, height * width)
    # Some programs save 0 for every formula, and ask the spreadsheet to calculate on opening.
    if zeros and not calculated:
        book = next(n for n in archive.namelist() if n.casefold().endswith("workbook.xml"))
        if re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(book)):
            return marks | zeros
    return marks


def survey_ods(archive: ZipFile, source: str) -> dict[str, Marks]:
    """The same for every sheet, since calamine reads them all at once."""
    found: dict[str, Marks] = {}
    marks: Marks = {}
    row = height = width = before = 0
    for name, element in _elements(archive, "content.xml", "table-row", "table"):
        if name == "table":
            found[_attributes(element).get("name", "")], before = marks, before + height * width
            marks, row, height, width = {}, 0, 0, 0
            continue
        rows = range(row, row + int(_attributes(element).get("number-rows-repeated", 1)))
        row, column = rows.stop, 0
        for cell in element:
            given = _attributes(cell)
            columns = range(column, column + int(given.get("number-columns-repeated", 1)))
            column = columns.stop
            if not (len(cell) or given.keys() & {"value-type", "value", "formula"}):
                continue
            height, width = row, max(width, column)
            check_size(source, height, width, before + height * width)
            if "formula" in given and (mark := _ods_mark(cell, given)):
                marks |= {(r, c): mark for r in rows for c in columns}
    return found


def _ods_mark(cell: Element, given: dict[str, str]) -> str:
    if (shown := "".join(cell.itertext())).startswith(("#", "Err:")):
        return shown
    return "" if len(cell) or any(name.endswith("value") for name in given) else UNSAVED
