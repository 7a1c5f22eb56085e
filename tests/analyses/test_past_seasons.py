"""Observed arrivals and the hindcast, on an invented history whose truth is known."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import nerka
from nerka.analyses.hindcast.findings import finding
from nerka.analyses.hindcast.regressions import regression_table
from nerka.analyses.hindcast.replay import hindcast_tables
from nerka.analyses.hindcast.seasons import Past, PastTimings
from nerka.analyses.hindcast.settings import TABLES
from nerka.futures.library import arrival_library
from nerka.futures.synthetic import synthetic_library
from nerka.report.results import Run
from nerka.tables import write_tables
from tests import reference
from tests.support import after_upgrade, arguments_of, case_of

YEARS = range(2001, 2021)
GOALS = "{2001: {Alder: 40000, Birch: 15000}, 2011: {Alder: 60000}}"
HINDCAST = f"hindcast={{first_year: 2001, last_year: 2020, goals: {GOALS}}}"


def write(project, name, rows, columns):
    pd.DataFrame(rows, columns=columns.split()).to_csv(project.folder / name, index=False)
    return project.folder / name


@pytest.fixture
def history(project):
    """Twenty seasons that the reference manager managed, and the overrides that read them."""
    study = project.load("processing=null", "prices=null", "arrivals.synthetic.seasons=20")
    library, rng = synthetic_library(study), np.random.default_rng(1)
    annual, daily = [], []
    for index, year in enumerate(YEARS):
        run = {"Alder": rng.uniform(8e4, 3e5), "Birch": rng.uniform(2e4, 9e4)}
        goals = {"Alder": 40_000.0 if year < 2011 else 60_000.0, "Birch": 15_000.0}
        policy = study.policies["low"].model_copy(update={"goals": goals})
        season = reference.Season(study, policy, library, index, run)
        for stock, shares in zip(run, library[index], strict=True):
            annual.append((stock, year, season.escapement[stock], run[stock]))
            daily += [(year, 178 + d, "arrivals", stock, 1e5 * s) for d, s in enumerate(shares)]
    runs = write(project, "runs.csv", annual, "stock year escapement run")
    file = write(project, "daily.csv", daily, "year day kind stock fish")
    settings = [
        f"stocks.{s}={{data: {{file: {runs}, age: 4}}, model: ricker, cv: null}}" for s in run
    ]
    return library, [*settings, f"arrivals.observed.file={file}", HINDCAST]


def past_of(study):
    return Past(**arguments_of(study, "hindcast"))


def test_a_hindcast_of_the_models_own_manager_is_exact(project, history):
    library, settings = history
    study = project.load(*settings)
    assert arrival_library(case_of(study)) == pytest.approx(library)
    table = hindcast_tables(study, past_of(study), library)["hindcast"]
    assert list(table) == ["year", "stock", "observed", "simulated"]
    assert table["simulated"].to_numpy() == pytest.approx(table["observed"], rel=1e-4)


@pytest.mark.parametrize("library", ["numba", "scipy"])
def test_a_new_kernel_compiler_or_optimizer_makes_the_hindcast_again(project, history, library):
    assert "hindcast" in after_upgrade(project.load(*history[1]), library)[0]


def test_tuning_finds_the_true_rates_and_is_judged_on_other_years(project, history):
    library, settings = history
    halved = f"areas.Bay.rates={{Alder: {1 - 0.5**0.5}, Birch: {1 - 0.6**0.5}}}"
    study = project.load(*settings, halved, "hindcast.tuning.folds=2")
    tables = hindcast_tables(study, past := past_of(study), library)
    bay = tables["tuned_rates"].query("area == 'Bay'")
    assert bay["tuned_rate"].tolist() == pytest.approx([0.5, 0.4], abs=0.01)
    errors = tables["hindcast_summary"].query("stock == 'total'").set_index("variant")
    assert errors["mean_abs_log_ratio"]["tuned_on_other_years"] < 0.02
    assert errors["mean_abs_log_ratio"]["as_given"] > 0.05

    # What was observed in a fold's own years must not move its held-out result.
    past.escapement[:10] = (3 * np.array(past.escapement[:10])).tolist()
    before, after = (
        tables["hindcast_tuning"],
        hindcast_tables(study, past, library)["hindcast_tuning"],
    )
    same = before["tuned_on_other_years"] == after["tuned_on_other_years"]
    assert same[before["fold"] == 1].all()
    assert not same[before["fold"] == 2].all()


@pytest.mark.parametrize(
    ("first", "said"),
    [(2011, "does no worse than a plain rule"), (2008, "does no worse"), (2007, "too few runs")],
)
def test_the_plain_rule_takes_its_shares_from_the_years_before(project, history, first, said):
    library, settings = history
    study = project.load(*settings, f"hindcast.first_year={first}")
    tables = hindcast_tables(study, past_of(study), library)
    assert said in finding_of(project, study, tables)
    runs = pd.read_csv(project.folder / "runs.csv").query("stock == 'Birch'")
    share = runs["escapement"] / runs["run"]
    errors = np.log(share[runs["year"] < first].mean() / share[runs["year"] >= first])
    rule = tables["hindcast_summary"].query(
        "variant == 'earlier_share_of_run' and stock == 'Birch'"
    )
    assert rule["median_log_ratio"].tolist() == pytest.approx([errors.median()] * (first > 2007))


def test_a_manager_that_loses_to_the_plain_rule_is_said_to(project, history):
    library, settings = history
    study = project.load(*settings, "hindcast.first_year=2011", "areas.Bay.rates.Alder=0.001")
    past = past_of(study)
    past.earlier_share[1] = None
    said = finding_of(project, study, hindcast_tables(study, past, library))
    assert "loses to a plain rule" in said
    assert "in the 1 of 2 stocks" in said


def finding_of(project, study, tables):
    layouts = {name: TABLES[name] for name in tables}
    write_tables(tables, layouts, project.folder)
    return " ".join(finding(Run(project.folder, study, [layouts])).sentences)


def test_goals_may_come_from_a_table(project, history):
    rows = [(2001, "alder", 40), (2001, "Birch", 15), (2011, "Alder", 60)]
    table = f"{{file: {write(project, 'goals.csv', rows, 'Year Stock Goal')}, units: thousands}}"
    study = project.load(*history[1], "hindcast.goals=null", f"hindcast.goals_table={table}")
    assert past_of(study) == past_of(project.load(*history[1]))


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("hindcast.last_year=2021", "2021 cannot be rebuilt: Alder has no fish"),
        ("hindcast.goals.2001.Birch=null", "no goal for Birch in 2001"),
        ("hindcast.goals.2001.Beech=5", "no stock 'Beech'"),
        ("arrivals.observed=null", "hindcast: it needs 'arrivals.observed'"),
        ("arrivals.observed.stock_names.Birch=Beech", "no rows for the stock 'Birch'"),
        ("arrivals.observed.columns.fish=total", "there is no column 'total'"),
    ],
)
def test_a_hindcast_that_lacks_something_says_what(project, history, setting, message):
    with pytest.raises(nerka.InputError, match=message):
        past_of(project.load(*history[1], setting))


@pytest.fixture
def counts(project):
    """Two stocks that share a district's catch. Birch has no tower count."""
    stocks = [("Alder", 600, 600, 400), ("Birch", 50, 90, 60)]
    broods = [(year, *stock) for stock in stocks for year in range(1990, 2021)]
    write(project, "broods.csv", broods, "brood_year stock escapement 1.2 1.3")
    stated = "model: stated, cv: null, parameters: {a: {mean: 1}, b: {mean: 1e3}, sigma: {mean: 1}}"
    rows = [
        (2000, 183, "escapement", "Alder", "", 0.1),
        (2000, 193, "escapement", "Alder", "", 0.2),
        (2000, 185, "catch", "NA", "Inner", 1.0),
        (2000, 190, "catch", "NA", "Inner", 1.0),
        (2000, 190, "catch", "NA", "Inner", 2.0),
        (2000, 191, "catch", "NA", "Elsewhere", 50.0),
        (1992, 190, "escapement", "Birch", "", 5.0),
    ]
    daily = project.folder / "daily.csv"
    observed = f"{{file: {daily}, units: thousands, district_names: {{Bay: inner}}}}"
    return rows, [f"stocks.{s}={{{stated}}}" for s in ("Alder", "Birch")] + [
        f"arrivals.observed={observed}"
    ]


@pytest.mark.parametrize("dated", [False, True])
def test_arrivals_are_the_later_count_plus_the_stocks_part_of_the_catch(project, counts, dated):
    rows, settings = counts
    if dated:
        rows = [(date(year, 1, 1) + timedelta(day - 1), *rest) for year, day, *rest in rows]
    write(project, "daily.csv", rows, f"{'date' if dated else 'year day'} kind stock district fish")
    case = case_of(project.load(*settings))
    expected = np.zeros((1, 2, 30))
    # Alder: 600 escape, counted three days after they came, and 400 of 1,000 are caught.
    expected[0, 0, np.array([180, 185, 190]) - 178] = [0.2, 0.1, 0.4 + 0.3]
    expected[0, 1, np.array([185, 190]) - 178] = [0.25, 0.75]
    assert arrival_library(case) == pytest.approx(expected)
    assert "leaves out 1992-1999" in " ".join(case.warnings)


def test_a_stocks_own_catch_adds_to_its_part_of_the_districts(project, counts):
    write(
        project,
        "daily.csv",
        [*counts[0], (2000, 200, "catch", "Alder", "", 0.2)],
        "year day kind stock district fish",
    )
    case = case_of(project.load(*counts[1]))
    assert arrival_library(case)[0, 0, np.array([185, 190, 200]) - 178] == pytest.approx(
        [0.05, 0.55, 0.2]
    )
    assert "Birch has no daily escapement in 2000" in " ".join(case.warnings)


def test_regressions_recover_known_effects():
    rng = np.random.default_rng(2)
    run, day = rng.uniform(1e6, 9e6, (60, 1)), rng.normal(185, 3, (60, 1))
    size, late = (run - run.mean()) / 1e6, day - day.mean()
    escapement = 2e6 + 1e5 * size - 3e4 * late + 2e4 * size * late + rng.normal(0, 5e4, (60, 1))
    series = {
        "run": run,
        "escapement": escapement,
        "run_day": day,
        "escapement_day": 185 + 0.4 * late + rng.normal(0, 0.1, (60, 1)),
    }
    past = PastTimings(
        years=range(60), stocks=["Alder"], **{k: v.tolist() for k, v in series.items()}
    )
    table = (
        regression_table(past, {(year, "Alder"): 2e6 for year in range(40, 60)})
        .set_index(["response", "term"])
        .sort_index()
    )
    found = table.loc["escapement"]
    assert np.all(np.abs(found["estimate"] - [1e5, 2e4, -3e4]) < 3 * found["standard_error"])
    assert found["standard_error"]["abundance"] == pytest.approx(
        5e4 / size.std() / 60**0.5, rel=0.25
    )
    assert table["estimate"]["timing_less_the_runs", "timing"] == pytest.approx(-0.6, abs=0.02)
    assert table["p_value"]["escapement_timing", "abundance"] > 0.01
    assert table["years"]["log_ratio_to_goal", "timing"] == 20


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ((2000, 400, "catch", "", "Inner", 1), "row 9, column 'day': found 400"),
        ((2000, 190, "test", "", "Inner", 1), "row 9, column 'kind': found 'test'"),
        ((2000, 190, "catch", "", "Inner", -1), "row 9, column 'fish': -1.0 is negative"),
        ((2000, 190, "escapement", "", "Inner", 1), "row 9: the row needs a stock"),
    ],
)
def test_a_bad_daily_row_is_named(project, counts, row, message):
    write(project, "daily.csv", [*counts[0], row], "year day kind stock district fish")
    with pytest.raises(nerka.InputError, match=message):
        case_of(project.load(*counts[1]))
