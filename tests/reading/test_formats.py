"""Workbooks and R's files: the same table, the same faults and the same limits."""

import bz2
import gzip
import io
import lzma
import re
import struct
import zipfile

import pandas as pd
import pytest
import rdata
import xlsxwriter

from nerka import InputError
from tests.reading.support import PAIRS, ods, pairs_of, workbook, zipped

ROWS = [["year", "spawners", "recruits"], *map(list, PAIRS)]
FRAME = pd.DataFrame(PAIRS, columns=pd.Index(ROWS[0], dtype=object))


def rewritten(book, *changes):
    archive = zipfile.ZipFile(io.BytesIO(book))
    members = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes:
        assert any(old in text for text in members.values())
        members = {name: text.replace(old, new) for name, text in members.items()}
    return zipped(**members)


def r_file(value, kind="rds", **options):
    converted = rdata.conversion.convert_python_to_r_data(value, file_type=kind)
    return rdata.unparser.unparse_data(converted, file_type=kind, **options)


def with_last(value):
    return [*ROWS[:-1], [*ROWS[-1][:2], value]]


def unopened(formula):
    """A workbook from a program that saves 0 for every formula."""
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(with_last(formula)):
            sheet.write_row(number, 0, row)
    return file.getvalue()


def repeated(rows, columns, held=""):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}" {held}/>'
    return f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'


def ints(*values):
    return struct.pack(f">{len(values)}i", *values)


RDS = b"X\n" + ints(3, 0x40400, 0x30500, 5) + b"UTF-8"


def long_sequence(length):
    """What saveRDS writes for 1:length."""

    def symbol(name):
        return ints(2, 1, 0x40009, len(name)) + name

    kind = symbol(b"compact_intseq") + symbol(b"base") + ints(2, 13, 1, 13, 254)
    return RDS + ints(238) + kind + ints(14, 3) + struct.pack(">3d", length, 1, 1) + ints(254)


OPEN_XML = "http://schemas.openxmlformats.org/"
ALIKE = {
    "strict xlsx": lambda: rewritten(
        workbook(Data=ROWS),
        (f"{OPEN_XML}spreadsheetml/2006/", "http://purl.oclc.org/ooxml/spreadsheetml/"),
        (f"{OPEN_XML}officeDocument/2006/", "http://purl.oclc.org/ooxml/officeDocument/"),
    ),
    "saved formula": lambda: rewritten(
        workbook(Data=ROWS), ("<v>8500.25</v>", "<f>B7+2000-0.25</f><v>8500.25</v>")
    ),
    "unsaved formulas that are not needed": lambda: workbook(
        Data=[[*ROWS[0], "R/S"], *([*row, "=C2/B2"] for row in PAIRS), ["Mean", "=B2", "=C2"]]
    ),
    "ods": lambda: ods(ROWS),
    "ods with formatted empty rows": lambda: ods(ROWS, repeated(1_048_000, 1024)),
    "rds": lambda: r_file(FRAME),
    "rds as text": lambda: r_file(FRAME, file_format="ascii"),
    "rds, gzip": lambda: gzip.compress(r_file(FRAME)),
    "rda, bzip2": lambda: bz2.compress(r_file({"sr": FRAME, "n": 3}, "rda")),
    "rda, xz": lambda: lzma.compress(r_file({"sr": FRAME}, "rda")),
    "a list of frames": lambda: r_file({"input": {"sr": FRAME}}),
    "years as row names": lambda: r_file(
        FRAME.drop(columns="year").set_axis(pd.Index([str(y) for y, *_ in PAIRS], dtype=object))
    ),
    "NA": lambda: r_file(
        pd.DataFrame([*PAIRS, (2007, 5.0, None)], columns=FRAME.columns).astype({"year": "Int32"})
    ),
}


@pytest.mark.parametrize("name", ALIKE)
def test_every_format_reads_like_the_csv(read, name):
    assert pairs_of(read(ALIKE[name]())) == PAIRS


UNSAVED = "row 7, column 'recruits': it is a formula with no saved value"
FORMULA = '<table:table-cell table:formula="of:=1/0"'
REFUSED = [
    (UNSAVED, lambda: workbook(Data=with_last("=B7*2"))),
    (UNSAVED, lambda: unopened("=B7*2")),
    (UNSAVED, lambda: ods(with_last(f"{FORMULA}/>"))),
    ("no saved value", lambda: workbook(Data=[ROWS[0], *([y, s, "=B2"] for y, s, _ in PAIRS)])),
    ("row 8, column 1: it is a formula", lambda: workbook(Data=[*ROWS, ["=A7+1", 5, 6]])),
    ("'#REF!' is not a number", lambda: workbook(Data=with_last("#REF!"))),
    (
        "'#DIV/0!' is not a number",
        lambda: ods(with_last(f"{FORMULA}><text:p>#DIV/0!</text:p></table:table-cell>")),
    ),
    ("past the limit", lambda: rewritten(workbook(Data=ROWS), ('r="C7"', 'r="XFD1048576"'))),
    ("past the limit", lambda: rewritten(workbook(Data=ROWS), ('r="C7"', 'r="ZZ900000"'))),
    (
        "past the limit",
        lambda: ods(ROWS, repeated(200_000, 900, 'office:value-type="float" office:value="1"')),
    ),
    ("past the limit", lambda: long_sequence(2e9)),
    ("past the limit", lambda: RDS + ints(16, 400_000) + (ints(0x40009, 1) + b"a") * 400_000),
    (
        "past the limit",
        lambda: r_file(pd.DataFrame({0: [1.0] * 300_001}).set_axis(FRAME.columns[:1], axis=1)),
    ),
    ("unpacks to 50 MB or more", lambda: gzip.compress(b"X\n" + bytes(10_000_000), 1) * 100),
    ("is packed, and is not one of R's files", lambda: gzip.compress(gzip.compress(r_file(FRAME)))),
    ("is damaged", lambda: gzip.compress(r_file(FRAME))[:-30]),
    ("is damaged", lambda: r_file(FRAME)[:-30]),
    ("holds no data frame", lambda: long_sequence(5)),
    ("has 2 sheets: a, b", lambda: r_file({"a": FRAME, "b": FRAME}, "rda")),
]


@pytest.mark.parametrize(("message", "content"), REFUSED)
def test_a_fault_or_an_excess_is_refused_with_its_cause(read, message, content):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content())


def test_a_data_frame_is_chosen_as_a_sheet_is(read):
    content = r_file({"a": FRAME.head(2), "b": FRAME}, "rda")
    assert pairs_of(read(content, sheet="b")) == pairs_of(read(content, stock="b")) == PAIRS


def test_the_ages_stand_in_for_a_total_of_unsaved_formulas_with_a_warning(read):
    rows = [[y, s, r - 100, 100, "=C2+D2"] for y, s, r in PAIRS]
    records = read(workbook(Data=[["Brood year", "S", "1.2", "1.3", "Total"], *rows]))
    assert pairs_of(records) == PAIRS
    assert "formula with no saved value" in " ".join(records.doubts)
