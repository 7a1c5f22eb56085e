"""The page and the workbook take whatever the tables hold, and say no more than is so."""

import io
import re
import tarfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import nerka
from nerka.analyses.backtest.findings import of_backtest
from nerka.analyses.backtest.realism import outlook_table, realism_table
from nerka.analyses.backtest.scores import MODEL, RECENT, Prediction, backtest_tables
from nerka.analyses.backtest.settings import BACKTEST_TABLES
from nerka.analyses.comparison.chance import of_chance
from nerka.analyses.comparison.findings import finding
from nerka.analyses.comparison.overview import COST
from nerka.analyses.decision.findings import finding as of_scenarios
from nerka.analyses.decision.tables import decision_tables
from nerka.pipeline.headlines import findings
from nerka.pipeline.results import Results
from nerka.report.page import render
from nerka.report.results import RISK, Run, briefing
from nerka.report.workbook import workbook
from nerka.study.prepare import plan_study
from nerka.summaries.catalog import CUBE_TABLES
from nerka.summaries.fits import summarize_fits
from nerka.summaries.scores import fishery_wide
from nerka.summaries.series import series_of
from nerka.tables import write_tables
from tests.support import ROOT, in_memory

ABOUT = {"warnings": [], "asides": [], "files": [], "notes": [], "study": ""}
ODD = [0.0, 1e-19, -1e-19, 3.6e33, 1e300, np.nan, np.inf, -np.inf]


def river(*overrides):
    return nerka.load_study(ROOT / "tests/study/one_river.yaml", overrides=overrides)


def run_of(folder, study, cube):
    write_tables(nerka.summarize(study, cube), CUBE_TABLES, folder)
    return Run(folder, study, [CUBE_TABLES])


def assert_safe(run, found):
    page = render(run, found, [], ABOUT)
    book = openpyxl.load_workbook(io.BytesIO(workbook(run)), read_only=True)
    assert book.sheetnames == list(run.layouts)
    for name in run.layouts:
        cells = list(book[name].values)[1:]
        for index, (_, column) in enumerate(run[name].items()):
            if column.dtype.kind == "f":
                shown = [np.nan if row[index] is None else row[index] for row in cells]
                wanted = column.where(np.isfinite(column))[: len(shown)]
                np.testing.assert_allclose(shown, wanted, rtol=1e-12)
    return page


@pytest.mark.parametrize("seed", range(12))
def test_ties_zeros_and_one_replicate_give_a_page_and_a_workbook(tmp_path, seed):
    generator = np.random.default_rng(seed)
    size = [f"replicates={(1, 2, 7)[seed % 3]}", f"years={(1, 7)[seed % 2]}"]
    summary = "summary={low_catch: [9e4], lower_bounds: {Alder: 1}}"
    cube = in_memory(study := river(*size, "policies.third={like: low}", summary))
    first = cube.isel(policy=0).copy(deep=True)
    for policy, scale in enumerate(generator.choice([0, 1e-30, 1, 1, 1e20], 3)):
        for name in ("run", "catch", "district_catch"):  # the same years, in another order
            cube[name][policy] = scale * generator.permutation(first[name].values)
    run = run_of(tmp_path, study, cube)
    words = assert_safe(run, finding(run)).partition("<main>")[2].replace("Provenance", "")
    assert "nan" not in words.replace("provenance", "")
    assert "inf" not in words


def test_a_lead_of_rounding_is_a_tie(tmp_path):
    study = river("replicates=3", "years=10", "summary.low_catch=[1]")
    cube = in_memory(study)
    for policy, lows in enumerate([(1, 2, 3), (3, 3, 0)]):  # 0.1 + 0.2 + 0.3 is not 0.3 + 0.3
        cube["catch"][policy, :, :, 0] = 9 * (np.arange(10) >= np.array(lows)[:, None])
    run = run_of(tmp_path, study, cube)
    assert run["policy_leaders"]["lead"].iloc[-1] == 0
    assert "tie for the lowest share" in of_chance(run).sentences[-1]


@pytest.fixture(scope="module")
def every_analysis(tmp_path_factory):
    folder, released = tmp_path_factory.mktemp("every"), ROOT / "tests" / "released" / "0.1.0"
    with tarfile.open(released / "out.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    study = nerka.load_study(released, overrides=["backtest={origins: [2010]}"])
    tables = later_tables(study, nerka.open_cube(folder / "out").load())
    fits = [("base", xr.load_datatree(file)) for file in folder.glob("out/posterior/*.nc")]
    tables["priors"] = summarize_fits(fits)["priors"]
    write_tables(tables, {name: study.tables()[name] for name in tables}, folder / "out")
    return Results(folder / "out", plan_study(study)), study


def later_tables(study, cube):
    """Those that the release did not have. One future stands for the record."""
    totals = {
        (scenario, policy): iter(
            [
                series_of(
                    study, {q: size * own[q].values for q in fishery_wide(study)}, 1, parts=False
                )
            ]
        )
        for scenario, size in (("base", 1), ("warm", 0.7))
        for policy in study.policies
        for own in [cube.sel(policy=policy)]
    }
    futures, stocks = cube["run"][0].values.astype(float), study.labels["stock"]
    runs = {s: {str(1991 + y): futures[0, y, i] for y in range(30)} for i, s in enumerate(stocks)}
    predictions = [
        Prediction(scenario, method, 2010, list(futures[:, first : first + 5].swapaxes(0, 1)))
        for scenario, method, first in (
            ("base", MODEL, 20),
            ("warm", MODEL, 5),
            ("base", RECENT, 0),
        )
    ]
    return {
        **nerka.summarize(study, cube),
        **decision_tables(study, totals, 2021),
        **backtest_tables(predictions, runs, stocks),
        "backtest_notes": pd.DataFrame({"note": ["a note."]}),
        "realism": realism_table(runs, range(1991, 2021), {"base": futures, "warm": futures**2}),
        "outlook": outlook_table(runs, futures, 2021),
    }


@pytest.mark.parametrize("seed", range(12))
def test_any_number_in_any_table_gives_a_page_and_a_workbook(every_analysis, tmp_path, seed):
    (results, study), generator = every_analysis, np.random.default_rng(seed)
    share, odd = (
        (0.1, 0.5, 1)[seed % 3],
        ([np.nan], ODD, [np.inf], generator.choice(ODD, 2))[seed % 4],
    )
    products = list(results.plan.published().values())
    run, tables = findings(results, study, products)[0], {}
    assert run.layouts.keys() == study.tables().keys()
    for name, layout in run.layouts.items():
        tables[name] = table = run[name].copy()
        for column in table.select_dtypes(float).columns.difference(layout.labels):
            spoiled = generator.random(len(table)) < share
            table.loc[spoiled, column] = generator.choice(odd, spoiled.sum())
    tables = {
        name: table.head(5) if name in ("profiles", "expected_yield") else table
        for name, table in tables.items()
    }
    write_tables(tables, run.layouts, tmp_path)
    assert "<h2>" in assert_safe(*findings(Results(tmp_path, results.plan), study, products))


def test_a_collapse_is_said_first_and_is_not_dressed_as_a_gain(tmp_path):
    rules = [
        f"policies.{p}.goals.Alder={{rate: {r}}}"
        for p, r in (("low", 0.9), ("high", 0.8), ("shut", 0))
    ]
    study = river(
        "years=100",
        "stocks.Alder.parameters.a={mean: 0.5, sd: 0.05}",
        "summary.lower_bounds.Alder=1e4",
        *rules,
    )
    run = run_of(tmp_path, study, in_memory(study))
    brief = briefing(found := finding(run))
    assert next(iter(brief)) == RISK
    assert brief[RISK].startswith("Alder collapses under low, high:")
    assert "below its lower bound of 10,000 fish in most years" in brief[RISK]
    assert "95% under high" in brief[RISK]
    assert "shut catches 100.0% less in the first 10 years" in brief[COST]
    assert brief[COST].endswith("not made up by 100.")
    assert not re.search(r"\d{3}\.\d% more|\+\d{3}", assert_safe(run, found))
    means, by_horizon = found[1].grids
    assert by_horizon.rows[1] == ["shut", *["-100.0%"] * 3, "not by 100", "0%"]
    assert [float(row[2]) > 0 for row in means.rows] == [True, True, False]
    assert of_chance(run).grids[0].rows[1][2] == "-100.0% (0.00)"


def test_the_error_of_a_percent_change_is_its_spread_over_resamples(tmp_path):
    known = "stocks.Alder.parameters={a: {sd: 0}, b: {sd: 0}}"  # Resamples vary only replicates.
    study = river("replicates=400", "policies.high.goals.Alder=1.3e5", known)
    cube = in_memory(study)
    catch = cube["catch"][:, :, 26:, 0].mean("year").values
    resampled = catch[:, np.random.default_rng(1).integers(400, size=(4000, 400))].mean(axis=2)
    run = run_of(tmp_path, study, cube)
    error = float(of_chance(run).grids[0].rows[0][2].partition("(")[2][:-1])
    assert error == pytest.approx(100 * np.std(resampled[1] / resampled[0]), rel=0.05)
    assert "Alder collapses" not in briefing(finding(run))[RISK]


def test_a_cost_that_is_never_repaid_is_not_given_a_wait(tmp_path):
    run = Run(tmp_path, river(), [])
    assert run.show("years_to_repay_catch", 39) == "39 years"
    assert run.show("years_to_repay_catch", 40) == "longer than the 40 years simulated"


@pytest.mark.parametrize(("size", "fails"), [(1, False), (2, True)])
def test_a_backtest_says_when_the_model_fails_and_names_no_winner_of_a_tie(tmp_path, size, fails):
    spread = np.exp(stats.norm.ppf(np.linspace(0.025, 0.975, 20)))
    runs = {"Alder": {str(2001 + year): 1e4 * each for year, each in enumerate(spread)}}
    draws = [1e4 * spread[:, None]] * 20
    predictions = [
        Prediction(name, MODEL, 2000, [size * d for d in draws]) for name in ("base", "a")
    ]
    predictions.append(Prediction("base", RECENT, 2000, [1.5 * d for d in draws]))
    tables = backtest_tables(predictions, runs, ["Alder"])
    write_tables(tables | {"backtest_notes": pd.DataFrame({"note": []})}, BACKTEST_TABLES, tmp_path)
    found = of_backtest(Run(tmp_path, river(), [BACKTEST_TABLES]))
    assert found.sentences[0].startswith("From 2000, the model")
    assert "best score" not in " ".join(found.sentences)
    said = " ".join(found.warnings)
    assert [bool(said), "too high" in said, "no better" in said] == [fails] * 3


def test_one_policy_is_not_ranked(tmp_path):
    study = river("policies.high=null", "scenarios.a.manager.count_cv=0.1")
    totals = dict.fromkeys(["run", "catch", "escapement", "days_on_limits"], np.ones((2, 40)))
    more = {name: 5 * values for name, values in totals.items()}
    tables = decision_tables(study, {("base", "low"): [totals], ("a", "low"): [more]}, 1)
    write_tables(tables, layouts := {name: study.tables()[name] for name in tables}, tmp_path)
    [sentence] = of_scenarios(Run(tmp_path, study, [layouts])).sentences
    assert sentence == "Under low, the catch ranges from 1.00 fish in base to 5.00 fish in a."
