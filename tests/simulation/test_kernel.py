import numba
import numpy as np
import pytest
from hypothesis import given, settings

import nerka
from nerka.simulation import elementary, lanes
from nerka.variables import VARIABLES
from tests import reference
from tests.simulation.fisheries import fisheries
from tests.support import block_of, point_posterior

# Single precision is good to about 1e-6 over a season, so a nearer call may go either way.
TOO_CLOSE = 2e-5


def assert_agrees(study, results, replicate, year, season, tolerance=2e-5):
    for name, values in results.items():
        expected = getattr(season, name)
        if isinstance(expected, dict):
            expected = [expected[label] for label in study.labels[VARIABLES[name].dims[-1]]]
        scale = np.sum(expected)
        if name in ("catch", "escapement", "goal", "deaths"):
            scale = np.maximum(expected, [season.run[stock] for stock in study.labels["stock"]])
        elif name in ("allowed_catch", "fishery_catch", "sector_catch", "unmet_need"):
            scale += (
                sum(season.run.values()) / 10
            )  # A small catch is a difference of large numbers.
        elif name == "exvessel_revenue":
            scale = season.wholesale_revenue
        error = np.abs(values[replicate, year] - np.array(expected))
        assert np.all(error <= tolerance * scale + 1e-6), (name, values[replicate, year], expected)


def compare_with_the_reference(generated, examples):
    """The share of the years that could be compared, and those years."""
    compared, seasons = [], []

    @settings(max_examples=examples)
    @given(generated)
    def check(fishery):
        study, given = fishery
        block, futures, library = block_of(study, **given)
        policy, stocks = study.policies["p"], study.labels["stock"]
        results = block.simulate(policy)
        for replicate in range(study.replicates):
            # Each year starts from the kernel's own history, so one close call spoils no other.
            history = {stock: list(given["start"][stock]) for stock in stocks}
            for year in range(study.years):
                last = {
                    name: float(results["allowed_catch"][replicate, year - 1, index])
                    for index, name in enumerate(study.fisheries)
                    if year and not results["closed"][replicate, year - 1, index]
                }
                run = reference.runs(study, futures, replicate, year, history)
                season = reference.season_in(
                    study, policy, library, futures, replicate, year, run, last
                )
                compared.append(season.closest_call > TOO_CLOSE)
                if compared[-1]:
                    assert_agrees(study, results, replicate, year, season)
                    seasons.append(season)
                for stock, fish in zip(stocks, results["escapement"][replicate, year], strict=True):
                    history[stock].append(float(fish))

    check()
    return np.mean(compared), seasons


def test_the_kernel_agrees_with_the_reference_on_generated_fisheries():
    compared, seasons = compare_with_the_reference(fisheries(), 150)
    assert compared > 0.97
    assert 0.1 < np.mean([season.days_on_limits > 0 for season in seasons]) < 0.9


def test_the_kernel_agrees_with_the_reference_on_generated_annual_fisheries():
    compared, seasons = compare_with_the_reference(fisheries(annual=True), 100)
    assert compared > 0.9
    for kind in (
        [bool(season.study.areas) for season in seasons],
        [closed for season in seasons for closed in season.closed.values()],
        [any(season.unmet_need.values()) for season in seasons],
        [any(s.deaths[name] and not s.escapement[name] for name in s.stocks) for s in seasons],
        [bool(season.sold and season.study.prices) for season in seasons],
    ):
        assert 0.05 < np.mean(kind) < 0.9


@settings(max_examples=40)
@given(fisheries(annual=True))
def test_fish_are_conserved_through_every_fishery_and_sector_in_any_block(fishery):
    study, given = fishery
    results = block_of(study, replicates=range(40), **given)[0].simulate(study.policies["p"])
    assert all(np.all(values >= 0) for values in results.values())
    parts = results["catch"] + results["escapement"] + results.get("deaths", 0)
    np.testing.assert_allclose(parts, results["run"], rtol=3e-7, atol=1e-30)
    total = {name: values.sum(axis=2) for name, values in results.items() if values.ndim == 3}
    for gap in (
        total["fishery_catch"] + total["district_catch"] - total["catch"],
        total["fishery_catch"] - total["sector_catch"],
    ):
        assert np.all(np.abs(gap) <= 1e-5 * total["run"] + 1e-6)
    part = block_of(study, replicates=range(7, 30), **given)[0].simulate(study.policies["p"])
    for name, values in part.items():
        assert np.array_equal(values, results[name][7:30]), name


@pytest.fixture(scope="module")
def bay():
    study = nerka.load_study("bristol-bay", overrides=["replicates=10", "years=12"])
    posteriors = {
        name: point_posterior(
            [1.2, 2],
            [b := stock.priors.b.mean if stock.priors.b else 1e6, 1.5 * b],
            [0.5, 0.4],
            [0.8, 0.8],
        )
        for name, stock in study.stocks.items()
    }
    return study, posteriors, {name: [1e6] * 6 for name in study.stocks}


@pytest.mark.parametrize("policy", ["current_seg", "tr_based"])
def test_the_kernel_follows_the_reference_through_a_closed_loop(bay, policy):
    study, _, start = bay
    block, futures, library = block_of(*bay)
    results, compared = block.simulate(study.policies[policy]), 0
    for replicate in range(study.replicates):
        seasons = reference.simulate(
            study, study.policies[policy], library, futures, replicate, start
        )
        for year, season in enumerate(seasons):
            if season.closest_call < TOO_CLOSE:
                break
            assert_agrees(study, results, replicate, year, season, tolerance=1e-4)
            compared += 1
    assert compared >= 60


@settings(max_examples=60)
@given(fisheries())
def test_every_fish_is_caught_or_escapes_and_nothing_is_negative(fishery):
    study, given = fishery
    results = block_of(study, replicates=range(40), **given)[0].simulate(study.policies["p"])
    assert np.array_equal(results["catch"] + results["escapement"], results["run"])
    assert all(np.all(values >= 0) for values in results.values())
    gap = results["district_catch"].sum(axis=2) - results["catch"].sum(axis=2)
    assert np.all(np.abs(gap) <= 1e-5 * results["run"].sum(axis=2) + 1e-6)


def test_a_run_of_zero_gives_nothing_and_no_nan(bay):
    study, posteriors, start = bay
    block = block_of(study, posteriors, {name: [0.0] * 6 for name in start})[0]
    results = block.simulate(study.policies["tr_based"])
    for name in results.keys() - {"goal", "days_open", "days_closed"}:
        assert not results[name].any(), name


def test_a_collapsed_stock_dwindles_to_nothing_and_no_nan():
    overrides = ["years=400", "replicates=2", "areas.Egegik.opens_when.ahead=[]"]
    study = nerka.load_study("bristol-bay", overrides=overrides)
    posteriors = {name: point_posterior(0.01, 1e6, 0.5) for name in study.stocks}
    block = block_of(study, posteriors, {name: [1e6] * 6 for name in study.stocks})[0]
    results = block.simulate(study.policies["beg"])
    assert np.all(results["run"][:, -1, study.labels["stock"].index("Egegik")] < 1e-30)
    assert all(np.all(values >= 0) for values in results.values())
    assert np.array_equal(results["catch"] + results["escapement"], results["run"])


def test_an_unfished_noiseless_stock_settles_at_b(project):
    study = project.load(
        "years=300",
        "replicates=1",
        "areas.Bay.rates={Alder: 0, Birch: 0}",
        "areas.Mouth.rates.Alder=0",
    )
    posteriors = {"Alder": point_posterior(1.5, 123_456, 0), "Birch": point_posterior(0.4, 9e6, 0)}
    block = block_of(study, posteriors, {"Alder": [500.0] * 5, "Birch": [500.0] * 4})[0]
    results = block.simulate(study.policies["low"])
    assert results["escapement"][0, -1] == pytest.approx([123_456, 9e6], rel=1e-5)
    assert not results["catch"].any()


def test_a_replicate_is_the_same_in_any_lane_of_any_block(bay):
    policy = bay[0].policies["beg"]
    whole = block_of(*bay, range(300))[0].simulate(policy)
    for part in (range(1), range(7, 30), range(250, 263), range(299, 300)):
        for name, values in block_of(*bay, part)[0].simulate(policy).items():
            assert np.array_equal(values, whole[name][part.start : part.stop]), name


@pytest.mark.parametrize("shape", [(1,), (16, 3), (37, 2, 5), (5, 2, 0)])
def test_packing_into_lanes_loses_nothing(shape):
    values = np.random.default_rng(1).random(shape, np.float32)
    packed = lanes.pack(values)
    assert packed.size == 0 or packed.ctypes.data % 64 == 0
    assert np.array_equal(lanes.unpack(packed, len(values)), values)


def test_futures_that_do_not_fit_the_library_are_refused(bay):
    block, futures, _ = block_of(*bay)
    with pytest.raises(ValueError, match="library does not have"):
        type(block)(block.case, block.fishery, futures._replace(season=futures.season + 1000))


def test_exp_and_log_of_lanes_are_good_to_single_precision():
    @numba.njit
    def both(values, exps, logs):
        for index in range(len(values)):
            exps[index] = elementary.exp(values[index])
            logs[index] = elementary.log(exps[index])

    values = np.linspace(-85, 85, 16 * 5000, dtype=np.float32)
    exps, logs = lanes.zeros(5000), lanes.zeros(5000)
    both(lanes.pack(values), exps, logs)
    exps, logs = (lanes.unpack(each, len(values)).astype(float) for each in (exps, logs))
    assert np.abs(exps / np.exp(values.astype(float)) - 1).max() < 2e-7
    assert (np.abs(logs - np.log(exps)) / np.maximum(np.abs(values), 1)).max() < 2e-7
