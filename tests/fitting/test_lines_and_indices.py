"""Two-year life cycles, and escapement seen through indices, on an invented pink salmon."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import nerka
from nerka.analyses.goals.tables import goal_tables
from nerka.fitting import models
from nerka.fitting.ahead import log_density_ahead
from nerka.fitting.broods import fitted_broods, held_out_log_density
from nerka.fitting.posterior import fit_stock
from nerka.fitting.state_space import state_space, state_space_data
from nerka.summaries.fits import summarize_fits
from tests.fitting.jobs import invented_fit, job_of, log_factors, named_draws

TRUTH = {"ln_alpha": 1.5, "beta": 2e-5, "phi": -0.5, "sigma": 0.3}
SITES = {f"_{name}": value for name, value in TRUTH.items()} | {"_a": 1.5}
INDICES = "age: 2, indices: {weir: '', aerial: spread}"


def pink(years=120):
    """Both lines, and each brood's deviation."""
    rng, run, deviation = np.random.default_rng(2), np.full(years + 2, 9e4), np.zeros(years)
    rate = rng.beta(4, 4, years)
    for year in range(years):
        deviation[year] = -0.5 * deviation[year - 2] + rng.normal(0, 0.3)
        spawners = run[year] * (1 - rate[year])
        run[year + 2] = spawners * np.exp(1.5 - 2e-5 * spawners + deviation[year])
    table = {"escapement": run[:-2] * (1 - rate), "catch": run[:-2] * rate}
    return pd.DataFrame({"year": 1901 + np.arange(years)} | table), deviation


BOTH, DEVIATION = pink()
ODD = BOTH[::2]


def normal(years):
    apart = np.abs(np.subtract.outer(years, years))
    covariance = 0.3**2 / 0.75 * (-0.5) ** (apart // 2) * (apart % 2 == 0)
    return stats.multivariate_normal(cov=covariance).logpdf(DEVIATION[np.subtract(years, 1901)])


def indexed(table=ODD):
    """The counts are of the last years. The weir overlaps only the aerial survey."""
    rng, year, true = np.random.default_rng(3), table["year"], table["escapement"]
    noise = rng.lognormal(0, np.sqrt(np.log1p([[0.1**2], [0.2**2]])), (2, len(table)))
    return table.assign(
        escapement=true.where(year > 1995),
        weir=(0.5 * true * noise[0]).where(year < 1975),
        weir_cv=0.1,
        aerial=(3 * true * noise[1]).where(year > 1945),
        spread=0.2,
    )


def at_the_truth(job, table):
    own = table[table["year"].isin(job.observations.years)]
    run = (own["escapement"] + own["catch"]).to_numpy()
    data, _ = state_space_data(job)
    sites = {
        "_log_recruits": np.log(run) - data.log_run,
        "harvest_rate": own["catch"].to_numpy() / run,
    }
    sites |= {"mean_harvest_rate": 0.5, "_rate_scatter": 0.3, "_early_mean": 0.0, "_early_sd": 1.0}
    sites["_harvest_rate"] = sites["harvest_rate"]
    found = log_factors(state_space, data, SITES | sites | {"_log_q": np.log([3, 0.5])})
    early = stats.norm(data.log_run).logpdf(np.log(run[: len(data.unseen)])).sum()
    return found | {"_broods": found["_broods"] - early}


@pytest.mark.parametrize("table", [ODD.drop(20), BOTH.drop([20, 33])], ids=["one line", "both"])
def test_with_a_step_of_two_years_each_line_is_its_own_series(project, table):
    job, _ = job_of(project, table, "model: ricker-ar1, ar1_step: 2", data="age: 2")
    assert (job.step, job.priors["phi"].min) == (2, -0.98)
    found = log_factors(models.autocorrelated, models.model_data(job), SITES)
    years = job.years
    assert found["_broods"] == pytest.approx(normal(years))
    fit = invented_fit(job, {name: [value] for name, value in TRUTH.items()})
    for brood in (1, 9, 19, 20, 30):
        ahead = normal(years[: brood + 1]) - normal(years[:brood])
        assert log_density_ahead(fit)[0, brood - 1] == pytest.approx(ahead)
        rest = normal(years) - normal(np.delete(years, brood))
        assert held_out_log_density(fit)[0, brood] == pytest.approx(rest)
    new = DEVIATION[years[4] - 1901] + 0.5 * DEVIATION[years[4] - 1903]
    assert fitted_broods(fit).shock[0, 4] == pytest.approx(new / 0.3)


@pytest.mark.parametrize(("step", "noted"), [(1, True), (2, False)])
def test_one_line_keeps_a_step_of_a_year_unless_asked_and_is_told_so(project, step, noted):
    job, case = job_of(project, ODD, f"model: ricker-ar1, ar1_step: {step}", data="age: 2")
    fit = invented_fit(job, {name: [abs(value)] * 30 for name, value in TRUTH.items()})
    notes = goal_tables(case, [(job, fit)])["goal_notes"]["note"]
    assert (job.step, notes.str.contains("--ar1-step 2").any()) == (step, noted)


@pytest.mark.parametrize("filler", [np.nan, 0])
def test_an_absent_line_may_be_empty_or_zero(project, filler):
    table = BOTH.copy()
    table.loc[1::2, ["escapement", "catch"]] = filler
    job, case = job_of(project, table, "model: state-space", data="age: 2")
    assert job == job_of(project, ODD, "model: state-space", data="age: 2")[0]
    assert (job.step, job.observations.years) == (2, range(1901, 2020, 2))
    assert not any("age sample" in text or "left out" in text for text in case.warnings)


@pytest.mark.parametrize(("table", "step"), [(ODD, 1), (BOTH, 2)], ids=["one line", "both"])
def test_the_state_space_model_steps_by_generations(project, table, step):
    job, _ = job_of(project, table, f"model: state-space, ar1_step: {step}", data="age: 2")
    broods = table["year"][table["year"] <= 2018].to_numpy()
    assert at_the_truth(job, table)["_broods"] == pytest.approx(normal(broods))


def test_each_index_is_lognormal_about_q_times_the_escapement(project):
    job, _ = job_of(project, table := indexed(), "model: state-space", data=INDICES)
    squares = sum(
        (np.log(table[name] / (q * ODD["escapement"])) ** 2).sum() / np.log1p(cv**2)
        for name, q, cv in (("weir", 0.5, 0.1), ("aerial", 3, 0.2))
    )
    assert at_the_truth(job, ODD)["_indices"] == pytest.approx(-squares / 2)


def test_a_prior_on_the_harvest_rate_replaces_the_shared_beta(project):
    stock = "model: state-space, priors: {harvest_rate: {mean: 0.4, sd: 0.2}}"
    found = at_the_truth(job_of(project, ODD, stock, data="age: 2")[0], ODD)
    rates = ODD["catch"] / (ODD["catch"] + ODD["escapement"])
    assert found["_harvest_rate_prior"] == pytest.approx(-0.5 * (((rates - 0.4) / 0.2) ** 2).sum())
    assert "mean_harvest_rate" not in found


def test_indices_may_be_in_a_joined_table_and_lack_a_cv(project):
    table = indexed()
    table[["year", "aerial", "spread"]].to_csv(other := project.folder / "air.csv", index=False)
    whole, _ = job_of(project, table, "model: state-space", data=INDICES)
    rest = table.drop(columns=["aerial", "spread", "weir_cv"])
    job, case = job_of(
        project, rest, "model: state-space", data=f"{INDICES}, join: [{{file: {other}}}]"
    )
    assert job == whole
    assert any("the index weir of 1901, " in text and "has no CV" in text for text in case.warnings)


@pytest.mark.parametrize(
    ("stock", "data", "message"),
    [
        ("model: state-space", "age: 2", "Name any indices"),
        ("model: state-space", "age: 2, indices: {weir: ''}", "'weir' shares no year"),
        ("model: state-space", "age: 2, indices: {wier: ''}", "Did you mean 'weir'"),
        ("model: state-space", "age: 2, indices: {aerial: weir}", "index aerial's CV in 1901"),
        ("model: ricker", "columns: {recruits: catch}, indices: {weir: ''}", "need a run table"),
        ("model: ricker-ar1, ar1_step: 3", "age: 2", "no two broods are 3 years apart"),
    ],
)
def test_what_cannot_be_fitted_is_named(project, stock, data, message):
    with pytest.raises(nerka.InputError, match=message):
        job_of(project, indexed(), stock, data=data)


def test_a_step_or_an_index_that_no_model_uses_is_warned_of(project):
    said = " ".join(
        job_of(project, indexed(), "model: ricker, ar1_step: 2", data=INDICES)[1].warnings
    )
    assert "ar1_step: it is for AR(1)" in said
    assert "indices: they are for state-space" in said


@pytest.mark.validation
def test_one_line_seen_through_indices_gives_back_its_parameters(project):
    settings = "fitting={warmup: 500, draws: 1000}"
    job, case = job_of(project, indexed(), "model: state-space", settings, data=INDICES)
    fit = fit_stock(job, threads=2)
    assert (fit["posterior"].attrs["warning"], fit["posterior"].attrs["step"]) == ("", 2)
    found = summarize_fits([("base", fit)])["fit_parameters"].set_index("parameter")
    for name, value in (TRUTH | {"q_weir": 0.5, "q_aerial": 3}).items():
        width = found["q97.5"][name] - found["q2.5"][name]
        assert abs(found["q50"][name] - value) < 0.75 * width < 1.5 * abs(value), name
    assert named_draws(fit)["phi"].mean() < -0.2
    broods = goal_tables(case, [(job, fit)])["fitted_broods"]
    assert broods["brood_year"].tolist() == list(range(1901, 2018, 2))
    assert np.log(broods["spawners"] / ODD["escapement"].to_numpy()[:-1]).std() < 0.15
