"""Whole files with their right readings: invented ones, and other people's."""

import csv
import shlex

import numpy as np
import pytest

from tests.reading.support import CASES

OPTIONS = {
    "use_flag": ["--where", "use=1"],
    "missing_code": ["--missing", "-989898"],
    "gilbert_rich": ["--ages", "gilbert-rich"],
    "female_spawners": ["--column", "escapement=EFS"],
    "name_shared_by_species": ["--all-stocks"],
    "numbered_variants": ["--column", "recruits=rec_1"],
    "split_escapement": [CASES / "split_catch.csv", CASES / "split_ages.csv"],
    "first_choice_misleads": ["--column", "escapement=total_spawners"],
}


def expected(name):
    rows = list(csv.reader((CASES / f"{name}.expected.csv").read_text().splitlines()))[1:]
    return [tuple(map(float, row[1:])) for row in rows]


@pytest.mark.parametrize("name", sorted(f.name.split(".")[0] for f in CASES.glob("*.expected.csv")))
def test_each_case_gives_its_pairs_with_no_warning(nerka, name):
    [file] = (f for f in CASES.glob(f"{name}.*") if "expected" not in f.name)
    said = nerka("read", file, *OPTIONS.get(name, []))
    assert (said.pairs, said.warnings) == (expected(name), [])


@pytest.mark.parametrize(
    "name", ["use_flag", "missing_code", "female_spawners", "first_choice_misleads"]
)
def test_following_the_message_as_written_gives_the_right_pairs(nerka, name):
    first = nerka("read", CASES / f"{name}.csv")
    assert first.pairs != expected(name)
    assert nerka("read", CASES / f"{name}.csv", *first.advice[0]).pairs == expected(name)


def test_the_ages_are_those_that_sum_to_the_total(nerka):
    assert "ages = 'NRec1.2, " in nerka("read", CASES / "return_and_brood_ages.csv").notes


def test_daily_counts_are_named_as_such(nerka):
    assert "daily counts" in nerka("read", CASES / "daily_by_year_columns.csv").error


def test_shares_that_do_not_sum_to_one_are_named_with_their_row(nerka):
    [warning] = nerka("read", CASES / "ages_sum_46.csv").warnings
    assert "2005 (row 7) sum to 46%" in warning


def least_squares(pairs):
    _, spawners, recruits = np.transpose(pairs)
    productivity = np.log(recruits / spawners)
    slope, intercept = line = np.polyfit(spawners, productivity, 1)
    return intercept, -slope, (productivity - np.polyval(line, spawners)).std(ddof=2)


def listed(folder):
    return list(csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"))


def test_real_files_give_the_expected_pairs_or_name_the_choices(public, nerka):
    files = listed(folder := public / "user-files")
    assert len(files) >= 12
    for file in files:
        path, options = folder / file["file"], shlex.split(file["options"])
        if options or file["n_pairs"] == "0":
            assert (options or ["escapement only"])[0] in nerka("read", path).error
        if file["n_pairs"] != "0":
            pairs = nerka("read", path, *options).pairs
            ours = [len(pairs), pairs[0][0], pairs[-1][0], *least_squares(pairs)]
            columns = ("n_pairs", "first_brood", "last_brood", "ln_alpha", "beta", "sigma")
            assert ours == pytest.approx([float(file[c]) for c in columns], rel=1e-5), path


def test_more_real_files_give_the_expected_pairs(public, nerka, monkeypatch):
    monkeypatch.chdir(folder := public / "more-user-files")
    files = listed(folder)
    assert len(files) >= 10
    for file in files:
        said = nerka("read", file["file"], *shlex.split(file["options"]))
        pairs = said.pairs
        if file["file"] == "goodnews.csv":
            # Its figures stop at 2009, but the next two broods lack only ages 7 and 8, which are
            # under 1% of its fish.
            assert [year for year, *_ in pairs[-3:]] == [2009, 2010, 2011]
            pairs = pairs[:-2]
        ln_alpha, beta, sigma = least_squares(pairs)
        assert (len(pairs), said.warnings) == (int(file["n_pairs"]), []), file["file"]
        assert beta == pytest.approx(float(file["beta"]), rel=1e-4)
        given = [float(file["ln_alpha"]), float(file["sigma"])]
        assert [ln_alpha, sigma] == pytest.approx(given, abs=1e-4)
