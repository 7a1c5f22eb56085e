"""Annual fisheries and given parameters, against closed forms and sums done by hand."""

import numpy as np
import pytest

import nerka
from nerka.analyses.goals.tables import goal_tables
from tests.simulation.rivers import drawn, pink, river_study, rules, stated
from tests.support import block_of, case_of, in_memory, point_posterior


def futures_of(study):
    return nerka.draw_futures(study, nerka.fit(study))


def test_a_fixed_rate_settles_at_its_closed_form_equilibrium(tmp_path):
    stocks = {
        "ricker": stated(),
        "shy": stated(river_mortality=0.2),
        "holt": stated(beta=None, parameters={"asymptote": 40_000}),
        "sinking": stated(a=-0.1, extinct_below=50),
    }
    vulnerable = dict.fromkeys(stocks, 1) | {"shy": 0.5}
    study = river_study(
        tmp_path, years=400, stocks=stocks, fisheries={"river": {"stocks": vulnerable}}
    )
    last = in_memory(study)["escapement"][0, 0, -1].to_series().to_dict()
    assert last == pytest.approx(
        {
            "ricker": (1.5 + np.log(0.6)) / 1e-4,
            "shy": (1.5 + np.log(0.8 * 0.8)) / 1e-4,
            "holt": 40_000 * (0.6 - np.exp(-1.5)),
            "sinking": 0,
        },
        rel=1e-5,
    )


def test_a_negative_a_shrinks_a_stock_at_its_own_rate(tmp_path):
    stocks = {"Alder": stated(a=-0.2, beta=1e-12, ages={4: 1})}
    cube = in_memory(river_study(tmp_path, stocks=stocks, policies=rules(none={"rate": 0})))
    assert cube["run"].values.ravel()[::4] == pytest.approx(
        5000 * np.exp(-0.2 * np.arange(1, 6)), 1e-5
    )


def test_stated_deviations_are_a_stationary_ar1(tmp_path):
    stocks = {"Alder": stated(sigma=0.4, parameters={"phi": 0.6})}
    deviation = futures_of(river_study(tmp_path, stocks=stocks, replicates=4000))["deviation"]
    deviation = deviation.values[..., 0]
    assert deviation.std(axis=0) == pytest.approx([0.5] * 25, rel=0.05)
    assert np.corrcoef(deviation[:, 1:].ravel(), deviation[:, :-1].ravel())[0, 1] == pytest.approx(
        0.6, abs=0.01
    )


@pytest.mark.parametrize("start", ["average", "present"])
@pytest.mark.parametrize(("known", "first"), [({}, 2021), ({2021: 9000, 2022: 8000}, 2023)])
def test_a_last_deviation_decays_as_powers_of_phi(tmp_path, start, known, first):
    (tmp_path / "draws.csv").write_text("a,beta,sigma,phi,last_deviation\n1,1e-4,0,0.7,-0.9\n")
    stocks = {"Alder": drawn(start_recruits=known), "Older": stated(ages={7: 1})}
    cube = in_memory(river_study(tmp_path, stocks=stocks, start=start)).sel(stock="Alder")
    spawners = np.r_[[5000] * 4, cube["escapement"].values.ravel()[:-4]]
    run, skipped = cube["run"].values.ravel(), first - 2021
    assert run[:skipped].tolist() == list(known.values())
    deviation = (np.log(run / spawners) - 1 + 1e-4 * spawners)[skipped:]
    assert deviation == pytest.approx(-0.9 * 0.7 ** np.arange(1, 21 - skipped), abs=1e-5)


@pytest.mark.parametrize("start", [[5000, 0], [0, 5000]])
def test_a_last_deviation_belongs_to_a_line_that_has_fish(tmp_path, start):
    (tmp_path / "draws.csv").write_text("a,beta,sigma,phi,last_deviation\n1,1e-4,0,0.7,-0.9\n")
    stocks = {"Pink": drawn(ages={2: 1}, start_escapement=start, ar1_step=2)}
    deviation = futures_of(river_study(tmp_path, stocks=stocks))["deviation"].values.ravel()
    assert deviation[start.index(5000) :: 2] == pytest.approx(-0.9 * 0.7 ** np.arange(1, 12), 1e-5)


def test_the_rows_of_a_table_of_draws_are_joint(tmp_path):
    rows = [f"{s},{sign * i / 10},1e-4,0.3" for i in range(8) for s, sign in (("A", 1), ("B", -1))]
    (tmp_path / "draws.csv").write_text("\n".join(["stock,a,beta,sigma", *rows]))
    study = river_study(tmp_path, stocks={"A": drawn(), "B": drawn()}, replicates=200)
    a = futures_of(study)["a"].values[:, 0]
    assert np.unique(a[:, 0]) == pytest.approx(np.arange(8) / 10)
    assert np.array_equal(a[:, 0], -a[:, 1])


def test_given_parameters_have_a_goal_analysis(tmp_path):
    (tmp_path / "draws.csv").write_text("a,beta,sigma,phi\n1,1e-4,0.4,0.6\n")
    stocks = {
        "drawn": drawn(),
        "holt": stated(1, None, 0.4, parameters={"asymptote": 40_000, "phi": 0.6}),
        "sinking": stated(-0.5),
    }
    study = river_study(tmp_path, stocks=stocks)
    case, fits = case_of(study), nerka.fit(study)
    table = goal_tables(case, [(case.fits[name], fits[name]) for name in stocks])[
        "reference_points"
    ]
    s_eq = table[table["quantity"] == "s_eq"].set_index("stock")["q50"].to_dict()
    half = 0.4**2 / (1 - 0.6**2) / 2  # Mean recruits are exp(half) times the curve.
    holt = 40_000 * (np.exp(half) - np.exp(-1))
    expected = {"drawn": (1 + half) / 1e-4, "holt": holt, "sinking": np.nan}
    assert s_eq == pytest.approx(expected, nan_ok=True)


def test_larkins_lags_reach_across_the_first_year(tmp_path):
    study, lags = river_study(tmp_path, stocks={"Alder": stated(ages={4: 1})}), [3e-5, 2e-5, 1e-5]
    spawners = [900.0, 7000, 2500, 12_000, 800, 3000, 6000]
    posteriors = {"Alder": point_posterior(2, 2e4, 0, lagged=lags)}
    block = block_of(study, posteriors, {"Alder": spawners[3:]}, earlier={"Alder": spawners[:]})[0]
    for _ in range(20):
        parents, before = spawners[-4], spawners[-5:-8:-1]
        spawners.append(0.6 * parents * np.exp(2 - 1e-4 * parents - np.dot(lags, before)))
    found = block.simulate(study.policies["fixed"])["escapement"].ravel()
    assert found == pytest.approx(spawners[7:], rel=1e-5)


def test_needs_come_first_and_bands_share_the_rest(tmp_path):
    runs = dict(enumerate([1000, 5000, 12_000, 30_000], 2021))
    sectors = {
        "food": {"need": 2000},
        "upper": {"share": {0: 0.25, 8000: 0.5}},
        "nets": {},
    }
    study = river_study(
        tmp_path,
        years=4,
        stocks={"Alder": stated(ages={4: 1}, start_recruits=runs)},
        fisheries={"river": {"sectors": sectors}},
        policies=rules(goal={"escapement": 4000, "catch_when_closed": 800, "max_rate": 0.6}),
    )
    cube = in_memory(study).squeeze()
    assert cube["closed"].values.tolist() == [1, 0, 0, 0]
    assert cube["catch"].values == pytest.approx([600, 1000, 7200, 18_000])
    by_sector = cube["sector_catch"].sel(sector=list(sectors)).values.T
    expected = [[600, 1000, 2000, 2000], [0, 0, 1300, 6000], [0, 0, 3900, 10_000]]
    np.testing.assert_allclose(by_sector, expected, rtol=1e-6)
    assert cube["unmet_need"].sel(sector="food").values == pytest.approx([1400, 1000, 0, 0])


def test_a_limit_on_change_goes_by_the_last_year_with_fish(tmp_path):
    study = river_study(
        tmp_path,
        stocks={"Pink": pink(start_escapement=[500, 0])},
        policies=rules(slow={"rate": 0.4, "max_change": 0.1}),
    )
    catch = in_memory(study)["catch"].values.ravel()
    assert catch[:10:2] == pytest.approx(catch[0] * 1.1 ** np.arange(5), rel=1e-5)
    assert not catch[1::2].any()


def test_a_function_sets_a_fisherys_catch(tmp_path):
    (tmp_path / "rule.py").write_text(
        "import numpy as np\n"
        "def catch(history):\n"
        "    if history.year < 2027:\n"
        "        return {}\n"
        "    spare = np.maximum(history.fishery_forecast['river'] - 15000, 0)\n"
        "    return {'river': np.minimum(spare, 500 + history.fishery_catch['river'][:, -1])}\n"
    )
    policy = {"rules": {"river": {"rate": 0.1}}, "function": {"file": "rule.py", "name": "catch"}}
    stocks = {"Alder": stated(sigma=0.5)}
    study = river_study(tmp_path, stocks=stocks, policies={"own": policy}, replicates=20)
    cube = in_memory(study).squeeze()
    run, catch = cube["run"].values, cube["catch"].values
    np.testing.assert_allclose(catch[:, :2], 0.1 * run[:, :2], rtol=1e-5)
    wanted = np.minimum((run[:, 2:] - 15_000).clip(0), 500 + catch[:, 1:-1])
    np.testing.assert_allclose(catch[:, 2:], wanted, atol=0.02)
    assert np.array_equal(cube["closed"][:, 2:], wanted == 0)
    assert 0.1 < (wanted == 0).mean() < 0.9
