"""Each optional part of the operating model moves results the way theory says."""

import numpy as np
import pytest
from scipy import stats

import nerka
from nerka.fitting.points import ricker_s_msy
from nerka.futures.environment import correlation_matrix
from tests.support import block_of, case_of, in_memory, point_posterior

PLAIN = point_posterior(1.5, 1.2e5, 0.4)
START = {"Alder": [5e4] * 5, "Birch": [5e4] * 4}
SEPARATE = [
    "processing=null",
    "prices=null",
    "areas.Mouth=null",
    "areas.Bay={opens_when: {ahead: [Alder]}, rates: {Alder: 0.8, Birch: null}}",
]


@pytest.fixture
def play(project):
    def play(*settings, posterior=PLAIN, policy="low"):
        study = project.load("replicates=600", *settings)
        block, futures, _ = block_of(
            study, dict.fromkeys(START, posterior), START, fits=case_of(study).fits
        )
        return block.simulate(study.policies[policy]), futures

    return play


def test_parts_that_are_off_change_no_bit(play):
    off = [
        "environment={correlation: 0, shared_regimes: 0, timing: {first_year: 2021, days: 0}}",
        "environment.productivity.none={first_year: 2021, factor: 1}",
        "manager={count_cv: 0, threshold: 0, test_fishery: {day: 207, sd: 1}}",
    ]
    regimes = point_posterior([1, 2], [1e5, 2e5], [0.3, 0.5], [0.8, 0.7])
    plain, same = (
        play(posterior=regimes, policy="high")[0],
        play(*off, posterior=regimes, policy="high")[0],
    )
    assert all(np.array_equal(plain[name], same[name]) for name in plain)


def test_correlated_stocks_make_the_total_vary_more_and_each_stock_the_same(play):
    (apart, _), (together, futures) = (
        play(*SEPARATE),
        play(*SEPARATE, "environment.correlation={Birch: {Alder: 0.8}}"),
    )
    deviation = futures.deviation.reshape(-1, 2)
    assert np.corrcoef(deviation.T)[0, 1] == pytest.approx(0.8, abs=0.01)
    assert deviation.std(axis=0) == pytest.approx([0.4, 0.4], rel=0.02)
    assert together["run"].sum(axis=2).var() > 1.2 * apart["run"].sum(axis=2).var()
    assert together["run"].mean() == pytest.approx(apart["run"].mean(), rel=0.01)


def test_the_correlation_is_estimated_from_the_broods_that_stocks_share(project):
    shocks = np.random.default_rng(1).multivariate_normal([0, 0], [[1, -0.6], [-0.6, 1]], 900).T
    fits = {"Alder": {"brood_year": np.arange(800), "shock": shocks[0, :800]}}
    fits["Birch"] = {"brood_year": np.arange(100, 900), "shock": shocks[1, 100:]}
    matrix = correlation_matrix(project.load("environment.correlation=residuals"), fits)
    assert matrix[0, 1] == pytest.approx(np.corrcoef(shocks[:, 100:800])[0, 1])


def test_shared_regimes_coincide_and_keep_each_stocks_own_chain(play):
    regimes = point_posterior([1, 2], [1e5, 2e5], [0.3, 0.3], [0.9, 0.7])
    agreement = []
    for share in (0, 0.6, 1):
        paths = play(f"environment.shared_regimes={share}", posterior=regimes)[1].regime[:, 20:]
        agreement.append(np.mean(paths[..., 0] == paths[..., 1]))
        assert paths.mean() == pytest.approx(0.25, abs=0.03)
        assert paths[:, 1:][paths[:, :-1] == 1].mean() == pytest.approx(0.7, abs=0.03)
    assert agreement[0] == pytest.approx(0.25**2 + 0.75**2, abs=0.03)
    assert agreement[0] + 0.05 < agreement[1] < 0.99 < agreement[2]


def test_a_change_in_productivity_moves_the_equilibrium_by_its_log(play):
    change = (
        "environment.productivity.x={first_year: 2101, last_year: 2110, factor: 0.5, "
        "stocks: [Birch]}"
    )
    results, futures = play(
        *SEPARATE, "years=250", "replicates=1", change, posterior=point_posterior(1.5, 1.2e5, 0)
    )
    assert futures.deviation[0, 84:96, 1] == pytest.approx(
        np.log(0.5) * np.minimum(np.arange(12), 10) / 10
    )
    assert not futures.deviation[..., 0].any()
    assert results["run"][0, [79, -1], 1] == pytest.approx(
        [1.2e5, 1.2e5 * (1 + np.log(0.5) / 1.5)], rel=1e-4
    )


def test_a_manager_overfishes_runs_that_turn_early_and_underfishes_late_ones(play):
    shifted = [
        play(*SEPARATE, f"environment.timing={{first_year: 2031, days: {d}}}")[0]
        for d in (-5, 0, 5)
    ]
    early, usual, late = (results["escapement"][..., 0] for results in shifted)
    assert np.array_equal(early[:, :10], usual[:, :10])
    assert 1.1 * early[:, 10].mean() < usual[:, 10].mean() < late[:, 10].mean() / 1.1


def test_counts_that_run_high_leave_fewer_fish_in_proportion(play):
    (exact, _), (noisy, futures) = play(*SEPARATE), play(*SEPARATE, "manager.count_cv=0.3")
    bias = np.exp(futures.count_error[..., 0])
    assert (bias.mean(), bias.std()) == pytest.approx((1, 0.3), abs=0.01)
    change = np.log(noisy["escapement"][:, 0, 0] / exact["escapement"][:, 0, 0])
    assert -1.05 < stats.linregress(futures.count_error[:, 0, 0], change).slope < -0.5


def test_hiring_on_a_forecast_loses_catch(play):
    hiring = (
        "processing={daily_limit_lb: 150000, hiring: {base_workers: 0, workers_per_million_fish: "
        "300, full_workers: 100}}"
    )
    (sure, _), (unsure, futures) = (
        play(hiring),
        play(hiring, "processing.hiring.forecast_error.sd=0.8"),
    )
    lost = (sure["catch"] - unsure["catch"])[:, 0].sum(axis=1)
    short = futures.hiring_error[:, 0] < 0
    assert lost[short].min() >= 0 >= lost[~short].max()
    assert lost.mean() > 0.03 * sure["catch"][:, 0].sum(axis=1).mean()


def test_a_better_test_fishery_brings_escapement_nearer_its_share_of_the_run(play):
    settings = [
        *SEPARATE,
        "policies.low.goals.Alder={share_of_run: 0.5}",
        "season.forecast_error.sd=1.2",
    ]
    misses = []
    for index in ("null", "{day: 178, sd: 0.6}", "{day: 178, sd: 0.05}"):
        results = play(*settings, f"manager.test_fishery={index}")[0]
        misses.append(np.abs(results["escapement"] / results["run"] - 0.5)[..., 0].mean())
    assert misses[0] > 1.03 * misses[1] > 1.06 * misses[2]


def test_reviewed_goals_move_from_a_poor_start_to_the_true_smsy(play):
    settings = [*SEPARATE, "years=200", "replicates=100", "policies.low.goals.Alder=15000"]
    review = "policies.low.reestimate={every_years: 5, stocks: [Alder], most_factor: 10}"
    truth = point_posterior(1.5, 1.2e5, 0.4)
    fixed, reviewed = (
        play(*settings, posterior=truth)[0],
        play(*settings, review, posterior=truth)[0],
    )
    goals = reviewed["goal"][..., 0]
    assert set(np.flatnonzero(np.diff(goals).any(axis=0)) + 1) == set(range(5, 200, 5))
    s_msy = ricker_s_msy(np.array(1.5 + 0.08), np.array(1.5 / 1.2e5))
    # The real broods are of a larger stock, and the simulated ones come to outweigh them.
    assert abs(np.median(goals[:, -1]) / s_msy - 1) < min(
        0.15, abs(np.median(goals[:, 5]) / s_msy - 1)
    )
    assert reviewed["catch"][:, 50:, 0].mean() > 1.02 * fixed["catch"][:, 50:, 0].mean()
    assert np.all(reviewed["goal"][..., 1] == 15_000)


def test_annual_rules_give_fixed_escapement_fixed_rate_and_fixed_catch(play):
    def under(rule):
        results = play(*SEPARATE, f"policies.low.goals.Alder={rule}")[0]
        return results["run"][..., 0], results["catch"][..., 0]

    run, catch = under("{floor: 6e4, rate: 1}")
    assert run - catch == pytest.approx(np.minimum(run, 6e4), rel=1e-5)
    run, catch = under("{rate: 0.4}")
    assert catch == pytest.approx(0.4 * run, rel=1e-5)
    assert under("{rate: 1, ceiling: 9000}")[1] == pytest.approx(9000, rel=1e-5)


def test_a_study_of_annual_rules_needs_no_season_or_areas(project):
    rules = [
        f"policies.{p}.goals={{Alder: {{rate: {r}}}, Birch: null}}"
        for p, r in (("low", 0.2), ("high", 0.5))
    ]
    study = project.load("season=null", "areas=null", "processing.daily_limit_lb=null", *rules)
    cube = in_memory(study)
    assert "days_open" not in cube
    assert (cube["catch"] / cube["run"]).median(("replicate", "year")).values == pytest.approx(
        np.array([[0.2, 0], [0.5, 0]])
    )
    assert nerka.summarize(study, cube)["closures"].empty


@pytest.fixture
def with_function(project):
    def with_function(body):
        (project.folder / "rule.py").write_text(
            f"import numpy as np\n\ndef goals(history):\n    {body}\n"
        )
        return project.load(
            f"policies.high={{like: low, function: {{file: {project.folder / 'rule.py'}}}}}"
        )

    return with_function


def test_a_function_that_gives_a_policys_own_goals_changes_no_bit(with_function):
    cube = in_memory(with_function("return {'Alder': 40000}"))
    assert cube.sel(policy="high", drop=True).equals(cube.sel(policy="low", drop=True))


def test_a_function_sees_the_history_so_far_and_no_more(with_function):
    body = (
        "return {'Alder': history.escapement['Alder'][:, -1] / 2 + "
        "history.catch['Birch'].sum(axis=1) / 99 + history.year}"
    )
    cube = in_memory(with_function(body)).sel(policy="high")
    expected = (
        cube["escapement"][:, :-1, 0].values / 2
        + cube["catch"][:, :-1, 1].values.cumsum(axis=1) / 99
    )
    assert cube["goal"][:, 1:, 0].values == pytest.approx(
        expected + np.arange(2022, 2051), rel=1e-5
    )


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return 1 / 0", "rule.py failed at line 4, for 2021: ZeroDivisionError"),
        ("return (", "SyntaxError"),
        ("raise SystemExit", "SystemExit"),
        ("return {'Alder': -5}", "gave Alder a goal of -5"),
        ("return {'Alder': np.nan}", "gave Alder a goal of nan"),
        ("return {'Adler': 5}", "Did you mean 'Alder'"),
        ("return {'Alder': [1, 2, 3]}", "one for each replicate"),
        ("return 5", "Return a dict"),
        ("return {'Alder': history.forecast['Alder'].mean()}", "depends on the other replicates"),
    ],
)
def test_a_faulty_function_is_refused_before_any_work(with_function, body, message):
    with pytest.raises(nerka.InputError, match=f"policies.high.function: .*{message}"):
        case_of(with_function(body))
