"""The bundled studies against results from elsewhere."""

import os

import numpy as np
import pandas as pd
import pytest

import nerka
from nerka.analyses.hindcast.replay import hindcast_tables
from nerka.analyses.hindcast.seasons import Past
from nerka.futures.library import arrival_library
from tests.support import Project, arguments_of, case_of, in_memory

pytestmark = pytest.mark.validation
POLICIES = ["current_seg", "proposed_seg", "beg", "tr_based"]


def test_bristol_bay_agrees_with_an_independent_build():
    study = nerka.load_study("bristol-bay", overrides=["replicates=2000"])
    table = nerka.summarize(study, in_memory(study))["bay_summary"].set_index(
        ["quantity", "policy"]
    )
    for quantity, millions in {
        "run": [37.3, 40.0, 46.8, 41.5],
        "catch": [21.7, 22.7, 22.9, 22.9],
        "wholesale_revenue": [310, 322, 324, 325],
        "exvessel_revenue": [143, 149, 149, 150],
    }.items():
        ours = table["mean"][quantity][POLICIES] / 1e6
        assert ours.tolist() == pytest.approx(millions, rel=0.05), quantity


@pytest.fixture(scope="module")
def published(public, tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("published"))
    project.study.write_text("extends: bristol-bay-2015\nreplicates: 2000\nreport: false\n")
    project.run(env=os.environ | {"NERKA_DATA_MIRROR": str(public / "bristol-bay")})
    return project


def test_the_2015_means_agree_with_the_published_ones(published):
    means = published.table("reference_comparison").query(
        "reference == 'bay' and statistic == 'mean'"
    )
    assert len(means) == 16
    allowed = np.where(means["quantity"] == "run", 0.12, 0.05)
    assert np.all(np.abs(means["ratio"] - 1) <= allowed)
    assert published.table("fit_diagnostics")["warning"].isna().all()


def test_the_2015_medians_agree_with_the_published_ones(published):
    medians = published.table("reference_comparison").query("statistic == 'q50'")
    near = (np.abs(medians["ratio"] - 1) <= 0.25).groupby(medians["reference"])
    assert near.count().to_dict() == {"catch": 32, "run": 32}
    assert near.sum()["run"] >= 30
    assert near.sum()["catch"] >= 26


def test_the_highest_goals_give_the_largest_runs_but_not_the_best_catch(published):
    bay = published.table("bay_summary").set_index(["quantity", "policy"]).sort_index()
    assert bay["mean"]["run"].idxmax() == "beg"
    assert bay["mean"]["catch"]["beg"] < bay["mean"]["catch"][["proposed_seg", "tr_based"]].min()
    assert bay["mean_variance"]["catch"].idxmax() == "beg"
    low = published.table("low_catch").set_index(["threshold", "policy"]).sort_index()["mean"]
    assert low[10_000_000].idxmax() == low[15_000_000].idxmax() == "beg"


def test_the_untuned_hindcast_is_near_the_counted_escapements(public, monkeypatch):
    monkeypatch.setenv("NERKA_DATA_MIRROR", str(public / "bristol-bay"))
    study = nerka.load_study("bristol-bay-latest", overrides=["hindcast.tuning=null"])
    case = case_of(study)
    assert (case.first_year, len(case.observed), case.fits["Wood"].years[-1]) == (2026, 63, 2017)
    tables = hindcast_tables(study, Past(**arguments_of(study, "hindcast")), arrival_library(case))
    table = tables["hindcast"]
    rising = tables["historical_regressions"].query(
        "response == 'escapement' and term == 'abundance'"
    )
    assert ((rising["estimate"] > 0) & (rising["p_value"] < 0.05)).tolist() == [True] * 6
    assert len(table) == 17 * 8
    assert np.abs(np.log(table["simulated"] / table["observed"])).median() <= 0.30
    errors = tables["hindcast_summary"].query("stock == 'total'").set_index("variant")
    assert errors["median_abs_log_ratio"]["earlier_share_of_run"] == pytest.approx(0.21, abs=0.005)


@pytest.fixture(scope="module")
def egegik(tmp_path_factory):
    """The 2006 study with Egegik's Beverton-Holt alone in its grid, and no other stock fitted."""
    project = Project(tmp_path_factory.mktemp("egegik"))
    others = ["Naknek", "Ugashik", "Wood", "Igushik", "Togiak"]
    project.study.write_text("extends: harvest-policies-2006\nreport: false\n")
    settings = [
        "policy_grid.models=[beverton-holt-ar1]",
        *(f"policy_grid.stocks.{s}=null" for s in others),
    ]
    settings += [f"stocks.{stock}={{model: none, most_recruits: null}}" for stock in others]
    project.run(*(f"--set={setting}" for setting in settings))
    return project


def test_egegiks_policy_grid_agrees_with_the_2006_report(egegik):
    compared = egegik.table("reference_comparison").query("statistic == 'relative_catch'")
    assert compared["difference"].count() == 483
    assert compared["difference"].abs().mean() <= 0.02
    [ceiling] = egegik.table("capacity").query("best_processor")["ceiling"]
    assert 8e6 <= ceiling <= 11e6


def test_the_2006_sensitivities_move_value_as_the_report_says(egegik):
    best = (
        egegik.table("sensitivity")
        .query("best")
        .set_index(["setting", "value"])
        .sort_index()["npv"]
    )
    assert np.all(np.diff(best["shore_share"]) < 0)
    assert np.all(np.diff(best["drift_pounds_per_permit"]) > 0)
    assert np.all(np.diff(best["set_pounds_per_permit"]) > 0)


def test_the_fitted_ages_agree_with_the_2006_report(egegik):
    fitted = egegik.table("age_distributions").set_index("stock")["mean"]
    # Table B-2, of 1.2, 1.3, 2.2 and 2.3
    assert fitted["Egegik"].tolist() == pytest.approx([0.099, 0.147, 0.444, 0.310], abs=0.015)
    assert fitted["Wood"].tolist() == pytest.approx([0.433, 0.452, 0.068, 0.046], abs=0.015)


def test_dynamic_programming_gives_the_2006_reports_rules(egegik):
    catch = egegik.table("optimal_catch").pivot(index="run", columns="objective", values="catch")
    fished = catch["catch"][catch["catch"] > 0]
    [escapement] = set(fished.index - fished)
    assert 6.5e6 <= escapement <= 8.5e6
    assert (catch.loc[6e6] > 0).to_dict() == {name: name != "catch" for name in catch}
    capped = catch.loc[50e6] == catch.loc[30e6]
    assert capped.to_dict() == {name: name.endswith("profit") for name in catch}


def test_the_emergency_order_experiment_agrees_with_the_paper(tmp_path):
    project = Project(tmp_path)
    project.study.write_text("extends: emergency-order-2015\nreport: false\n")
    project.run()
    compared = project.table("reference_comparison").set_index("statistic")
    assert np.sum(np.abs(compared["ratio"]["escapement_mean"] - 1) <= 0.05) >= 66
    assert np.sum(np.abs(compared["difference"]["escapement_day"]) <= 0.5) >= 66

    # What the paper's text says of its variations, for a weak early run and a strong late one.
    table = project.table("emergency_order").set_index(["run", "timing", "scenario"]).sort_index()
    weak, strong = (table["escapement_mean"][case] for case in ((1_000_000, -4), (9_000_000, 4)))
    assert len(weak) == 8
    assert weak.max() < 1e6 < strong.min()
    assert weak["lag_1"] > weak["base"] > max(weak["residence_3"], weak["threshold_minus_5"])
    assert strong["rate_70"] > strong["base"] > max(strong[["lag_1", "residence_3", "rate_99"]])
    selection = table["selection_days"]
    assert selection[1_000_000, -4, "base"] > 0 > selection[9_000_000, 4, "base"]


@pytest.fixture(scope="module")
def backtested(public, tmp_path_factory):
    """The model of bristol-bay-today, without its other scenarios."""
    project = Project(tmp_path_factory.mktemp("backtested"))
    project.study.write_text(
        "extends: bristol-bay-today\nscenarios: null\nreport: false\n"
        f"backtest: {{origins: {list(range(1987, 2021, 3))}}}\n"
    )
    project.run(env=os.environ | {"NERKA_DATA_MIRROR": str(public / "bristol-bay")}, timeout=900)
    return project


def test_todays_model_would_have_predicted_past_runs_better_than_recent_runs(backtested):
    table = backtested.table("backtest_summary").query("years_ahead == 'all'")
    model, recent = (
        table[table["method"] == method].set_index("stock") for method in ("model", "recent_runs")
    )
    both = ["each stock", "total"]
    assert model["cases"][both].tolist() == [480, 60]
    assert np.all(model["crps"][both] <= [0.37, 0.23])
    assert np.all(model["crps"][both] < recent["crps"][both])
    assert 0.70 <= model["share_inside"]["total"] <= 0.92
    assert abs(model["bias"]["total"]) <= 0.1
    # An independent build's figures, to two places.
    assert [*recent["crps"][both], recent["bias"]["total"]] == pytest.approx(
        [0.39, 0.27, 0.04], abs=0.01
    )
    assert recent["share_inside"]["total"] == pytest.approx(0.93, abs=1 / 60)


def test_the_record_could_pass_for_one_of_todays_futures(backtested):
    table = backtested.table("realism").query("stock == 'total'")
    assert table[["first_year", "last_year"]].values.tolist() == [[1980, 2025]] * 3
    assert table["record"].tolist() == pytest.approx([0.34, 0.63, 0.35], abs=0.02)
    assert np.all((table["q5"] <= table["record"]) & (table["record"] <= table["q95"]))


def test_today_starts_from_the_end_of_an_earlier_table(public, tmp_path, monkeypatch):
    monkeypatch.setenv("NERKA_DATA_MIRROR", str(public / "bristol-bay"))
    table = pd.read_csv(public / "bristol-bay" / "Wood Brood Table.csv", skiprows=1)
    table = table[table["Brood Year"] <= 2010].drop(columns=["Recruits", "R/S"])
    for age in table.columns[1:-1]:
        table.loc[table["Brood Year"] + int(age[0]) + int(age[2]) + 1 > 2010, age] = np.nan
    table.to_csv(file := tmp_path / "wood.csv", index=False)
    study = nerka.load_study("bristol-bay-today", overrides=[f"stocks.Wood.data.file={file}"])
    case = case_of(study)
    assert (case.first_year, case.fits["Wood"].years[-1]) == (2011, 2004)
    assert [fish is not None for fish in case.known["Wood"].returns[-4]] == [False] * 4
    assert [fish is not None for fish in case.known["Wood"].returns[-5]] == [True] + [False] * 3
    assert any("Egegik: its table goes on to 2025" in text for text in case.warnings)
