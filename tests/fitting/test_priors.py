"""Priors on a parameter's log, against SciPy's distributions."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import nerka
from nerka.api import _is_fit_of
from nerka.fitting import models
from nerka.fitting.posterior import fit_stock
from nerka.summaries.priors import prior_rows
from tests.fitting.jobs import invented_fit, job_for, log_factors, named_draws
from tests.support import case_of

SPAWNERS = np.linspace(1e4, 1e5, 12)
RECRUITS = SPAWNERS * np.exp(1.5 - 1e-5 * SPAWNERS + 0.4 * np.sin(np.arange(12) * 2))
PRIORS = {
    "defaults": "flat",
    "s_max": {"median": 5e4, "log_sd": 0.5, "max": 9e4},
    "sigma": {"log_flat": True},
}


def test_a_lognormal_is_normal_in_the_log_that_is_sampled():
    data = models.model_data(job_for("ricker", range(12), SPAWNERS, RECRUITS, PRIORS))
    sites = {"_a": 1.5, "_s_max": np.log(8e4), "_sigma": np.log(0.3)}
    found, normal = log_factors(models.independent, data, sites), stats.norm(np.log(5e4), 0.5)
    assert (found["beta"], found["sigma"]) == pytest.approx((1 / 8e4, 0.3))
    assert found["_s_max_prior"] == pytest.approx(np.diff(normal.logpdf(np.log([5e4, 8e4])))[0])
    assert np.exp(data.priors["s_max"][1]) == pytest.approx(9e4)
    assert found["_sigma_prior"] == 0


@pytest.mark.validation
def test_a_posterior_under_such_priors_agrees_with_quadrature():
    job = job_for("ricker", range(12), SPAWNERS, RECRUITS, PRIORS, draws=4000)
    draws = named_draws(fit_stock(job, threads=2))
    a, s_max, sigma = np.meshgrid(
        np.linspace(0, 4, 120), np.linspace(1.5e4, 9e4, 300), np.linspace(0.1, 1.5, 100)
    )
    density = stats.lognorm(0.5, scale=5e4).pdf(s_max) / sigma
    for spawners, seen in zip(SPAWNERS, np.log(RECRUITS / SPAWNERS), strict=True):
        density *= stats.norm.pdf(seen, a - spawners / s_max, sigma)
    for ours, grid in ((1 / draws["beta"], s_max), (draws["sigma"], sigma)):
        assert ours.mean() == pytest.approx(np.average(grid, weights=density), rel=0.01)


@pytest.mark.parametrize(
    ("priors", "message"),
    [
        ("{beta: {median: 1e-5}}", "needs 'median' and 'log_sd'"),
        ("{b: {median: 1e5, log_sd: 1, mean: 1e5}}", "give one of a normal"),
        ("{s_max: {median: 1.2, log_sd: 1}}", "Check its units"),
        ("{a: {median: 1, log_sd: 1, min: -1}}", "cannot run from -1"),
        ("{beta: {log_flat: true, min: 0}}", "a 'min' above 0"),
        ("{beta: {max: 1}, s_max: {max: 1e6}}", "'beta' and 's_max' say the same"),
    ],
)
def test_a_bad_prior_is_named(project, priors, message):
    with pytest.raises(nerka.InputError, match=message):
        case_of(project.load(f"stocks.Alder={{model: ricker, cv: null, priors: {priors}}}"))


def test_a_fit_stored_before_priors_had_a_scale_is_still_the_studys():
    job = job_for("ricker", range(12), SPAWNERS, RECRUITS)
    stored = job.model_dump(mode="json", include={"model", "priors"})
    stored["priors"] = {name: own[:4] for name, own in stored["priors"].items()}
    fit = invented_fit(job, {"sigma": [1]})
    fit["posterior"].attrs["settings"] = json.dumps(stored)
    assert _is_fit_of(job, fit)
    assert not _is_fit_of(job_for("ricker", range(12), SPAWNERS, RECRUITS, PRIORS), fit)


def test_the_table_of_priors_is_what_draws_from_those_priors_give():
    given = {"a": {"mean": 1, "sd": 2}, "b": {"median": 1e5, "log_sd": 0.5}}
    job = job_for("ricker-regime", range(12), SPAWNERS, RECRUITS, given)
    generator, shape = np.random.default_rng(1), (200_000, 2)
    draws = {
        "a": np.sort(stats.truncnorm(-0.5, 2, 1, 2).rvs(shape, generator)),
        "b": generator.lognormal(np.log(1e5), 0.5, shape),
        "sigma": generator.uniform(0.1, 2, shape),
        "stay": generator.beta(2, 2, shape),
    }
    table = pd.DataFrame(prior_rows(invented_fit(job, draws)))
    table = table.set_index(["distribution", "parameter", "regime"])
    assert len(table) == 16
    np.testing.assert_allclose(table.loc["prior"], table.loc["posterior"], rtol=0.03)
