"""Results by horizon, against the same sums done directly on the cube."""

import numpy as np
import pytest

import nerka
from nerka.analyses.decision.tables import decision_tables
from nerka.analyses.search.scoring import Rival, _joined, score
from nerka.futures.draws import draw_futures
from nerka.simulation.block import Block, fishery_of
from nerka.study.load import study_from
from nerka.summaries import parts
from nerka.summaries.horizons import years_to_repay
from nerka.summaries.scores import fishery_wide, relative_quantities
from nerka.summaries.series import series_of
from tests.summaries.test_summaries import row
from tests.support import Project, case_of, in_memory

WORTH = 1.05 ** -np.arange(30.0)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Under `low` the stocks are overfished, so `high` costs at first and then pays."""
    return Project(tmp_path_factory.mktemp("horizons")).load(
        "summary={early_years: 4, discount_rate: 0.05}",
        "policies.low.goals={Alder: 15000, Birch: 6000}",
        "policies.high.goals={Alder: 60000, Birch: 25000}",
        "areas.Bay.rates={Alder: 0.8, Birch: 0.8}",
        "processing.daily_limit_lb=400000",
    )


@pytest.fixture(scope="module")
def cube(study):
    return in_memory(study)


@pytest.fixture(scope="module")
def tables(study, cube):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parts, "_VALUES_IN_A_SLAB", 500)
        return nerka.summarize(study, cube)


def yields(cube, quantity):
    """(policy, replicate, year)."""
    values = cube[quantity].astype(float)
    return (values.sum("stock") if "stock" in values.dims else values).values


def repaid(gain):
    """The place of the first year from which the running sum is never negative."""
    return next(year for year in range(len(gain)) if (gain.cumsum()[year:] >= 0).all())


@pytest.mark.parametrize("quantity", ["catch", "exvessel_revenue"])
def test_each_horizon_is_its_own_years(cube, tables, quantity):
    values = yields(cube, quantity)
    for horizon, years, (low, high) in (
        ("early", (2021, 2024), values[..., :4].mean(axis=2)),
        ("long_run", (2031, 2050), values[..., 10:].mean(axis=2)),
        ("discounted", (2021, 2050), values @ WORTH),
    ):
        found = row(tables["horizons"], policy="high", quantity=quantity, horizon=horizon)
        assert (found["first_year"], found["last_year"]) == years
        columns = ("baseline_mean", "policy_mean", "difference", "share_won")
        assert [found[name] for name in columns] == pytest.approx(
            [low.mean(), high.mean(), (high - low).mean(), (high > low).mean()]
        )
        assert found["standard_error"] == pytest.approx(
            np.hypot((high - low).std(ddof=1) / 40**0.5, found["posterior_error"])
        )


def test_fewer_bad_years_are_a_win(cube, tables):
    low, high = (yields(cube, "catch")[..., :4] < 1e5).mean(axis=2)
    found = row(tables["horizons"], policy="high", quantity="catch_under_100000", horizon="early")
    assert found["share_won"] == (high < low).mean() != (high > low).mean()


def test_a_cost_is_repaid_when_the_mean_running_sum_stays_ahead(cube, tables):
    low, high = yields(cube, "catch")
    gain, found = (high - low).mean(axis=0), row(tables["payback"], policy="high", quantity="catch")
    assert 4 < repaid(gain) < repaid(gain * WORTH)
    assert found["repaid_year"] == 2021 + repaid(gain)
    assert found["discounted_repaid_year"] == 2021 + repaid(gain * WORTH)
    assert found["deepest_year"] == 2021 + gain.cumsum().argmin()
    assert found["deepest_shortfall"] == pytest.approx(-gain.cumsum().min())
    assert found["share_repaid"] == ((high - low)[:, : repaid(gain) + 1].sum(axis=1) >= 0).mean()


def test_a_lead_that_is_lost_again_is_no_repayment(study, cube):
    assert years_to_repay(np.array([0, 2, 0, 2.0]), np.ones(4)) == 3
    turned = study.model_copy(
        update={"summary": study.summary.model_copy(update={"baseline": "high"})}
    )
    payback = nerka.summarize(turned, cube)["payback"]
    assert payback.query("policy == 'low'")["repaid_year"].isna().all()


def test_a_scenario_has_the_horizons_of_its_own_cube(study, cube, tables):
    def batches(policy):
        for some in (slice(16), slice(16, None)):
            own = {q: cube[q].sel(policy=policy).values[some] for q in fishery_wide(study)}
            yield series_of(study, own, 1, parts=False)

    found = decision_tables(study, {("base", p): batches(p) for p in study.policies}, 2021)
    for name in ("horizons", "payback"):
        expected = tables[name].select_dtypes("number")
        np.testing.assert_allclose(found[f"scenario_{name}"][list(expected)], expected, rtol=1e-4)


def test_the_searchs_quantities_are_those_of_the_cube(study, cube):
    from nerka.fitting.posterior import draws_for_futures
    from nerka.futures.library import arrival_library

    case, (low, high) = case_of(study), yields(cube, "catch")
    fits = {name: draws_for_futures(fit) for name, fit in nerka.fit(study).items()}
    fishery = fishery_of(case, library := arrival_library(case))
    rival = Rival(study.policies["low"], tuple(relative_quantities(study)))
    blocks = [
        Block(case, fishery, draw_futures(case, fits, len(library), some))
        for some in (range(16), range(16, 40))
    ]
    found = _joined([next(score(block, [study.policies["high"]], rival)) for block in blocks])
    for name, expected in {
        "early_catch": high[:, :4].mean(axis=1),
        "early_catch_under_100000": (high[:, :4] < 1e5).mean(axis=1),
        "discounted_exvessel_revenue": yields(cube, "exvessel_revenue")[1] @ WORTH,
        "chance_of_more_catch": (high - low)[:, 10:].sum(axis=1) > 0,
        "chance_of_more_early_catch": (high - low)[:, :4].sum(axis=1) > 0,
        "chance_of_more_discounted_catch": (high - low) @ WORTH > 0,
        "years_to_repay_catch": np.full(40, repaid((high - low).mean(axis=0))),
    }.items():
        np.testing.assert_allclose(found[name], expected, rtol=1e-6, err_msg=name)


@pytest.fixture(scope="module")
def under_quotas():
    """From 2031 both policies take one quota, so their catches differ by rounding alone."""
    stock = {
        "model": "stated",
        "parameters": {"a": 1.6, "beta": 5e-5, "sigma": 0.3},
        "ages": {4: 0.5, 5: 0.5},
        "start_escapement": 15000,
    }
    quota = {"max_catch": 3000.7}
    study = study_from(
        {
            "first_year": 2026,
            "years": 50,
            "replicates": 200,
            "stocks": dict.fromkeys("ABC", stock),
            "fisheries": {"sea": {"takes": "quota"}},
            "policies": {
                "steady": {"rules": {"sea": quota}},
                "eased": {"rules": {"sea": [{"max_catch": 1000.1}, quota | {"from_year": 2031}]}},
            },
            "summary": {"burn_in_years": 10},
        }
    )
    cube = in_memory(study)
    steady, eased = yields(cube, "catch")[..., 10:].mean(axis=2)
    assert 0 < np.abs(eased - steady).max() < 1e-3
    return nerka.summarize(study, cube)


@pytest.mark.parametrize("quantity", ["catch", "catch_variation"])
def test_rounding_wins_no_future(under_quotas, quantity):
    labels = {"policy": "eased", "quantity": quantity}
    assert row(under_quotas["policy_comparison"], **labels)["share_won"] == 0
    assert row(under_quotas["horizons"], **labels, horizon="long_run")["share_won"] == 0


def test_a_shortfall_that_levels_off_is_deepest_in_the_last_year_of_the_cost(under_quotas):
    found = row(under_quotas["payback"], policy="eased", quantity="catch")
    assert found["deepest_year"] == 2030
    assert found["deepest_shortfall"] == pytest.approx(5 * (3000.7 - 1000.1))
