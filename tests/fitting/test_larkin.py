"""Larkin's model, on an invented cyclic stock."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import nerka
from nerka.analyses.goals.classical import density_dependence
from nerka.analyses.goals.comparison import compare_models
from nerka.analyses.goals.tables import goal_tables
from nerka.fitting import models
from nerka.fitting.curves import LAGS, flat_draws
from nerka.fitting.job import fit_job
from nerka.fitting.posterior import fit_stock
from nerka.inputs.shelf import Shelf
from nerka.settings.variants import with_model
from tests.fitting.jobs import invented_fit, job_of, log_factors, named_draws

TRUTH = {"ln_alpha": 2, "beta": 1e-5, "sigma": 0.3} | dict(
    zip(LAGS, (2e-5, 1.2e-5, 6e-6), strict=True)
)
RNG = np.random.default_rng(4)
SPAWNERS = pd.Series(
    np.tile([6e4, 1e4, 5e3, 2e4], 15) * RNG.lognormal(0, 0.5, 60), range(1950, 2010)
)
CROWDING = sum(TRUTH[name] * SPAWNERS.shift(lag) for lag, name in enumerate(("beta", *LAGS)))
DEVIATIONS = pd.Series(RNG.normal(0, 0.3, 60), SPAWNERS.index)
TABLE = pd.DataFrame(
    {
        "brood_year": SPAWNERS.index,
        "spawners": SPAWNERS.drop(1970).reindex(SPAWNERS.index),
        "recruits": SPAWNERS * np.exp(2 - CROWDING.fillna(1) + DEVIATIONS),
    }
)
BROODS = [*range(1953, 1970), *range(1974, 2010)]


def larkin(project, *settings):
    case = job_of(project, TABLE, "model: ricker", *settings)[1]
    job = fit_job(
        with_model(case.study, "Alder", "larkin"), "Alder", Shelf().records(case.study)["Alder"], []
    )
    return job, case


def at_the_truth(job):
    return invented_fit(
        job, {name: value * np.linspace(1 - 1e-9, 1, 100) for name, value in TRUTH.items()}
    )


def test_it_is_fitted_to_the_broods_with_all_four_escapements(project):
    job, _ = larkin(project)
    assert job.years == BROODS
    assert larkin(project, "fitting.first_brood=1980")[0].years[0] == 1980
    sites = {f"_{name}": value for name, value in TRUTH.items()} | {"_a": 2.0}
    found = log_factors(models.MODELS["larkin"], models.model_data(job), sites)
    assert found["_broods"] == pytest.approx(stats.norm(0, 0.3).logpdf(DEVIATIONS[BROODS]).sum())
    with pytest.raises(nerka.InputError, match=r"needs 12 broods with the escapements.* has 11"):
        larkin(project, "stocks.Alder.last_brood=1963")


def test_its_points_are_those_of_a_steady_escapement(project):
    job, case = larkin(project, "goal_analysis.expectation=median")
    draws = flat_draws(fit := at_the_truth(job))
    assert [*draws["crowding"][0], *draws["lagged"][0]] == pytest.approx([1e-5, 2e-5, 1.2e-5, 6e-6])
    tables = goal_tables(case, [(job, fit)])
    points = tables["reference_points"].set_index("quantity")["q50"]
    best = optimize.minimize_scalar(lambda s: s - s * np.exp(2 - 4.8e-5 * s), bounds=(0, 1e5))
    assert points[["s_msy", "msy", "beta", "beta_lag3"]].tolist() == pytest.approx(
        [best.x, -best.fun, 1e-5, 6e-6]
    )
    assert tables["fitted_broods"]["residual"].to_numpy() == pytest.approx(
        DEVIATIONS[BROODS], abs=1e-6
    )
    [note] = tables["goal_notes"]["note"]
    assert "the same escapement every year" in note


def test_models_are_scored_on_the_broods_that_they_share(project):
    job, case = larkin(project)
    curve = {
        name: TRUTH[name] * np.linspace(1 - 1e-9, 1, 100) for name in ("ln_alpha", "beta", "sigma")
    }
    fits = {"ricker": invented_fit(case.fits["Alder"], curve), "larkin": at_the_truth(job)}
    first, second = compare_models(fits)
    assert (first["model"], first["broods"]) == ("larkin", len(BROODS))
    missed = (DEVIATIONS - CROWDING + 1e-5 * SPAWNERS)[BROODS]
    for row, errors in ((first, DEVIATIONS[BROODS]), (second, missed)):
        scores = stats.norm(0, 0.3).logpdf(errors)
        assert (row["elpd_loo"], row["elpd_ahead"]) == pytest.approx(
            (scores.sum(), scores[1:].sum())
        )


def test_density_dependence_is_judged_by_the_summed_coefficients(project):
    job, _ = larkin(project)
    spawners, recruits, earlier = map(np.array, (job.spawners, job.recruits, job.earlier))
    fitted, covariance = optimize.curve_fit(
        lambda s, a, *betas: a - betas @ s,
        np.vstack([spawners, earlier.T]) / 1e5,
        np.log(recruits / spawners),
        np.ones(5),
    )
    error = stats.t.ppf(0.975, len(spawners) - 5) * np.sqrt(covariance[1:, 1:].sum())
    assert 1e5 * np.array(density_dependence(spawners, recruits, earlier)) == pytest.approx(
        fitted[1:].sum() - [0, error], rel=1e-4
    )


def test_it_is_refused_where_its_lags_would_be_lost(project):
    setting = "policy_grid={floors: [0], rates: [0.5], models: [larkin]}"
    with pytest.raises(nerka.InputError, match="cannot try 'larkin'"):
        project.load(setting)


@pytest.mark.validation
def test_it_recovers_known_parameters(project):
    fit = fit_stock(larkin(project, "fitting={warmup: 500, draws: 1000}")[0], threads=2)
    assert fit["posterior"].attrs["warning"] == ""
    draws = named_draws(fit)
    assert draws.keys() == TRUTH.keys()
    for name, values in draws.items():
        assert abs(values.mean() - TRUTH[name]) < 3 * values.std() < TRUTH[name], name
