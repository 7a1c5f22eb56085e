from itertools import product

import jax
import numpy as np
import pytest
from scipy import stats

import nerka
from nerka.fitting.convergence import diagnose
from nerka.fitting.curves import flattened
from nerka.fitting.forward import log_likelihood, state_probabilities
from nerka.fitting.posterior import fit_stock
from nerka.futures.deviations import regime_paths
from tests.fitting.jobs import job_for, named_draws
from tests.support import case_of


def test_the_forward_algorithm_agrees_with_enumeration():
    emission = np.random.default_rng(2).normal(-3, 2, (7, 2))
    emission[3] = 0  # a gap
    transition = np.array([[0.85, 0.15], [0.4, 0.6]])
    paths = np.array(list(product((0, 1), repeat=7)))
    chances = 0.5 * transition[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    joint = chances * np.exp(emission[np.arange(7), paths].sum(axis=1))
    with jax.enable_x64(True):
        assert float(log_likelihood(emission, transition)) == pytest.approx(np.log(joint.sum()))
        far = float(log_likelihood(emission - 2000, transition))
        assert far == pytest.approx(np.log(joint.sum()) - 14_000)
        high = np.asarray(state_probabilities(emission, transition))[:, 1]
    assert high == pytest.approx(joint @ paths / joint.sum())


def test_the_fit_recovers_the_parameters_and_regimes_of_simulated_data():
    truth = {"a": [0.8, 2.2], "b": [0.9e6, 1.4e6], "sigma": [0.25, 0.4], "stay": [0.9, 0.8]}
    rng = np.random.default_rng(3)
    regime = regime_paths(np.array([truth["stay"]]), rng.random((1, 250)))[0]
    a, b, sigma = (np.array(truth[name])[regime] for name in ("a", "b", "sigma"))
    spawners = rng.uniform(0.05e6, 1.2e6, 250)
    recruits = spawners * np.exp(a * (1 - spawners / b) + rng.normal(0, sigma))
    kept = np.arange(250) % 11 != 5
    years = np.arange(1750, 2000)
    fit = fit_stock(
        job_for("ricker-regime", years[kept], spawners[kept], recruits[kept]), threads=2
    )

    assert fit["posterior"].attrs["warning"] == ""
    prior_sd = {"a": 1.18, "b": 4.7e5, "sigma": 0.55, "stay": 0.22}
    for name in truth:
        draws = flattened(fit, name)
        assert np.all(np.abs(draws.mean(axis=0) - truth[name]) < 3 * draws.std(axis=0)), name
        assert np.all(draws.std(axis=0) < prior_sd[name] / 3), name
    high = fit["posterior"]["p_high"].mean(("chain", "draw"))
    assert high["brood_year"].values.tolist() == years.tolist()
    assert np.mean((high.values > 0.5) == regime) > 0.92


def test_the_regime_model_has_the_stated_priors():
    from nerka.fitting.models import model_data, two_regimes
    from nerka.fitting.nuts import Effort, sample

    data = model_data(job_for("ricker-regime", [1, 2], [1, 1], [1, 1]))
    data = data._replace(observed=np.zeros_like(data.observed))
    settings = {"chains": 4, "warmup": 500, "draws": 1000, "effort": Effort(3, 0.9), "threads": 2}
    draws, _ = sample(two_regimes, data, np.random.default_rng(1), **settings)
    for values, prior in (
        (draws["a"][..., 0], stats.beta(1, 2, scale=5)),
        (draws["a"][..., 1], stats.beta(2, 1, scale=5)),
        (draws["b"], stats.truncnorm(-2, np.inf, 1e6, 5e5)),
        (draws["sigma"], stats.uniform(0.1, 1.9)),
        (draws["stay"], stats.beta(2, 2)),
    ):
        assert stats.kstest(values.ravel(), prior.cdf).statistic < 0.03


@pytest.fixture(scope="module")
def short_series():
    rng = np.random.default_rng(4)
    spawners = rng.uniform(1e5, 9e5, 14)
    return (
        range(14),
        spawners,
        spawners * np.exp(1.4 * (1 - spawners / 8e5) + rng.normal(0, 0.5, 14)),
    )


def test_the_ricker_posterior_agrees_with_integration_on_a_grid(short_series):
    _, spawners, recruits = short_series
    grid = np.meshgrid(
        np.linspace(0, 5, 150), np.linspace(1e4, 3.5e6, 350), np.linspace(0.1, 2, 70)
    )
    a, b, sigma = grid
    squares = sum(
        (np.log(r / s) - a * (1 - s / b)) ** 2 for s, r in zip(spawners, recruits, strict=True)
    )
    weight = np.exp(-squares / (2 * sigma**2)) / sigma**14 * stats.norm(1e6, 5e5).pdf(b)
    draws = fit_stock(job_for("ricker", *short_series), threads=2)["posterior"].to_dataset()
    for name, values in zip(("a", "b", "sigma"), grid, strict=True):
        mean = np.average(values, weights=weight)
        sd = np.sqrt(np.average((values - mean) ** 2, weights=weight))
        assert draws[name].mean().item() == pytest.approx(mean, abs=0.1 * sd)
        assert draws[name].std().item() == pytest.approx(sd, rel=0.1)


def test_a_fit_is_the_same_on_any_number_of_threads(short_series):
    one, four = (fit_stock(job_for("ricker", *short_series), threads=n) for n in (1, 4))
    assert one.identical(four)


def test_diagnostics_catch_stuck_chains_slow_chains_and_divergences():
    good, calm = np.random.default_rng(1).normal(size=(4, 500, 2)), np.zeros((4, 500), bool)
    assert diagnose({"x": good}, calm).shortfalls == []
    apart = good + np.array([0, 1]) * np.arange(4)[:, None, None]
    assert "R-hat" in diagnose({"x": apart}, calm).shortfalls[0]
    assert "ESS" in diagnose({"x": good[:, :25].repeat(20, axis=1)}, calm).shortfalls[-1]
    assert diagnose({"x": good}, ~calm).shortfalls == ["2000 draws diverged"]
    assert diagnose({"x": np.ones((4, 500))}, calm).shortfalls


def test_maximum_likelihood_draws_centre_on_the_regression(short_series):
    _, spawners, recruits = short_series
    slope, a = line = np.polyfit(spawners, np.log(recruits / spawners), 1)
    sigma = np.std(np.log(recruits / spawners) - np.polyval(line, spawners))
    cv = {"a": 0.1, "b": 0.2, "sigma": 0}
    draws = named_draws(fit_stock(job_for("ricker-mle", *short_series, cv=cv)))
    assert [draws[name].mean() for name in cv] == pytest.approx([a, -a / slope, sigma], rel=0.01)
    assert [draws[n].std() / draws[n].mean() for n in cv] == pytest.approx([0.1, 0.2, 0], abs=0.008)


def test_stated_parameters_are_normals_cut_off_at_zero():
    stated = {"a": {"mean": 0.2, "sd": 0.4}, "b": {"mean": 5e5}, "sigma": {"mean": 0}}
    draws = named_draws(fit_stock(job_for("stated", [], [], [], parameters=stated)))
    assert (
        stats.kstest(draws["a"].ravel(), stats.truncnorm(-0.5, np.inf, 0.2, 0.4).cdf).pvalue > 0.01
    )
    assert np.all(draws["b"] == 5e5)
    assert not draws["sigma"].any()


def test_the_prior_on_b_defaults_to_the_largest_fifth_of_recruits(project):
    study = project.load("stocks.Alder={model: ricker, cv: null, last_brood: 2004}")
    job = case_of(study).fits["Alder"]
    assert job.years == list(range(1985, 2005))
    assert job.priors["b"].mean == pytest.approx(np.mean(sorted(job.recruits)[-4:]))


def test_maximum_likelihood_is_refused_without_density_dependence():
    mle = "stocks.Egegik={model: ricker-mle, cv: {a: 0.1, b: 0.1, sigma: 0.1}}"
    with pytest.raises(nerka.InputError, match=r"stocks\.Egegik: .* no positive equilibrium"):
        case_of(nerka.load_study(overrides=[mle]))


@pytest.mark.parametrize("shape", [(4, 1000), (2, 11), (3, 50)])
@pytest.mark.parametrize("memory", [-0.6, 0, 0.7, 0.999])
def test_r_hat_and_effective_size_are_those_of_arviz(shape, memory):
    import arviz
    from scipy.signal import lfilter

    generator = np.random.default_rng(7)
    for digits in (0, 1, 9):  # with ties, and without
        draws = lfilter([1], [1, -memory], generator.standard_t(4, shape)).round(digits)
        found = diagnose({"x": draws}, np.zeros(shape, bool))
        assert found.r_hat == pytest.approx(arviz.rhat(draws), rel=1e-10)
        assert found.ess_bulk == pytest.approx(arviz.ess(draws, method="bulk"), rel=1e-10)
