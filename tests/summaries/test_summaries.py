"""Each table against the same sum done directly on the cube."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nerka
from nerka.summaries import parts
from nerka.summaries.compiled import COMPILED
from nerka.summaries.distribution import QUANTILES, Distribution, pick
from nerka.summaries.loops import PLAIN
from tests.support import Project, in_memory

SHARES = list(QUANTILES.values())


@given(
    st.lists(
        st.floats(-1e9, 1e9, width=32) | st.sampled_from([0, 1, np.nan]), min_size=1, max_size=200
    ),
    st.integers(1, 9),
    st.sampled_from([PLAIN, COMPILED]),
)
def test_statistics_in_batches_equal_numpys_of_the_whole(values, batches, loops):
    values, found = np.array(values, np.float32), Distribution(quantiles=True)
    for batch in np.array_split(values, batches):
        (part := Distribution(quantiles=True)).add(batch, loops)
        found.merge(part.state())
    picked = [pick(batch, found.wanted, loops) for batch in np.array_split(values, 3)]
    present, statistics = values[~np.isnan(values)].astype(float), found.statistics(picked)
    assert (statistics["count"], statistics["left_out"]) == (len(present), np.isnan(values).sum())
    if len(present) > 1:
        slack = 1e-12 * np.abs(present).max()
        expected = np.quantile(present, SHARES)
        assert [statistics[q] for q in QUANTILES] == pytest.approx(expected, rel=1e-6, abs=slack)
        assert statistics["mean"] == pytest.approx(present.mean(), abs=slack)


@pytest.fixture(scope="module")
def evaluated(tmp_path_factory):
    study = Project(tmp_path_factory.mktemp("tables")).load()
    cube = in_memory(study)
    cube["catch"].loc[{"policy": "low", "stock": "Birch", "replicate": 3}] = 0
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parts, "_VALUES_IN_A_SLAB", 500)
        assert (parts.slab_size(study), parts.part_size(study)) == (8, 32)
        tables = nerka.summarize(study, cube)
    return study, cube.astype(float), tables


def row(table, **labels):
    [found] = table[(table[list(labels)] == pd.Series(labels)).all(axis=1)].to_dict("records")
    return found


def assert_spread(found, values, mean="mean"):
    expected = [np.mean(values).item(), *np.quantile(values, SHARES)]
    assert [found[name] for name in (mean, *QUANTILES)] == pytest.approx(
        expected, rel=1e-5, abs=1e-4
    )


def test_stock_quantiles_use_every_year(evaluated):
    _, cube, tables = evaluated
    table, high = tables["stock_quantiles"], cube.sel(policy="high")
    assert len(table) == 2 * 3 * 3
    assert_spread(
        row(table, policy="high", stock="Birch", quantity="run"), high.run.sel(stock="Birch")
    )
    assert_spread(
        row(table, policy="high", stock="total", quantity="catch"), high.catch.sum("stock")
    )


def test_the_bay_summary_leaves_out_the_burn_in(evaluated):
    _, cube, tables = evaluated
    late = cube.sel(policy="high", year=slice(2031, None))
    for quantity, values in (
        ("catch", late.catch.sum("stock")),
        ("exvessel_revenue", late.exvessel_revenue),
    ):
        found = row(tables["bay_summary"], policy="high", quantity=quantity)
        assert (found["first_year"], found["last_year"]) == (2031, 2050)
        assert found["mean"] == pytest.approx(values.mean())
        assert found["median"] == pytest.approx(values.median())
        assert found["mean_variance"] == pytest.approx(values.var("year", ddof=1).mean())
        assert found["standard_error"] == pytest.approx(values.mean("year").std(ddof=1) / 40**0.5)


def test_catch_change_is_paired_and_counts_years_with_no_baseline_catch(evaluated):
    _, cube, tables = evaluated
    low, high = cube.catch.sel(stock="Birch").values
    found = row(tables["catch_change"], policy="high", stock="Birch")
    some = low > 1e-3 * cube.run.sel(policy="low", stock="Birch").values
    assert found["years_left_out"] == np.sum(~some) >= 30
    assert found["years_compared"] == np.sum(some)
    expected = np.quantile(100 * (high[some] / low[some] - 1), SHARES)
    assert [found[name] for name in QUANTILES] == pytest.approx(expected, rel=1e-5, abs=1e-4)
    assert (found["baseline_mean"], found["policy_mean"]) == pytest.approx(
        (low.mean(), high.mean())
    )


def test_low_catch_is_a_share_of_each_replicates_years(evaluated):
    _, cube, tables = evaluated
    shares = (cube.catch.sel(policy="high").sum("stock") < 1e5).mean("year")
    assert 0.05 < shares.mean() < 0.95
    assert_spread(row(tables["low_catch"], policy="high", threshold=1e5), shares)


def test_goal_attainment_uses_the_goal_in_force(evaluated):
    _, cube, tables = evaluated
    birch, alder = cube.sel(policy="high", stock="Birch"), cube.sel(policy="low", stock="Alder")
    found = row(tables["goal_attainment"], policy="high", stock="Birch")
    assert birch.goal.min() == 15_000 < birch.goal.max()
    assert_spread(found, birch.escapement / birch.goal, mean="mean_ratio")
    assert found["share_goal_met"] == pytest.approx((birch.escapement >= birch.goal).mean())
    assert np.isnan(found["share_below_lower_bound"])
    below = row(tables["goal_attainment"], policy="low", stock="Alder")["share_below_lower_bound"]
    assert below == pytest.approx((alder.escapement < 35_000).mean())
    assert below > 0


def test_closures_are_the_days_not_open(evaluated):
    _, cube, tables = evaluated
    closed = 30 - cube.days_open.sel(policy="high", area="Mouth")
    assert_spread(row(tables["closures"], policy="high", area="Mouth"), closed)


def test_districts_share_the_revenue_by_their_catch(evaluated):
    _, cube, tables = evaluated
    late = cube.sel(policy="high", year=slice(2031, None))
    mouth = late.district_catch.sel(district="Mouth")
    found = row(
        tables["district_revenue"], policy="high", district="Mouth", quantity="exvessel_revenue"
    )
    assert_spread(found, late.exvessel_revenue * mouth / late.catch.sum("stock"))
    assert found["share_with_none"] == pytest.approx(
        (mouth <= 1e-3 * late.run.sel(stock="Alder")).mean()
    )


def test_policies_are_compared_in_pairs(evaluated):
    _, cube, tables = evaluated
    low, high = cube.wholesale_revenue.sel(year=slice(2031, None)).mean("year").values
    found = row(tables["policy_comparison"], policy="high", quantity="wholesale_revenue")
    assert found["difference"] == pytest.approx(np.mean(high - low))
    assert found["standard_error"] == pytest.approx(np.std(high - low, ddof=1) / 40**0.5)
    assert found["share_won"] == pytest.approx(np.mean(high > low))
    low, high = (cube.catch.sum("stock") < 1e5).mean("year").values
    found = row(tables["policy_comparison"], policy="high", quantity="catch_under_100000")
    assert found["share_won"] == pytest.approx(np.mean(high < low))


def test_the_leader_is_tested_against_the_runner_up(evaluated):
    _, cube, tables = evaluated
    means = cube.catch.sum("stock").sel(year=slice(2031, None)).mean("year")
    found = row(tables["policy_leaders"], quantity="catch")
    assert found["leader"] == means.mean("replicate").idxmax("policy")
    lead = (means.sel(policy=found["leader"]) - means.sel(policy=found["runner_up"])).values
    assert (found["lead"], found["standard_error"]) == pytest.approx(
        (lead.mean(), lead.std(ddof=1) / 40**0.5)
    )
    assert found["replicates_needed"] == np.ceil((2 * lead.std(ddof=1) / lead.mean()) ** 2)


def test_a_cube_with_a_gap_is_not_summarized(evaluated):
    study, cube, _ = evaluated
    cube = cube.copy(deep=True)
    cube["escapement"][1, 39, 0, 0] = np.nan
    with pytest.raises(nerka.RunError, match="incomplete"):
        nerka.summarize(study, cube)


def test_a_fishery_without_prices_reports_no_revenue(project):
    study = project.load("prices=null", "processing=null", "policies.high=null", "replicates=1")
    cube = in_memory(study)
    tables = nerka.summarize(study, cube)
    assert not {"production", "wholesale_revenue", "exvessel_revenue"} & set(cube)
    assert not tables["bay_summary"]["quantity"].str.contains("revenue").any()
    assert tables["policy_comparison"].empty


def test_merging_many_parts_holds_few_of_their_counts():
    whole, values = Distribution(quantiles=True), np.arange(1000.0).reshape(100, 10)
    for batch in values:
        (part := Distribution(quantiles=True)).add(batch)
        whole.merge(part.state())
    assert len(whole._counted) < 20
    picked = [pick(values, whole.wanted, PLAIN)]
    assert whole.statistics(picked)["q25"] == np.quantile(values, 0.25)
