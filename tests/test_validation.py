"""The bundled studies against results from elsewhere."""

import os

import numpy as np
import pytest

import nerka
from nerka.analyses.hindcast import hindcast_tables
from nerka.futures.library import arrival_library
from nerka.inputs.read import read_inputs
from tests.support import Project, in_memory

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
    project.study.write_text("extends: bristol-bay-2015\nreplicates: 2000\n")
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
    case = read_inputs(
        nerka.load_study("bristol-bay-latest", overrides=["hindcast.tuning=null"])
    ).case
    assert (case.first_year, len(case.observed), case.fits["Wood"].years[-1]) == (2026, 63, 2017)
    table = hindcast_tables(case, arrival_library(case))["hindcast"]
    assert len(table) == 17 * 8
    assert np.abs(np.log(table["simulated"] / table["observed"])).median() <= 0.30
