import numpy as np
import pytest

import nerka
from nerka.futures.deviations import regime_paths
from nerka.futures.draws import draw_futures
from nerka.futures.synthetic import synthetic_library
from nerka.settings.stocks import DirichletAges
from nerka.streams import stream
from tests.support import case_of, point_posterior

REGIMES = point_posterior([1, 2], [1e5, 2e5], [0.3, 0.6], [0.9, 0.6])


def futures_of(study, replicates, posterior=REGIMES):
    return draw_futures(case_of(study), dict.fromkeys(study.stocks, posterior), 50, replicates)


def test_regime_paths_have_the_chains_occupancy_and_run_lengths():
    paths = regime_paths(np.tile([0.9, 0.6], (4000, 1)), stream(1, "test").random((4000, 400)))
    assert paths[:, 0].mean() == pytest.approx(0.5, abs=0.025)
    assert paths[:, 50:].mean() == pytest.approx(0.1 / (0.1 + 0.4), abs=0.003)
    for state, stay in enumerate([0.9, 0.6]):
        inside = paths[:, :-1] == state
        ended = inside & (paths[:, 1:] != state)
        assert inside.sum() / ended.sum() == pytest.approx(1 / (1 - stay), rel=0.01)
        lasted_one = ended[:, 1:] & ~inside[:, :-1]
        began = inside[:, 1:] & ~inside[:, :-1]
        assert lasted_one.sum() / began.sum() == pytest.approx(1 - stay, rel=0.03)


def test_each_replicate_keeps_one_joint_draw_and_its_own_transition_matrix(project):
    posterior = {
        "a": np.array([[1.0, 2], [3, 4]]),
        "crowding": np.array([[10.0, 20], [30, 40]]),
        "saturation": np.zeros((2, 2)),
        "sigma": np.array([[0.1, 0.2], [0.3, 0.4]]),
        "stay": np.array([[1.0, 1], [0, 0]]),
    }
    futures = draw_futures(
        case_of(project.load()), {"Alder": posterior, "Birch": REGIMES}, 5, range(600)
    )
    draw = futures.draw[:, 0]
    assert draw.mean() == pytest.approx(0.5, abs=0.07)
    assert np.array_equal(futures.crowding[..., 0], 10 * futures.a[..., 0])
    assert np.array_equal(futures.a[:, 0, 0], 1 + 2 * draw)
    assert np.array_equal(np.diff(futures.regime[..., 0]).all(axis=1), draw == 1)
    assert np.array_equal(np.diff(futures.regime[..., 0]).any(axis=1), draw == 1)


def test_deviations_seasons_and_forecast_errors_have_their_distributions(project):
    futures = futures_of(project.load("season.forecast_error={mean: 0.2, sd: 1.3}"), range(2000))
    alder, birch = (futures.deviation / np.where(futures.regime, 0.6, 0.3))[:, 1:].reshape(-1, 2).T
    assert (alder.mean(), alder.std()) == pytest.approx((0, 1), abs=0.015)
    assert abs(np.corrcoef(alder, birch)[0, 1]) < 0.015
    assert abs(np.corrcoef(alder[1:], alder[:-1])[0, 1]) < 0.015
    error = futures.forecast_error
    assert (error.mean(), error.std()) == pytest.approx((0.2, 1.3), abs=0.02)
    assert np.bincount(futures.season.ravel()) == pytest.approx([1200] * 50, rel=0.12)


def test_a_replicate_does_not_depend_on_which_others_are_drawn(project):
    whole, part = (
        futures_of(project.load(), range(600)),
        futures_of(project.load(), range(250, 520)),
    )
    assert all(
        np.array_equal(whole.arrays()[name][250:520], some) for name, some in part.arrays().items()
    )


def test_a_stocks_future_depends_on_neither_other_stocks_nor_the_horizon(project):
    before = futures_of(project.load(), range(9))
    after = futures_of(project.load("years=50", "stocks.Alder.ages={1.3: null, 8: 0.4}"), range(9))
    assert np.array_equal(before.deviation[:, 1:, 1], after.deviation[:, 4:38, 1])
    assert np.array_equal(before.regime[:, 1:, 1], after.regime[:, 4:38, 1])
    assert np.array_equal(before.season, after.season[:, :30])


def test_neighbouring_seeds_and_groups_share_no_numbers(project):
    drawn = [
        futures_of(project.load(f"seed={seed}"), range(512)).deviation[:, 1] for seed in (1, 2)
    ]
    assert len(np.unique(drawn)) > 0.995 * np.size(drawn)


def test_the_synthetic_library_has_the_stated_timing():
    study = nerka.load_study(overrides=["arrivals.synthetic={daily_sd: 0, seasons: 4000}"])
    library, days = synthetic_library(study), np.arange(161, 221)
    assert library.sum(axis=2) == pytest.approx(np.ones((4000, 8)))
    peaks = library @ days
    spreads = np.sqrt(library @ days**2 - peaks**2).mean(axis=0)
    timing = [study.stocks[name].timing for name in study.labels["stock"]]
    assert peaks.mean(axis=0) == pytest.approx([t.peak_day for t in timing], abs=0.15)
    assert peaks.std(axis=0) == pytest.approx([t.peak_sd for t in timing], rel=0.04)
    assert spreads == pytest.approx([t.spread_days for t in timing], rel=0.01)
    assert np.corrcoef(peaks.T)[np.triu_indices(8, 1)] == pytest.approx([0.7] * 28, abs=0.03)


def test_daily_noise_is_shared_within_a_district_only():
    study = nerka.load_study()
    # The third difference of a log Gaussian curve is zero, which leaves the noise.
    noise = np.diff(np.log(synthetic_library(study)), 3) / np.sqrt(20)
    noise = dict(zip(study.labels["stock"], noise.swapaxes(0, 1).reshape(8, -1), strict=True))
    assert noise["Wood"].std() == pytest.approx(0.7, rel=0.02)
    assert noise["Wood"] == pytest.approx(noise["Igushik"], abs=1e-9)
    assert abs(np.corrcoef(noise["Wood"], noise["Egegik"])[0, 1]) < 0.03


def test_ar1_deviations_are_stationary_from_the_first_brood(project):
    posterior = point_posterior(1, 1e5, 0.3, phi=0.8)
    deviation = futures_of(project.load(), range(6000), posterior).deviation[..., 0]
    assert deviation.std(axis=0) == pytest.approx([0.3 / 0.6] * 35, rel=0.04)
    assert np.corrcoef(deviation[:, 20], deviation[:, 22])[0, 1] == pytest.approx(0.64, abs=0.03)
    centred = futures_of(
        project.load("stocks.Alder.centre_deviations=true"), range(6000), posterior
    )
    assert np.exp(centred.deviation[..., 0]).mean() == pytest.approx(1, abs=0.01)


def test_a_walk_spreads_with_the_square_root_of_time(project):
    deviation = futures_of(
        project.load(), range(6000), point_posterior(1, 1e5, 0.3, walk_sigma=0.1)
    ).deviation
    assert deviation[..., 0].var(axis=0) == pytest.approx(0.09 + 0.01 * np.arange(1, 36), rel=0.07)


def test_drawn_ages_have_the_dirichlets_moments(project):
    case = case_of(project.load()).model_copy(
        update={"dirichlets": {"Alder": {"1.2": 2, "1.3": 5, "2.2": 1}}}
    )
    case.study.stocks["Alder"] = case.study.stocks["Alder"].model_copy(
        update={"ages": DirichletAges(dirichlet=["1.2", "1.3", "2.2"])}
    )
    ages = draw_futures(case, dict.fromkeys(case.start, REGIMES), 50, range(2000)).ages
    assert (
        pytest.approx(np.array([[0, 0, 0, 0, 0.25, 0.75], [0, 0, 0, 0.3, 0.7, 0]]), abs=0.003)
        == ages.mean(axis=(0, 1), dtype=float).T
    )
    assert ages[..., 4, 0].var() == pytest.approx(0.25 * 0.75 / 9, rel=0.03)
