"""Tables in several files or sheets, and the reader's options in every place that takes them."""

import hashlib
import json
from itertools import product

import pytest

from nerka.reading.options import Options, Part
from nerka.study.from_table import goal_study
from nerka.study.load import load_study
from tests.reading.support import (
    AGES,
    CASES,
    FISH,
    RETURNED,
    RUN,
    SPAWNERS,
    YEARS,
    of_run,
    rows_of,
    table,
    workbook,
)
from tests.support import case_of

CATCH = {y: RUN[y] - SPAWNERS[y] for y in YEARS}
FILES = {
    "esc": table("year,escapement", lambda y: (y, SPAWNERS[y])),
    "catch": table("Return year,Harvest", lambda y: (y, CATCH[y]), reversed(YEARS)),
    "ages": table("yr,A3,A4,A5", lambda y: (y, *of_run(y))),
}
BOOK = workbook(Notes=[["Read me"]], **{name: rows_of(text) for name, text in FILES.items()})
RIVERS = list(product(("Alder", "Birch"), YEARS))
OTHERWISE = {
    "as they are": {},
    "other marks": {"catch": table("year;catch", lambda y: [f"{y};{CATCH[y]},0"])},
    "a lone total": {"catch": table("year,Total", lambda y: (y, CATCH[y]))},
    "the escapement twice": {
        "catch": table("year,escapement,catch", lambda y: (y, SPAWNERS[y], CATCH[y]))
    },
    "ages by row": {
        "ages": table(
            "year,age,n", lambda k: (*k, FISH[k[0] - k[1], k[1]] / 20), product(YEARS, AGES)
        )
    },
    "a sample and its total": {
        "ages": table(
            "year,A3,A4,A5,Total", lambda y: (y, *(n / 20 for n in of_run(y)), RUN[y] / 20)
        )
    },
    "stocks by name, by column and not at all": {
        "esc": table("river,year,esc", lambda k: (*k, SPAWNERS[k[1]] + (k[0] == "Alder")), RIVERS),
        "catch": table("year,BIRCH,ALDER", lambda y: (y, CATCH[y], 5)),
    },
}


@pytest.mark.parametrize("name", OTHERWISE)
def test_files_are_joined_by_year_in_any_order(nerka, name):
    for files in (FILES, reversed(FILES)):
        said = nerka("read", *files, "--stock=Birch", **FILES | OTHERWISE[name])
        assert (said.error, said.pairs, said.warnings) == ("", RETURNED, [])


def test_a_year_that_one_file_lacks_is_unknown(nerka):
    catch = table("year,catch", lambda y: (y, CATCH[y]), [y for y in YEARS if y != 2003])
    assert nerka("read", *FILES, **FILES | {"catch": catch}).pairs == RETURNED[1:]


def test_the_sheets_to_join_are_suggested(nerka):
    advice = nerka("read", "book", book=BOOK).advice
    assert nerka("read", "book", *(word for option in advice for word in option)).pairs == RETURNED
    assert nerka("read", "ages", "book", "--sheet=catch", "--sheet=esc", **FILES).pairs == RETURNED


def test_a_header_is_named_for_whichever_file_has_it(nerka):
    files = FILES | {"catch": FILES["catch"].replace("Return year,Harvest", "season,net")}
    named = ["--column=year=season", "--column=catch=net"]
    assert nerka("read", *files, *named, **files).pairs == RETURNED
    assert (
        "no table has a column 'nets'"
        in nerka("read", *files, named[0], "--column=catch=nets").error
    )


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"catch": "In thousands\n" + FILES["catch"]}, "suggests other units"),
        ({"ages": FILES["ages"].replace("yr", "brood_year")}, "their rows do not match"),
        ({"catch": FILES["catch"] + "2003,5\n"}, "catch, row 18: the year 2003 is given twice"),
        ({"catch": FILES["catch"] + "1999,5x\n"}, "catch, row 18, column 'Harvest': '5x' is not"),
        ({"catch": "year,catch\n1950,5\n"}, "none of the years of esc"),
        ({"catch": "year,net,troll\n2000,5,6\n"}, "nothing in it is plainly a count"),
        ({"catch": "year,spawners,catch\n2000,5,6\n"}, "2 columns could be the escapement"),
        ({"esc": table("river,year,esc", lambda k: (*k, 5), RIVERS)}, "whose fish it counts"),
    ],
)
def test_files_that_do_not_belong_together_are_refused(nerka, changed, message):
    said = nerka("read", *FILES, "--units=fish", "--stock=Alder", **FILES | changed)
    assert message in said.error


def fitted(study):
    [job] = case_of(study).fits.values()
    return list(zip(job.years, job.spawners, [round(r, 6) for r in job.recruits], strict=True))


def test_every_option_reaches_a_study_and_its_copy_with_all_the_files(nerka, tmp_path):
    (tmp_path / "a").mkdir(), (tmp_path / "b").mkdir()
    (tmp_path / "a/t.csv").write_text(
        table(
            "year,esc,catch,file",
            lambda y: (y, -99 if y == 2001 else SPAWNERS[y], CATCH[y], y > 2000),
        )
    )
    (tmp_path / "b/t.csv").write_text(FILES["ages"].replace("A3,A4,A5", "3_2,4_2,5_2"))
    options = ["--where=file=true", "--missing=-99", "--ages=gilbert-rich", "--keep-totals"]
    assert not nerka("init", "one", "--data=a/t.csv", "--data=b/t.csv", *options).error
    assert not nerka("init", "two", "--from", "one").error
    for folder in ("one", "two"):
        study = load_study(tmp_path / folder)
        assert fitted(study) == RETURNED[2:]
        assert study.stocks["t"].data.join[0].file == str(tmp_path / folder / "data/1t.csv")
        provenance = case_of(study).provenance
        assert [entry["file"] for entry in json.loads(provenance["data"])] == ["1t.csv", "t.csv"]
        assert tmp_path.name not in provenance["study"]


def test_a_goal_review_joins_sheets(tmp_path):
    (book := tmp_path / "alder.xlsx").write_bytes(BOOK)
    options = Options(sheet="esc", join=[Part(book, "catch"), Part(book, "ages")])
    settings = {"goal_analysis": {"percentiles": None}}
    study, _ = goal_study(
        book, options, every=False, models=[], years=None, goal=None, priors=[], settings=settings
    )
    assert (study.name, fitted(study)) == ("alder-goal", RETURNED)


def test_a_joined_file_may_be_a_download_and_a_value_need_not_be_a_list(
    nerka, tmp_path, monkeypatch
):
    nerka("init", "s", *(f"--data={name}" for name in FILES), **FILES)
    monkeypatch.setenv("NERKA_DATA_MIRROR", str(tmp_path))
    (tmp_path / "more.csv").write_text(
        text := table("year,catch,ok", lambda y: (y, CATCH[y], y != 2003))
    )
    sha256 = hashlib.sha256(text.encode()).hexdigest()
    data = {
        "join": [
            {"file": {"url": "https://example.org/more.csv", "sha256": sha256}},
            {"file": "ages"},
        ],
        "where": {"ok": True},
        "missing": -99,
    }
    changes = [f"stocks.esc.data.{key}={json.dumps(value)}" for key, value in data.items()]
    study = load_study(tmp_path / "s", overrides=changes)
    assert fitted(study) == RETURNED[1:]
    assert sha256 in case_of(study).provenance["data"]


def test_init_gives_age_two_to_a_table_of_every_second_brood(nerka, tmp_path):
    nerka("init", "s", "--data", CASES / "pink_ages.csv")
    assert load_study(tmp_path / "s").stocks["Sedge Inlet"].ages == {"2": 1}


@pytest.mark.parametrize("name", ["bristol-bay", "harvest-policies-2006"])
def test_a_study_of_a_paper_keeps_its_totals_unless_told_not_to(name):
    case = case_of(load_study(name))
    assert case.fits["Egegik"].years[-1] == 1999
    assert not [warning for warning in case.warnings if "total" in warning]
    case = case_of(load_study(name, overrides=["stocks.Egegik.data.keep_totals=false"]))
    assert any("Egegik 1999: these broods have a total" in warning for warning in case.warnings)
