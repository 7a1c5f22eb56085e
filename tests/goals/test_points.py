"""Reference points and profiles against numerical optimisation of the curves themselves."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from nerka.analyses.goals.classical import bootstrap
from nerka.analyses.goals.profiles import Profiles, percentile_range
from nerka.fitting.points import productions, reference_points
from tests.fitting.jobs import job_for
from tests.support import point_posterior


def assert_are_the_points_of(points, recruits, scale):
    def peak(function):
        grid = scale * np.geomspace(1e-4, 300, 3000)
        near = grid[np.argmax(function(grid))]
        return optimize.minimize_scalar(lambda s: -function(s), bounds=(near / 1.01, near * 1.01)).x

    s_msy = peak(lambda s: recruits(s) - s)
    expected = {
        "s_msy": s_msy,
        "msy": recruits(s_msy) - s_msy,
        "u_msy": 1 - s_msy / recruits(s_msy),
        "s_eq": optimize.brentq(lambda s: recruits(s) - s, s_msy, 1e4 * scale),
        "s_gen": optimize.brentq(lambda s: recruits(s) - s_msy, 0, s_msy),
        "u_lim": 1 - 1e-6 / recruits(1e-6),
        "r_max": recruits(peak(recruits)) if "s_max" in points else recruits(1e16),
    }
    expected |= {"s_max": peak(recruits)} if "s_max" in points else {}
    assert {name: points[name][0] for name in expected} == pytest.approx(expected, rel=1e-4)


@given(
    st.floats(0.1, 3), st.floats(0, 1), st.floats(-0.8, 0.8), st.sampled_from(["mean", "median"])
)
def test_the_closed_forms_agree_with_numerical_optimisation(a, sigma, phi, expectation):
    factor = (
        stats.lognorm(sigma / np.sqrt(1 - phi**2) + 1e-12).mean() if expectation == "mean" else 1
    )
    for draws, recruits in (
        (point_posterior(a, a * 5e4, sigma, phi=phi), lambda s: factor * s * np.exp(a - s / 5e4)),
        (
            point_posterior(a, np.inf, sigma, phi=phi, saturation=np.exp(a) / 2e5),
            lambda s: factor * s / (np.exp(-a) + s / 2e5),
        ),
    ):
        assert_are_the_points_of(
            reference_points(productions(draws, expectation)[""]), recruits, 5e4
        )


def test_two_regimes_are_weighted_by_their_long_run_occupancy():
    by_regime = productions(point_posterior([0.7, 2], [1e5, 3e5], [0.3, 0.3], [0.9, 0.6]), "median")

    def low(s):
        return s * np.exp(0.7 * (1 - s / 1e5))

    def high(s):
        return s * np.exp(2 * (1 - s / 3e5))

    for name, recruits in {
        "low": low,
        "high": high,
        "weighted": lambda s: 0.8 * low(s) + 0.2 * high(s),
    }.items():
        assert_are_the_points_of(reference_points(by_regime[name]), recruits, 1e5)


def test_hilborns_approximation_stands_beside_the_exact_value():
    points = reference_points(productions(point_posterior(1.5, 1e5, 0), "mean")[""])
    assert points["s_msy_hilborn"] == pytest.approx(39_500)
    assert points["s_msy"] == pytest.approx(39_500, rel=0.01)


@pytest.fixture
def profiles():
    """Draws that differ only in scale, of which one in five cannot replace itself."""
    scale = np.exp(0.2 * stats.norm.ppf((np.arange(5000) + 0.5) / 5000))[:, None]
    a = np.where(np.arange(5000) % 5 == 0, -0.2, 1.5)[:, None]
    production = productions(
        {"a": a, "crowding": 1e-5 / scale, "saturation": 0 * a, "sigma": 0 * a}, "mean"
    )[""]
    assert len(production.viable().alpha) == 4000
    return Profiles(production.viable(), reference_points(production.viable()))


def test_profiles_and_ranges_agree_with_a_closed_form(profiles):
    def surplus(s):
        return s * np.exp(1.5 - 1e-5 * s) - s

    best = optimize.minimize_scalar(lambda s: -surplus(s), bounds=(0, 1.5e5))
    low, high = (
        optimize.brentq(lambda s: surplus(s) + 0.9 * best.fun, best.x, far) for far in (1, 1.5e5)
    )
    spawners, scale = np.linspace(1e4, 1.5e5, 15), stats.lognorm(0.2)
    found = profiles.at(spawners)
    assert found["optimal_yield", 0.9] == pytest.approx(
        scale.cdf(spawners / low) - scale.cdf(spawners / high), abs=0.002
    )
    assert found["overfishing", 0.9] == pytest.approx(scale.sf(spawners / low), abs=0.002)
    few, many = (optimize.brentq(lambda x: x * np.exp(1 - x) - 0.8, 1, far) * 1e5 for far in (0, 9))
    assert found["recruitment", 0.8] == pytest.approx(
        scale.cdf(spawners / few) - scale.cdf(spawners / many), abs=0.002
    )

    ranges = profiles.ranges(0.7)
    assert ranges["msy_90"] == pytest.approx((low, high), rel=1e-3)
    assert ranges["eggers"] == pytest.approx((0.8 * best.x, 1.6 * best.x), rel=1e-3)
    ends = np.array(ranges["profile"])
    assert scale.cdf(ends / low) - scale.cdf(ends / high) == pytest.approx([0.7, 0.7], abs=0.003)
    assert np.isnan(profiles.ranges(0.99)["profile"]).all()


def test_percentile_tiers_are_percentiles():
    assert percentile_range(np.arange(101.0)[::-1], "15-65") == (15, 65)


def test_the_bootstrap_agrees_with_regression_theory():
    rng = np.random.default_rng(1)
    spawners = rng.uniform(1e4, 1e5, 80)
    productivity = 1.5 - 1e-5 * spawners + rng.normal(0, 0.4, 80)
    found = bootstrap(
        job_for("ricker", range(80), spawners, spawners * np.exp(productivity)), 4000, "mean"
    )
    line = stats.linregress(spawners, productivity)
    assert (found["ln_alpha"][0], found["beta"][0]) == pytest.approx((line.intercept, -line.slope))
    assert (found["ln_alpha"][1].std(), found["beta"][1].std()) == pytest.approx(
        (line.intercept_stderr, line.stderr), rel=0.04
    )
    residuals = productivity - line.intercept - line.slope * spawners
    assert found["durbin_watson"][0] == pytest.approx(
        np.sum(np.diff(residuals) ** 2) / np.sum(residuals**2)
    )
