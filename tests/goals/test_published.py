"""Goal analyses of other fisheries, against those who manage them."""

import numpy as np
import pandas as pd
import pytest

from nerka.analyses.goals.tables import goal_tables
from nerka.fitting.posterior import fit_stock
from nerka.reading.options import Options
from nerka.study.from_table import goal_study
from nerka.summaries.fits import summarize_fits
from tests.support import case_of


def medians(table, options, models, priors=(), years=None, expectation="mean"):
    review = {"goal_analysis": {"percentiles": None, "expectation": expectation}}
    study, _ = goal_study(
        table,
        options,
        every=False,
        models=models,
        years=years,
        goal=None,
        priors=priors,
        settings=review,
    )
    [job] = (case := case_of(study)).fits.values()
    fit = fit_stock(job, threads=2)
    points = goal_tables(case, [(job, fit)])["reference_points"].set_index("quantity")
    parameters = summarize_fits([("base", fit)])["fit_parameters"].set_index("parameter")
    assert fit["posterior"].attrs["warning"] == ""
    return points["q50"].to_dict() | parameters["q50"].to_dict()


def test_fraser_pink_agrees_with_the_research_document(public):
    """Glaser et al. (2025) give the points of the median curve."""
    table = public / "other-fisheries" / "fraser-pink" / "fr_pk_spw_har.csv"
    prior = f"s_max={{median: {0.75 * pd.read_csv(table)['spawn'].max()}, log_sd: 1}}"
    found = medians(table, Options(age=2), ["state-space"], [prior], expectation="median")
    assert found["s_gen"] == pytest.approx(1.72e6, rel=0.1)
    assert 0.8 * found["s_msy"] == pytest.approx(4.60e6, rel=0.1)
    assert found["u_msy"] == pytest.approx(0.56, rel=0.1)


@pytest.mark.parametrize("stock", [1, 6, 9])
def test_larkin_agrees_with_samsims_posteriors(public, stock):
    folder = public / "other-fisheries" / "fraser-sockeye"
    table = folder / "fraserRecDatTrim.csv"
    largest = 1e6 * pd.read_csv(table).query("stk == @stock and yr <= 2011")["totalSpwn"].max()
    priors = [
        f"s_max={{median: {largest}, log_sd: 1, min: 0, max: {3 * largest}}}",
        "sigma.log_flat=true",
        *(f"beta_lag{lag}={{min: 0, max: 1e-4}}" for lag in (1, 2, 3)),
    ]
    options = Options(
        columns={"escapement": "totalSpwn"}, where={"stk": [str(stock)]}, units="millions"
    )
    found = medians(table, options, ["larkin"], priors, years=(1900, 2011))
    ours = {"alpha": found["ln_alpha"], "sigma": found["sigma"], "beta0": 1e6 * found["beta"]}
    ours |= {f"beta{lag}": 1e6 * found[f"beta_lag{lag}"] for lag in (1, 2, 3)}
    theirs = pd.read_csv(folder / "published.csv").query("stk == @stock").set_index("parameter")
    apart = (pd.Series(ours) - theirs["median"]) / theirs["sd"]
    assert np.all(apart.abs() < 0.25), apart


def test_chilkat_agrees_with_the_department(public):
    """Its model has a flat prior on each year's harvest rate."""
    options = Options(
        columns={"escapement": "DS", "catch": "hbelow"}, indices={"weir": "", "mr": ""}
    )
    found = medians(
        public / "more-user-files" / "chilkat_run.csv",
        options,
        [],
        ["harvest_rate={min: 0, max: 1}"],
    )
    assert found["s_msy"] == pytest.approx(96_257, rel=0.1)
    assert (found["q_weir"], found["q_mr"]) == pytest.approx((0.74, 1.60), rel=0.05)
