"""Futures that start from the present, against conditional distributions worked out by hand."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import nerka
from nerka.futures.draws import draw_futures
from nerka.futures.environment import correlation_matrix
from tests.invented import (
    AGES,
    ESTIMATED,
    FIXED,
    LOGNORMAL,
    PHI,
    RHO,
    SIGMA,
    TRUTH,
    A,
    B,
    invent,
    log_curve,
    study_of,
)
from tests.support import case_of, cli, in_memory, point_posterior

RECORD, COUNT = invent(), 8000
TWO_AGES = {"lognormal": ["4", "5"]}
FIRST_BROOD = 2015  # of the futures, which start in 2021; 2014 is the last that is complete


def futures_of(study, posterior=TRUTH, replicates=range(COUNT)):
    return draw_futures(case_of(study), dict.fromkeys(study.stocks, posterior), 10, replicates)


def alder(layout):
    return RECORD.table(layout).query("stock == 'Alder'")


def assert_normal(values, mean, variance):
    """Within four standard errors, for each column."""
    sd = np.sqrt(variance)
    np.testing.assert_allclose((values.mean(axis=0) - mean) / sd, 0, atol=4 / len(values) ** 0.5)
    np.testing.assert_allclose(values.std(axis=0) / sd, 1, atol=4 / (2 * len(values)) ** 0.5)


@pytest.mark.parametrize(("step", "phi"), [(1, 0.7), (1, -0.6), (2, 0.7)])
def test_ar1_carries_on_from_the_last_residual_of_its_line(tmp_path, step, phi):
    posterior = point_posterior(A, B, SIGMA, phi=phi) | {"step": np.array([step], float)}
    futures = futures_of(study_of(tmp_path, alder("pairs"), {"ar1_step": step}), posterior)
    broods = np.arange(FIRST_BROOD, FIRST_BROOD + 10)
    steps = -((2014 - broods) // step)
    last = np.array([RECORD.residual(brood) for brood in broods - step * steps])
    assert np.abs(last).min() > 0.1
    variance = SIGMA**2 * (1 - phi ** (2 * steps)) / (1 - phi**2)
    assert_normal(futures.deviation[:, :10, 0], phi**steps * last, variance)


def test_each_replicate_has_the_residual_of_its_own_draw(tmp_path):
    posterior = {k: np.repeat(v, 2, axis=0) for k, v in TRUTH.items()}
    posterior["a"] = posterior["a"] + [[0], [1]]
    futures = futures_of(study_of(tmp_path, alder("pairs")), posterior)
    for draw in (0, 1):
        own = futures.deviation[futures.draw[:, 0] == draw, 0, 0]
        assert_normal(own, PHI * (RECORD.residual(2014) - draw), SIGMA**2)


def test_a_guessed_escapement_gives_a_complete_brood_no_residual(tmp_path):
    table = alder("pairs").query("brood_year <= 2014").copy()
    table.loc[table["brood_year"].between(2006, 2014), "escapement"] = np.nan
    futures = futures_of(study_of(tmp_path, table, {"start_escapement": 1000}, first_year=2015))
    variance = SIGMA**2 * (1 - PHI**20) / (1 - PHI**2)
    assert_normal(futures.deviation[:, 6, 0], PHI**10 * RECORD.residual(2005), variance)
    recruits = RECORD.returns[40 - AGES, 0].sum(axis=1)
    assert futures.at_sea[:, 0, 0] == pytest.approx(recruits @ list(FIXED.values()))


@pytest.mark.parametrize("last_fitted", [2014, 2009])
def test_a_walk_follows_a_kalman_filter_from_its_last_fitted_brood(tmp_path, last_fitted):
    study = study_of(tmp_path, alder("pairs"), {"model": "ricker-walk", "last_brood": last_fitted})
    posterior = point_posterior(A, B, SIGMA, walk_sigma=0.3)
    futures = futures_of(study, posterior | {"brood_year": np.arange(1975.0, last_fitted + 1)})
    level = variance = 0
    for brood in range(last_fitted + 1, 2015):
        variance += 0.3**2
        gain = variance / (variance + SIGMA**2)
        level, variance = level + gain * (RECORD.residual(brood) - level), (1 - gain) * variance
    spread = variance + 0.3**2 * np.arange(1, 11) + SIGMA**2
    assert_normal(futures.deviation[:, :10, 0], level, spread)


def test_regimes_follow_the_forward_algorithm(tmp_path):
    a, sigma, stay = np.array([1.0, 2]), np.array([0.8, 0.6]), np.array([0.95, 0.85])
    posterior = point_posterior(a, [B, B], sigma, stay)
    futures = futures_of(study_of(tmp_path, alder("pairs"), {"model": "ricker-regime"}), posterior)
    moves, chances = np.array([[stay[0], 1 - stay[0]], [1 - stay[1], stay[1]]]), np.full(2, 0.5)
    for spawners, fish in zip(RECORD.spawners[:40, 0], RECORD.returns[:40, 0], strict=True):
        residual = np.log(fish.sum() / spawners) - a * (1 - spawners / B)
        chances = chances * np.exp(-0.5 * (residual / sigma) ** 2) / sigma
        chances = chances / chances.sum() @ moves
    high = [(chances @ np.linalg.matrix_power(moves, later))[1] for later in range(10)]
    assert abs(high[0] - 0.5) > 0.1
    assert futures.regime[:, :10, 0].mean(axis=0) == pytest.approx(high, abs=0.02)


def test_a_stock_learns_from_a_correlated_one_whose_table_is_further_on(tmp_path):
    table = RECORD.table("pairs")
    table.loc[(table["stock"] == "Birch") & (table["brood_year"] == 2014), "recruits"] = np.nan
    futures = futures_of(study_of(tmp_path, table, environment={"correlation": RHO}))
    shock = RECORD.residual(2014) - PHI * RECORD.residual(2013)
    assert abs(shock) > 0.1
    birch = PHI * RECORD.residual(2013, 1) + RHO * shock
    assert_normal(
        futures.deviation[:, 0],
        PHI * np.array([RECORD.residual(2014), birch]),
        SIGMA**2 * np.array([1, 1 + PHI**2 * (1 - RHO**2)]),
    )
    later = futures.deviation[:, 9] - PHI * futures.deviation[:, 8]
    assert np.corrcoef(later.T)[0, 1] == pytest.approx(RHO, abs=0.03)


def test_a_part_returned_brood_is_a_normal_update_and_returns_only_what_is_left(tmp_path):
    """Two ages whose shares alternate, so that nothing persists from one brood to the next."""
    years = np.arange(1991, 2021)
    young = np.where(years % 2, 0.3, 0.6) + np.random.default_rng(2).uniform(-0.1, 0.1, 30)
    spawners = RECORD.spawners[-30:, 0]
    fish = np.exp(log_curve(spawners))[:, None] * np.stack([young, 1 - young], axis=1)
    fish[-5, 0] *= 3
    fish[years[:, None] + [4, 5] > 2020] = np.nan
    table = pd.DataFrame({"stock": "Alder", "brood_year": years, "escapement": spawners})
    study = study_of(tmp_path, table.assign(age4=fish[:, 0], age5=fish[:, 1]), {"ages": TWO_AGES})
    futures = futures_of(study, point_posterior(A, B, SIGMA))

    logs = np.log([young[:25], 1 - young[:25]])
    joint = SIGMA**2 + np.cov(logs) * np.where(np.eye(2), 1, 25 / 26)  # of the two log returns
    expected = log_curve(spawners[-5]) + logs.mean(axis=1)
    surprise = (np.log(fish[-5, 0]) - expected[0]) / joint[0, 0]
    assert_normal(
        futures.deviation[:, 0, 0], SIGMA**2 * surprise, SIGMA**2 - SIGMA**4 / joint[0, 0]
    )
    of_2017 = futures.recruits(spawners[-4], slice(1, 2))[:, 0, 0] * futures.ages[:, 1, 4, 0]
    assert_normal(
        np.log(futures.at_sea[:, 0, 0] - of_2017),
        expected[1] + joint[0, 1] * surprise,
        joint[1, 1] - joint[0, 1] ** 2 / joint[0, 0],
    )


@pytest.mark.parametrize("ages", [FIXED, LOGNORMAL])
def test_complete_broods_return_exactly_what_is_known(tmp_path, ages):
    settings = ESTIMATED | {"ages": ages, "most_recruits": 1e5}
    study = study_of(tmp_path, RECORD.table(), settings, first_year=2010)
    runs = in_memory(study)["run"].sel(year=slice(2010, 2013))
    known = RECORD.runs[35:39].sum(axis=2)
    assert known.min() > 1e5
    np.testing.assert_allclose(runs, np.broadcast_to(known, runs.shape), rtol=1e-6)
    assert "its table goes on to 2020" in " ".join(case_of(study).warnings)


def test_without_ages_complete_broods_return_by_the_studys_shares_and_a_note_says_so(tmp_path):
    futures = futures_of(study_of(tmp_path, alder("pairs"), first_year=2010), TRUTH, range(3))
    recruits = RECORD.returns[35 - AGES, 0].sum(axis=1)
    assert futures.at_sea[:, 0, 0] == pytest.approx([recruits @ list(FIXED.values())] * 3)
    [note] = case_of(study_of(tmp_path, alder("pairs"))).warnings
    assert "part-returned broods of 2015-2016 are not updated" in note
    assert case_of(study_of(tmp_path, alder("brood"))).warnings == []


def test_ages_that_are_only_shares_update_no_brood_and_a_note_says_so(tmp_path):
    table, ages = alder("brood").copy(), ["age4", "age5", "age6"]
    table[ages] = table[ages].div(table["recruits"], axis=0)
    [note] = case_of(study_of(tmp_path, table, {"ages": LOGNORMAL})).warnings
    assert "part-returned broods of 2015-2016 are not updated" in note


def test_lognormal_ages_have_the_means_and_spread_of_the_recent_broods(tmp_path):
    study = study_of(tmp_path, alder("brood"), {"ages": LOGNORMAL}, start="average")
    drawn = futures_of(study).ages[:, -1, 4:, 0]
    recent = RECORD.returns[15:40, 0] / RECORD.returns[15:40, 0].sum(axis=1, keepdims=True)
    assert drawn.sum(axis=1) == pytest.approx(1, rel=1e-5)
    assert drawn.mean(axis=0) == pytest.approx(recent.mean(axis=0), abs=0.005)
    assert np.log(drawn).std(axis=0) == pytest.approx(np.log(recent).std(axis=0, ddof=1), rel=0.07)


def test_pooling_brings_estimated_correlations_nearer_the_truth(tmp_path):
    names, generator = [f"s{i}" for i in range(8)], np.random.default_rng(3)
    table = pd.concat(alder("pairs").assign(stock=name) for name in names)
    shocks = generator.normal(size=(9, 30))
    fits = {
        name: {"brood_year": np.arange(30), "shock": 0.4**0.5 * shocks[8] + 0.6**0.5 * shocks[i]}
        for i, name in enumerate(names)
    }
    raw, pooled = (
        correlation_matrix(study_of(tmp_path, table, environment={"correlation": how}), fits)[
            np.triu_indices(8, 1)
        ]
        for how in ("residuals", "pooled")
    )
    assert pooled.mean() == pytest.approx(raw.mean())
    assert pooled.std() < raw.std() / 2


def test_the_cap_is_a_multiple_of_the_largest_fitted_brood(tmp_path):
    study = study_of(tmp_path, alder("brood"), {"most_recruits": {"times_observed": 1.5}})
    assert case_of(study).most_recruits == {"Alder": 1.5 * RECORD.returns[:40, 0].sum(1).max()}


def test_an_earlier_table_starts_the_futures_from_its_own_end(tmp_path):
    study = study_of(tmp_path, RECORD.table(last=2005), ESTIMATED | {"ages": LOGNORMAL})
    assert case_of(study).fits["Alder"].years[-1] == 1999
    assert in_memory(study)["year"][0] == 2006


def test_a_study_from_init_starts_wherever_its_table_comes_to_end(tmp_path):
    RECORD.table(last=2010).to_csv(file := tmp_path / "table.csv", index=False)
    cli("init", tmp_path / "mine", "--data", file)
    for last in (2010, 2005, 2020):
        RECORD.table(last=last).to_csv(tmp_path / "mine" / "data" / "table.csv", index=False)
        assert case_of(nerka.load_study(tmp_path / "mine")).first_year == last + 1


POSTERIORS = {
    "ricker-ar1": TRUTH,
    "ricker-regime": point_posterior([1, 2], [B, B], [0.5, 0.4], [0.9, 0.8]),
    "ricker-walk": point_posterior(A, B, SIGMA, walk_sigma=0.1)
    | {"brood_year": np.arange(1975.0, 2015)},
}


@pytest.mark.parametrize("model", POSTERIORS)
def test_the_futures_are_the_same_to_the_bit_in_blocks_of_any_size(tmp_path, model):
    settings = {"model": model, "ages": LOGNORMAL}
    study = study_of(tmp_path, RECORD.table(), settings, environment={"correlation": RHO})
    whole = futures_of(study, POSTERIORS[model], range(300)).arrays()
    assert whole["at_sea"][:, 0].std(axis=0).min() > 0
    for block in (range(1), range(1, 17), range(17, 259), range(259, 300)):
        for name, values in futures_of(study, POSTERIORS[model], block).arrays().items():
            assert np.array_equal(values, whole[name][block]), name


def state_space_fit(years, broods, ages, recruits, shares=None, step=1):
    """Two draws, of which the second has twice the recruits."""
    values = {"ln_alpha": A, "beta": A / B, "sigma": SIGMA, "phi": PHI}
    values["spawners"] = ("year", np.full(len(years), 5e4))
    values["brood_shares"] = (("brood_year", "age"), np.ones((len(broods), 1)))
    if shares is not None:
        values["brood_shares"] = (("brood_year", "age"), shares)
        values |= {"age_shares": ("age", [0.1, 0.1, 0.8]), "age_concentration": ((), 50.0)}
    one = xr.Dataset(values, {"year": years, "brood_year": broods, "age": ages})
    both = xr.concat([one.assign(recruits=("brood_year", recruits * k)) for k in (1, 2)], "draw")
    posterior = both.expand_dims("chain").assign_attrs(model="state-space", step=step)
    return xr.DataTree.from_dict({"posterior": posterior})


@pytest.mark.parametrize("ages", [None, {"4": 1}])
def test_a_state_space_fit_carries_its_own_ages_and_fish_at_sea(tmp_path, ages):
    settings = {"model": "state-space", "ages": ages}
    study = study_of(tmp_path, alder("run"), settings, replicates=2000)
    generator = np.random.default_rng(4)
    recruits, shares = generator.uniform(1e5, 3e5, 36), generator.dirichlet([5, 5, 5], 36)
    fit = state_space_fit(range(1981, 2021), range(1981, 2017), AGES, recruits, shares)
    futures = nerka.draw_futures(study, {"Alder": fit}).isel(stock=0)
    times, fish = 1 + futures["draw"].values, recruits[:, None] * shares
    of_2017 = futures.sel(brood_year=2017)
    unseen = np.exp(log_curve(5e4) + of_2017["deviation"]) * of_2017["ages"][:, 4]
    np.testing.assert_allclose(
        futures["at_sea"][:, 0], times * (fish[-2, 2] + fish[-1, 1]) + unseen, rtol=1e-5
    )
    carried = PHI * (np.log(times * recruits[-1]) - log_curve(5e4))
    assert_normal(of_2017["deviation"].values - carried, 0, SIGMA**2)
    later = futures["ages"].sel(brood_year=2025)[:, 4:].values
    assert later.mean(axis=0) == pytest.approx([0.1, 0.1, 0.8], abs=0.005)
    assert later[:, 2].var() == pytest.approx(0.8 * 0.2 / 51, rel=0.15)


def test_a_state_space_fit_of_one_line_of_pink_salmon_keeps_to_its_line(tmp_path):
    years = np.arange(1982, 2021, 2)
    table = pd.DataFrame({"stock": "Alder", "year": years, "escapement": RECORD.spawners[:20, 0]})
    settings = {"model": "state-space", "ages": None, "start_escapement": [0, 5e4]}
    settings["data"] = {"file": str(tmp_path / "table.csv"), "age": 2}
    table["catch"] = RECORD.spawners[:20, 1]
    study = study_of(tmp_path, table, settings, replicates=2000, years=4)
    fit = state_space_fit(years, years[:-1], [2], np.full(19, 4e5), step=2)
    futures = nerka.draw_futures(study, {"Alder": fit})
    runs = nerka.simulate(study, futures)["run"].isel(policy=0, stock=0)
    assert (runs.sel(year=[2021, 2023]) == 0).all()
    carried = PHI * (np.log(4e5 * (1 + futures["draw"].values[:, 0])) - log_curve(5e4))
    assert_normal(np.log(runs.sel(year=2022).values) - carried, log_curve(5e4), SIGMA**2)
