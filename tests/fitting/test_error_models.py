"""The models of the goal analysis, on simulated data and against the multivariate normal."""

from functools import cache
from itertools import product

import jax
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpyro.infer.util import log_density
from scipy import optimize, stats

from nerka.analyses.goals.comparison import compare_models
from nerka.analyses.goals.tables import goal_tables
from nerka.fitting import models
from nerka.fitting.ahead import log_density_ahead
from nerka.fitting.broods import fitted_broods, held_out_log_density
from nerka.fitting.dirichlet import fit_dirichlet
from nerka.fitting.least_squares import fit_curve
from nerka.fitting.posterior import fit_stock
from tests.fitting.jobs import invented_fit, job_for, named_draws
from tests.support import case_of

YEARS = np.delete(np.arange(1900, 1996), [10, 11, 40, 70])
TRUTHS = {
    "ricker-ar1": {"ln_alpha": 1.6, "beta": 2e-5, "phi": 0.7, "sigma": 0.3},
    "beverton-holt": {"ln_alpha": 1.6, "beta": 1.5e5, "sigma": 0.25},
    "beverton-holt-ar1": {"ln_alpha": 1.6, "beta": 1.5e5, "phi": -0.5, "sigma": 0.25},
    "ricker-walk": {"ln_alpha": 1.6, "beta": 2e-5, "sigma": 0.2, "walk_sigma": 0.12},
}


def moments(model, spawners, p):
    """The mean and covariance of ln(R/S), written out from docs/model.md."""
    if model.startswith("ricker"):
        mean = p["ln_alpha"] - p["beta"] * spawners
    else:
        mean = -np.log(np.exp(-p["ln_alpha"]) + spawners / p["beta"])
    phi, back = p.get("phi", 0), YEARS[-1] - YEARS
    covariance = p["sigma"] ** 2 / (1 - phi**2) * phi ** np.abs(YEARS[:, None] - YEARS)
    return mean, covariance + p.get("walk_sigma", 0) ** 2 * np.minimum(back[:, None], back)


def simulated(model, fitted_as=None):
    rng = np.random.default_rng(6)
    spawners = rng.uniform(3e3, 1e5, len(YEARS))
    recruits = spawners * np.exp(
        rng.multivariate_normal(*moments(model, spawners, TRUTHS[model]), method="cholesky")
    )
    return job_for(fitted_as or model, YEARS, spawners, recruits, {"defaults": "flat"}, chains=2)


@cache
def fit_of(model, fitted_as=None):
    return fit_stock(simulated(model, fitted_as), threads=2)


@pytest.mark.parametrize("model", TRUTHS)
def test_each_model_recovers_known_parameters(model):
    assert fit_of(model)["posterior"].attrs["warning"] == ""
    for name, draws in named_draws(fit_of(model)).items():
        assert (
            abs(draws.mean() - TRUTHS[model][name]) < 3 * draws.std() < abs(TRUTHS[model][name])
        ), name


@pytest.mark.parametrize("model", TRUTHS)
def test_each_likelihood_is_the_multivariate_normals_with_gaps_as_gaps(model):
    job, truth = simulated(model), TRUTHS[model]
    sites = {f"_{name}": value for name, value in truth.items()} | {
        "_a": truth["ln_alpha"],
        "_inverse_asymptote": 1 / truth["beta"],
    }
    with jax.enable_x64(True):
        data = jax.tree.map(jax.numpy.asarray, models.model_data(job))
        _, trace = log_density(models.MODELS[model], (data,), {}, sites)
    normal = stats.multivariate_normal(*moments(model, np.array(job.spawners), truth))
    assert float(trace["_broods"]["fn"].log_factor) == pytest.approx(
        normal.logpdf(np.log(job.recruits) - np.log(job.spawners))
    )


@pytest.mark.parametrize("model", TRUTHS)
def test_a_broods_held_out_density_is_the_whole_over_the_rest(model):
    job, fit = simulated(model), fit_of(model)
    draw = {name: values[7, 0] for name, values in named_draws(fit).items()}
    mean, covariance = moments(model, np.array(job.spawners), draw)
    seen, found = np.log(job.recruits) - np.log(job.spawners), held_out_log_density(fit)[7]
    for brood in (0, 10, 50, len(YEARS) - 1):
        rest = np.arange(len(YEARS)) != brood
        without = stats.multivariate_normal(mean[rest], covariance[rest][:, rest]).logpdf(
            seen[rest]
        )
        assert found[brood] == pytest.approx(
            stats.multivariate_normal(mean, covariance).logpdf(seen) - without
        )


@pytest.mark.parametrize("model", TRUTHS)
def test_a_broods_density_ahead_is_the_series_to_it_over_the_series_before_it(model):
    job, fit = simulated(model), fit_of(model)
    draw = {name: values[7, 0] for name, values in named_draws(fit).items()}
    mean, covariance = moments(model, np.array(job.spawners), draw)
    if model == "ricker-walk":  # Its level is unknown, whatever the draw says of the last brood.
        mean, covariance = mean - draw["ln_alpha"], covariance + 1e6
    seen, found = np.log(job.recruits) - np.log(job.spawners), log_density_ahead(fit)[7]

    def first(n):
        return stats.multivariate_normal(mean[:n], covariance[:n, :n]).logpdf(seen[:n])

    for brood in (1, 10, 50, len(YEARS) - 1):
        assert found[brood - 1] == pytest.approx(first(brood + 1) - first(brood), abs=1e-4)


def test_the_regimes_density_ahead_is_a_sum_over_every_path():
    years, spawners, seen = np.array([0, 1, 4, 5]), np.array([1, 2, 3, 2]), [1.5, 0.1, 0.9, 0.2]
    a, b, sigma, stay = np.array([[0.8, 2], [5, 4], [0.3, 0.5], [0.9, 0.6]])
    draws = {"a": [a], "b": [b], "sigma": [sigma], "stay": [stay]}
    fit = invented_fit(job_for("ricker-regime", years, spawners, spawners * np.exp(seen)), draws)
    evidence = np.zeros(4)
    for path in map(np.array, product((0, 1), repeat=6)):
        chance = 0.5 * np.where(path[1:] == path[:-1], stay[path[:-1]], 1 - stay[path[:-1]]).prod()
        own = path[years]
        evidence += (
            chance * stats.norm(a[own] * (1 - spawners / b[own]), sigma[own]).pdf(seen).cumprod()
        )
    assert log_density_ahead(fit)[0] == pytest.approx(np.diff(np.log(evidence)))


def test_a_ricker_scores_as_regression_theory_says_once_each_brood_is_taken_out():
    rng, count = np.random.default_rng(2), 15
    spawners = rng.uniform(1, 9, count)
    seen = 1.5 - 0.2 * spawners + rng.normal(0, 0.4, count)
    design = np.column_stack([np.ones(count), -spawners])
    spread = 0.4**2 * np.linalg.inv(design.T @ design)
    a, beta = rng.multivariate_normal(np.linalg.lstsq(design, seen, None)[0], spread, 8000).T
    job = job_for("ricker", range(count), spawners, spawners * np.exp(seen))
    fit = invented_fit(job, {"ln_alpha": a, "beta": beta, "sigma": 0.4 + 0 * a})
    hat = design @ np.linalg.pinv(design)
    spare = 1 - hat.diagonal()
    exact = stats.norm(0, 0.4 / np.sqrt(spare)).logpdf((seen - hat @ seen) / spare)
    [row] = compare_models({"ricker": fit})
    assert (row["elpd_loo"], row["elpd_ahead"]) == pytest.approx(
        (exact.sum(), exact[1:].sum()), abs=0.1
    )


def test_cross_validation_prefers_the_true_model():
    fits = {
        "beverton-holt": fit_of("ricker-ar1", "beverton-holt"),
        "ricker-ar1": fit_of("ricker-ar1"),
    }
    best, other = compare_models(fits)
    assert (best["model"], best["elpd_difference"]) == ("ricker-ar1", 0)
    assert other["elpd_difference"] < -3 * other["difference_error"] < 0
    assert other["elpd_difference"] < other["ahead_difference"] < best["ahead_difference"] == 0
    assert other["ahead_difference"] < -2 * other["ahead_difference_error"]


def test_fitted_broods_split_productivity_into_level_residual_and_shock():
    job, walk = simulated("ricker-walk"), fitted_broods(fit_of("ricker-walk"))
    seen = (
        np.log(job.recruits)
        - np.log(job.spawners)
        + named_draws(fit_of("ricker-walk"))["beta"] * job.spawners
    )
    assert walk.ln_alpha + walk.residual == pytest.approx(seen)
    assert np.diff(walk.ln_alpha.mean(axis=0)).std() < 0.12 < np.diff(seen.mean(axis=0)).std()
    ar1 = fitted_broods(fit_of("ricker-ar1"))
    lag = [
        np.corrcoef(x[1:], x[:-1])[0, 1]
        for x in (ar1.residual.mean(axis=0), ar1.shock.mean(axis=0))
    ]
    assert lag[0] > 0.5 > 0.2 > abs(lag[1])
    assert ar1.shock.std() == pytest.approx(1, abs=0.1)


def test_one_line_of_a_two_year_cycle_cannot_have_a_negative_phi():
    assert job_for("ricker-ar1", [2, 4, 6], [1, 2, 3], [2, 3, 4], {}).priors["phi"].min == 0


def test_least_squares_beverton_holt_agrees_with_a_general_optimiser():
    job = simulated("beverton-holt")
    spawners, recruits = np.array(job.spawners), np.array(job.recruits)
    (a, log_beta), _ = optimize.curve_fit(
        lambda s, a, b: -np.log(np.exp(-a) + s / np.exp(b)),
        spawners,
        np.log(recruits / spawners),
        [1, 12],
    )
    curve = fit_curve(spawners, recruits, saturating=True)
    assert (curve.a, curve.a - np.log(curve.saturation)) == pytest.approx((a, log_beta), rel=1e-4)


def test_the_dirichlet_fit_maximises_the_likelihood_and_bears_zeros():
    shares = np.random.default_rng(1).dirichlet([0.6, 3, 7], 400)
    best = optimize.minimize(
        lambda x: -stats.dirichlet(np.exp(x)).logpdf(shares.T).sum(), np.zeros(3)
    )
    assert fit_dirichlet(shares) == pytest.approx(np.exp(best.x), rel=1e-3)
    shares[shares < 1e-3] = 0
    assert fit_dirichlet(shares) == pytest.approx([0.6, 3, 7], rel=0.15)


@pytest.fixture
def noisy_runs(project):
    """Forty years of a stock whose truth is known, seen with error and with gaps."""
    rng, years = np.random.default_rng(8), 40
    run, deviation, rows = np.zeros((years + 25, 2)), 0, []
    run[:5] = 15_000
    for year in range(years + 20):
        rate = rng.beta(4, 4)
        spawners, catch = (1 - rate) * run[year].sum(), rate * run[year].sum()
        deviation = 0.4 * deviation + rng.normal(0, 0.35)
        run[[year + 4, year + 5], [0, 1]] += (
            spawners * np.exp(1.5 - 5e-5 * spawners + deviation) * rng.dirichlet([12, 28])
        )
        seen = [
            fish * np.exp(rng.normal(0, np.sqrt(np.log1p(cv**2))))
            for fish, cv in ((spawners, 0.2), (catch, 0.1))
        ]
        rows.append(
            (
                1961 + year,
                *seen,
                0.2,
                0.1,
                *rng.multinomial(150, run[year] / run[year].sum()),
                spawners,
            )
        )
    table = pd.DataFrame(
        rows[20:], columns=["year", "escapement", "catch", "cv_E", "cv_H", "age4", "age5", "truth"]
    )
    table.loc[7, "escapement"] = table.loc[15, "catch"] = np.nan
    table.loc[20, ["age4", "age5"]] = 0

    def job(table, *settings):
        table.to_csv(project.folder / "runs.csv", index=False)
        runs = project.folder / "runs.csv"
        stock = f"stocks.Alder={{model: state-space, cv: null, data: {{file: {runs}}}}}"
        return case_of(project.load(stock, "fitting={warmup: 500, draws: 1000}", *settings))

    return table, job


def test_the_state_space_model_recovers_known_parameters_and_spawners(noisy_runs):
    table, case = noisy_runs
    own = case(table)
    fit = fit_stock(own.fits["Alder"], threads=2)
    assert fit["posterior"].attrs["warning"] == ""
    classical = goal_tables(own, [(own.fits["Alder"], fit)])["least_squares"]
    assert classical.set_index("quantity")["estimate"]["beta"] == pytest.approx(5e-5, rel=0.5)
    truth = {
        "ln_alpha": 1.5,
        "beta": 5e-5,
        "phi": 0.4,
        "sigma": 0.35,
        "mean_harvest_rate": 0.5,
        "age_concentration": 40,
    }
    for name, draws in named_draws(fit).items():
        assert np.quantile(draws, 0.005) < truth[name] < np.quantile(draws, 0.995), name
    assert named_draws(fit)["beta"].std() < 1.5e-5
    estimated = fit["posterior"]["spawners"].median(("chain", "draw")).values
    assert (
        np.log(estimated / table["truth"]).std()
        < np.log(table["escapement"] / table["truth"]).std()
    )


def test_a_missing_cv_is_derived_from_the_other_two_or_declared(noisy_runs):
    table, case = noisy_runs
    run = table["escapement"] + table["catch"]
    both = table.assign(cv_N=np.hypot(0.2 * table["escapement"], 0.1 * table["catch"]) / run).drop(
        columns="cv_E"
    )
    assert case(both).fits["Alder"].observations.cv_escapement[:7] == pytest.approx([0.2] * 7)
    assert "has no CV, so it is taken as 0.1" in case(table.drop(columns="cv_E")).warnings[0]


def test_a_held_out_brood_of_a_certain_regime_has_the_density_of_every_path_summed():
    years, seen = np.array([1, 2, 4, 5, 6]), np.array([3.0, 2.9, 0.1, 3.1, 0.0])
    a, sigma, stay = np.array([0.0, 3.0]), np.array([0.1, 0.2]), np.array([0.7, 0.9])
    draw = {"a": a, "b": [1e30, 1e30], "sigma": sigma, "stay": stay}
    posterior = xr.Dataset({k: (("chain", "draw", "regime"), [[v]]) for k, v in draw.items()})
    data = {"spawners": ("brood_year", np.ones(5)), "recruits": ("brood_year", np.exp(seen))}
    groups = {"posterior": posterior, "observed_data": xr.Dataset(data, {"brood_year": years})}
    paths = np.array(list(product((0, 1), repeat=6)))
    lasts = np.where(paths[:, 1:] == paths[:, :-1], stay[paths[:, :-1]], 1 - stay[paths[:, :-1]])
    each = stats.norm.pdf(seen, a[paths[:, years - 1]], sigma[paths[:, years - 1]])
    rest = [lasts.prod(1) @ np.delete(each, brood, 1).prod(1) for brood in range(5)]
    expected = np.log(lasts.prod(1) @ each.prod(1) / np.array(rest))
    assert held_out_log_density(xr.DataTree.from_dict(groups))[0] == pytest.approx(expected)
