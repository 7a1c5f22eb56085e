"""Each quirk of real tables, in a small invented one."""

import re

import pytest

from nerka import InputError
from nerka.reading.options import Options
from nerka.reading.tables import read_stocks
from tests.reading.support import BODY, CLEAN, PAIRS, pairs_of, workbook, zipped
from tests.support import cli

ALIKE = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": ("Rivière Sainte-Anne\n" + CLEAN).encode("cp1252"),
    "line ends": CLEAN.replace("\n", "\r").rstrip(),
    "decimal comma": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "thousands": "Year,Esc,Rec\n" + "".join(f'{y},"{s:,}","{r:,}"\n' for y, s, r in PAIRS),
    "thousands by points": "Year;Esc;Rec\n"
    + "".join(f"{y};{s:,};{r:_}\n" for y, s, r in PAIRS).translate(str.maketrans(",._", "., ")),
    "case and typos": " BROOD YEAR , Escapment ,Total Recruits\n" + BODY,
    "titles": "Table 3. Sockeye, 2001-2006,,\n,,\n\nV1,V2,V3\n"
    + CLEAN.replace("2003", "\n,,\n2003"),
    "header in rows": ",S,R\nBrood,,Total\nYear,Escapement,return\n,(fish),(fish)\n" + BODY,
    "footer": CLEAN + "Mean,4000,6750\n,avg,5\n2001-2006,1,2\na Preliminary.\n",
    "footnote marks": CLEAN.replace("2006,", "2006a,").replace("1500.5", "1500.5 b")
    + "2007,900,b\n",
    "gaps": CLEAN + "2007,NA,5\n2008,.,-\n2009,0,77\n2011,55,1e-06\n2012,55\n",
    "unsorted": "year,spawners,recruits\n" + "".join(reversed(BODY.splitlines(True))),
    "derived columns": "year,spawners,recruits,R/S,ln(recruits),goal escapement\n"
    + BODY.replace("\n", ",1,2,3\n"),
    "row names": '"year" "spawners" "recruits"\n'
    + "".join(f'"{i}" {y} {s} {r}\n' for i, (y, s, r) in enumerate(PAIRS, 1)),
    "workbook": workbook(Notes=[["Read me"]], Data=[["A title"], [], ["Year", "S", "R"], *PAIRS]),
    "numbers as text": workbook(Data=[["Year", "S", "R"], *(list(map(str, row)) for row in PAIRS)]),
}


@pytest.mark.parametrize("name", ALIKE)
def test_an_ordinary_file_reads_like_a_clean_one(read, name):
    assert pairs_of(read(ALIKE[name])) == PAIRS


REFUSED = {
    "row 3, column 'spawners': -2500.5 is negative": CLEAN.replace("2500", "-2500"),
    "row 4: the year 2002 is given twice, here and in row 3": CLEAN.replace("2003", "2002"),
    "row 4, column 'year': found '2OO3'": CLEAN.replace("2003", "2OO3"),
    "row 4, column 'year': it is empty": CLEAN.replace("2003", ""),
    "row 2, column 'year': found '20O1'": CLEAN.replace("2001", "20O1"),
    "row 4, column 'year': found '#REF!'": CLEAN.replace("2003", "#REF!"),
    "the year 203 is far from the others": CLEAN.replace("2003", "203"),
    "'3.5k' is not a number": CLEAN.replace("3500.5", "3.5k"),
    "row 4: it has 4 cells, and the header has 3": CLEAN.replace("3500", "3,500"),
    "when '.' is the decimal mark": CLEAN.replace("3500.5", '"3500,5"'),
    "--decimal point or --decimal comma": "year;S;R\n"
    + "".join(f"{y};1.{y % 1000:03};2,500\n" for y, *_ in PAIRS),
    "--units thousands": "Counts in 1000s\n" + CLEAN,
    "2 columns could be the recruits: rec25, rec75": "year,S,rec25,rec75\n"
    + BODY.replace("\n", ",5\n"),
    "--layout brood or --layout run": "Year,Escapement,Return\n" + BODY,
    "Say which: --layout brood": "Return year,Escapement,Recruits\n" + BODY,
    "the rows could be brood years": "Year,Escapement,Harvest,Recruits\n"
    + "".join(f"{y},{s},{r},{s + r}\n" for y, s, r in PAIRS),
    "the catch: Commercial Harvest, Subsistence": "Year,Esc,Commercial Harvest,Subsistence,A4\n"
    + BODY.replace("\n", ",5,1\n"),
    "could be a Gilbert-Rich age": "Year,Esc,Catch,Age 3_2,Age 4_3\n"
    + BODY.replace("\n", ",5,1\n"),
    "--age 2": "Year,Escapement,Run\n" + BODY,
    "--column escapement=HEADER": "year,weir,recruits\n" + BODY,
    "too few spawner-recruit pairs": CLEAN[: CLEAN.index("2005")],
    "escapement only": "year,escapement\n2001,5\n",
    "no header row with a column of years": BODY,
    "is empty": "",
    "is not text": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "is a PDF": b"%PDF-1.4",
    "is damaged, or is not": b"\xd0\xcf\x11\xe0",
    "is not an xlsx, xls or ods workbook": zipped(a="b"),
    "is damaged": ALIKE["workbook"][:2000],
    "unpacks to 60 MB": lambda: zipped(a=b"0" * 60_000_000),
    "the limit for this kind of file is 20 MB": lambda: b"1" * 20_000_001,
    "past the limit of 300,000 rows": lambda: "1\n" * 300_001,
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_safely_is_refused_with_its_cause(read, message):
    content = REFUSED[message]
    with pytest.raises(InputError, match=re.escape(message)):
        read(content() if callable(content) else content).pairs()


def test_a_number_with_an_exponent_has_no_thousands_separator(read):
    rows = "".join(f"{y},4.980E+03,5.120E+03\n" for y, *_ in PAIRS)
    assert pairs_of(read("year,S,R\n" + rows))[0] == (2001, 4980, 5120)


def test_options_settle_what_the_table_cannot(read):
    text = "When;weir;a;b\n" + "".join(f"{y};1.{y % 1000:03};2,500;9\n" for y, *_ in PAIRS)
    columns = {"year": "when", "spawners": "WEIR", "recruits": "#3"}
    assert pairs_of(read(text, columns=columns, decimal="comma", units="thousands"))[0] == (
        2001,
        1_001_000,
        2500,
    )
    assert pairs_of(read("Year,Escapement,Return\n" + BODY, layout="brood")) == PAIRS


@pytest.mark.parametrize(
    "ages",
    [
        "1.2,1.3,2.2",
        "a1.2,a1.3,a2.2",
        "R1_2,R1_3,R2_2",
        "P12,P13,P22",
        "Age4,age 5,A6",
        "x4,x5,x6",
        "rec4,rec5,rec6",
        "Age 4,Age 5,Age 6+",
        "1.2,1.3a,2.2*",
        "1.2,1.3,2.2\n,(fish),(fish),-,(fish)",
    ],
)
def test_without_a_total_a_brood_is_complete_when_every_age_is_in(read, ages):
    rows = "".join(f"{2000 + i},100,10,20,{30 + i}\n" for i in range(6))
    for at_sea in ("2006,100,10,,\n2007,100,,,\n", "2006,100,10,0,0\n2007,100,0,0,0\n"):
        records = read(f"Brood year,Escapement,{ages}\n{rows}{at_sea}")
        assert pairs_of(records) == [(2000 + i, 100, 60 + i) for i in range(6)]
    assert records.ages == ((4, 5, 6) if "6" in ages else (4, 5))


def test_a_given_total_stands_and_a_missing_age_beside_it_is_reported(read):
    rows = "".join(f"{2000 + i},100,10,20,33\n" for i in range(5))
    records = read(f"BY,S,1.2,1.3,Total\n{rows}2005,100,10,,12\n2006,100,10,20,\n")
    assert [recruits for *_, recruits in pairs_of(records)] == [33] * 5 + [12]
    assert "broods 2005 have a total although an age is missing" in records.notes[1]
    assert records.of_year("run", 2005) == 30


@pytest.mark.parametrize("composition", ["30,10", "0.75,0.25", "75,25", "75%,25%"])
@pytest.mark.parametrize("total", ["Run", "Harvest"])
def test_a_run_table_gives_each_brood_its_fish_from_later_years(read, composition, total):
    runs = {2000 + i: 1000 + 100 * i for i in range(12)}
    rows = [
        f"{y},400,{run - 400 * (total == 'Harvest')},{'0,0' if y == 2010 else composition}"
        for y, run in runs.items()
    ]
    records = read("\n".join([f"Year,Esc,{total},A3,A4", *rows]))
    assert pairs_of(records) == [
        (y, 400, 0.75 * runs[y + 3] + 0.25 * runs[y + 4]) for y in range(2000, 2006)
    ]


@pytest.mark.parametrize("composition", ["75,25,100", "30,10,40"])
def test_the_total_of_an_age_sample_is_no_count_of_fish(read, composition):
    rows = "".join(f"{2000 + i},400,600,{composition}\n" for i in range(10))
    records = read("Year,Escapement,Harvest,Age 3,Age 4,Total\n" + rows)
    assert pairs_of(records) == [(2000 + i, 400, 1000) for i in range(6)]


def test_counts_in_two_units_are_refused_whatever_the_option(read):
    with pytest.raises(InputError, match="different units"):
        read("Brood year,Escapement,Recruits (thousands)\n" + BODY, units="thousands")
    both = read(
        "Brood year,Escapement (thousands),Recruits (thousands)\n" + BODY, units="thousands"
    )
    assert both.escapement[0] == 1_500_500


@pytest.mark.parametrize(("other", "warned"), [("Subsistence", False), ("Lost", True)])
def test_the_run_decides_the_catch_where_a_column_has_only_part_of_it(read, other, warned):
    rows = "".join(f"{2000 + i},400,500,100,1000\n" for i in range(10))
    records = read(f"Year,Escapement,Harvest,{other},Run\n" + rows, age=2)
    assert records.of_year("catch", 2003) == 600
    assert ("not the escapement plus the catch" in " ".join(records.doubts)) == warned
    assert ("Not used: Lost." in records.notes) == warned


def test_a_column_that_may_be_an_age_is_not_dropped_in_silence(read):
    rows = "".join(f"{2000 + i},100,10,20,30\n" for i in range(6))
    [doubt] = read("Brood year,Escapement,Age 4,Age 5,Older\n" + rows).doubts
    assert doubt.endswith("is left out: Older.")


def test_a_fixed_age_serves_a_table_of_even_years(read):
    rows = "".join(f"{2000 + 2 * i},{100 + i},{50 * i}\n" for i in range(7))
    assert pairs_of(read("Year,Escapement,Catch\n" + rows, age=2)) == [
        (2000 + 2 * i, 100 + i, 151 + 51 * i) for i in range(6)
    ]


@pytest.mark.parametrize("shape", ["column", "sheets", "wide"])
def test_many_stocks_are_named_until_one_is_chosen(read, tmp_path, shape):
    content = {
        "column": "River,year,S,R\n"
        + "".join(f"Alder,{y},{s},{r}\nBIRCH,{y},{2 * s},{r}\n" for y, s, r in PAIRS),
        "sheets": workbook(
            Alder=[["year", "S", "R"], *PAIRS],
            BIRCH=[["year", "S", "R"], *((y, 2 * s, r) for y, s, r in PAIRS)],
        ),
        "wide": "ReturnYear,Alder,BIRCH\n" + "".join(f"{y},{s},{2 * s}\n" for y, s, _ in PAIRS),
    }[shape]
    with pytest.raises(InputError, match=r"Alder, BIRCH\. Choose one"):
        read(content)
    assert read(content, stock="Birch").escapement[0] == 3001
    assert [r.escapement[0] for _, r in read_stocks(tmp_path / "t.csv", Options(), every=True)] == [
        1500.5,
        3001,
    ]


def test_read_prints_the_pairs_and_says_how_it_read_them(tmp_path):
    (tmp_path / "=x.csv").write_text(ALIKE["gaps"])
    done = cli("read", tmp_path / "=x.csv")
    assert done.stdout.splitlines()[:2] == [
        "stock,brood_year,spawners,recruits",
        "'=x,2001,1500.5,5000.25",
    ]
    assert "escapement = 'spawners'" in done.stderr
    assert "Left out broods 2007-2009: the escapement is missing or zero" in done.stderr
