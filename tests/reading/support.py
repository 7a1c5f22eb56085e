"""Invented tables, and the files that hold them."""

import io
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import openpyxl

CASES = Path(__file__).parent / "cases"
PAIRS = [(2001 + i, 1500.5 + 1000 * i, 5000.25 + 700 * i) for i in range(6)]
BODY = "".join(f"{y},{s},{r}\n" for y, s, r in PAIRS)
CLEAN = "year,spawners,recruits\n" + BODY

# One history, from which a table can be written in any layout.
YEARS = range(2000, 2016)
SPAWNERS = {y: 1000 + 130 * (y * 7 % 11) for y in YEARS}
FISH = {
    (y, age): base + 40 * ((y * age) % 13)
    for y in range(1990, 2016)
    for age, base in ((3, 600), (4, 2500), (5, 1200))
}
AGES = (3, 4, 5)
RECRUITS = {y: sum(FISH[y, age] for age in AGES) for y in YEARS}
RUN = {y: sum(FISH[y - age, age] for age in AGES) for y in YEARS}
EVERY_BROOD = [(y, SPAWNERS[y], RECRUITS[y]) for y in YEARS]
RETURNED = EVERY_BROOD[:11]


def of_brood(year):
    return [FISH[year, age] for age in AGES]


def of_run(year):
    return [FISH[year - age, age] for age in AGES]


def table(header, row, keys=YEARS):
    """CSV text, with `row` giving the cells for each key."""
    return "".join(f"{line}\n" for line in [header, *(",".join(map(str, row(k))) for k in keys)])


def pairs_of(records):
    return [tuple(row) for row in np.transpose(records.pairs()).round(6).tolist()]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def rows_of(text):
    return [line.split(",") for line in text.splitlines()]


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def ods(rows, more=""):
    """An OpenDocument workbook. A cell that begins with '<' is XML already."""

    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        text = f"<text:p>{escape(value)}</text:p>"
        plain = f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return value if value.startswith("<") else plain

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in rows)
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": f"<manifest:manifest {spaces}/>",
        "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Data">{body}{more}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>",
    }
    return zipped(**members)
