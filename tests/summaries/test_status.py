"""Status and the annual fisheries' quantities, against direct sums on a cube."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize_scalar

import nerka
from nerka.analyses.decision.tables import decision_tables
from nerka.analyses.search.scoring import score
from nerka.fitting.posterior import draws_for_futures
from nerka.futures.draws import draw_futures
from nerka.simulation.block import Block, fishery_of
from nerka.summaries.series import series_of
from tests.simulation.rivers import pink, river_study, rules, stated
from tests.support import case_of, in_memory

BENCHMARKS = {"low": {"s_gen": 1}, "high": {"s_msy": 0.8, "stocks": {"Weak": {"s_max": 0.5}}}}
JUDGED = slice(2030, 2041)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    stocks = {
        "Strong": stated({"mean": 1.5, "sd": 0.3}, {"mean": 1e-4, "sd": 2e-5}, 0.6),
        "Weak": stated({"mean": 0.3, "sd": 0.3}, 5e-4, 0.6, extinct_below=200, river_mortality=0.1),
    }
    sectors = {"food": {"need": 2000}, "net_variation": {}}
    return river_study(
        tmp_path_factory.mktemp("status"),
        replicates=60,
        stocks=stocks,
        fisheries={"river": {"forecast_error": {"sd": 0.4}, "sectors": sectors}},
        policies=rules(goal={"escapement": 8000}, hard={"rate": 0.6}),
        summary={
            "burn_in_years": 8,
            "benchmarks": BENCHMARKS,
            "status_years": {"first_year": JUDGED.start, "last_year": JUDGED.stop},
        },
    )


@pytest.fixture(scope="module")
def futures(study):
    return nerka.draw_futures(study, nerka.fit(study))


@pytest.fixture(scope="module")
def cube(study, futures):
    return nerka.simulate(study, futures)


@pytest.fixture(scope="module")
def tables(study, cube):
    return nerka.summarize(study, cube)


def below(cube):
    """By level: whether each year's spawners are under it."""
    spawners = cube["escapement"].sel(year=JUDGED)
    high = (0.8 * cube["s_msy"]).where(cube["stock"] != "Weak", 0.5 * cube["s_max"])
    return {"lost": spawners == 0, "low": spawners < cube["s_gen"], "high": spawners < high}


def searched_and_decided(study):
    """The first policy's means, as a search has them, and as a scenario has them."""
    case, (name, policy) = case_of(study), next(iter(study.policies.items()))
    posteriors = {stock: draws_for_futures(fit) for stock, fit in nerka.fit(study).items()}
    futures = draw_futures(case, posteriors, 1, range(study.replicates))
    block = Block(case, fishery_of(case, np.ones((1, len(study.stocks), 1))), futures)
    [scores] = score(block, [policy], None)
    totals = {
        ("base", key): iter(
            [series_of(study, block.simulate(own) | futures.of_cube(), case.first_year, parts=True)]
        )
        for key, own in study.policies.items()
    }
    table = decision_tables(study, totals, case.first_year)["decision_table"]
    decided = table[table["policy"] == name].set_index("quantity")["mean"].to_dict()
    return {key: scores[key].mean() for key in decided}, decided


def test_each_replicate_has_the_points_of_its_own_curve(futures, cube):
    a, beta = (futures[name].values[:, 0].ravel() for name in ("a", "crowding"))
    found = np.column_stack([cube[name].values.ravel() for name in ("s_gen", "s_msy", "s_max")])
    assert 3 < (a <= 0).sum() < 30
    for a_i, beta_i, points in zip(a, beta, found, strict=True):

        def recruits(s, a=a_i, beta=beta_i):
            return s * np.exp(a - beta * s)

        s_gen = s_msy = np.inf
        if a_i > 0:
            s_msy = minimize_scalar(lambda s: s - recruits(s), bounds=(0, 1 / beta_i)).x
            s_gen = brentq(lambda s, goal=s_msy: recruits(s) - goal, 0, s_msy)
        assert points == pytest.approx([s_gen, s_msy, 1 / beta_i], rel=1e-4)


def test_every_quantity_is_its_direct_sum_in_tables_scenarios_and_searches(study, cube, tables):
    own = cube.sel(policy="goal")
    late, judged = own.sel(year=slice(2033, None)), own.sel(year=JUDGED)
    catch = late["catch"].sum("stock")
    expected = {name: late[name].sum("stock") for name in ("run", "catch", "escapement", "deaths")}
    expected |= {
        "catch_variation": abs(catch.diff("year")).mean("year") / catch.mean("year"),
        "river_closed": judged["allowed_catch"] == 0,
        "food_unmet": judged["catch"].sum("stock") < 2000,
        "food_catch": catch.clip(max=2000),
        "net_variation_catch": (catch - 2000).clip(0),
    }
    for name, under in below(own).items():
        key = name if name == "lost" else f"below_{name}"
        expected[f"stocks_{key}"] = under.sum("stock")
        expected |= {f"{stock}_{key}": under.sel(stock=stock) for stock in study.stocks}
    expected = {name: float(values.mean()) for name, values in expected.items()}
    assert all(mean for name, mean in expected.items() if not name.startswith("Strong"))
    table = tables["performance"].query("policy == 'goal'").set_index("quantity")["mean"]
    for found in (table.to_dict(), *searched_and_decided(study)):
        assert found == pytest.approx(expected | {"days_on_limits": 0}, rel=1e-5)


def test_status_and_zones_are_direct_sums(cube, tables):
    under = below(cube.sel(policy="hard"))
    for row in tables["status"].query("policy == 'hard'").itertuples():
        own = under[row.benchmark].sel(stock=row.stock)
        direct = [own.mean(), own.sel(year=JUDGED.stop).mean(), own.any("year").mean()]
        assert [row.share_below, row.chance_in_last_year, row.chance_in_any_year] == pytest.approx(
            list(map(float, direct))
        )
    row = tables["status"].query("stock == 'Weak' and benchmark == 'low'").iloc[0]
    s_gen = cube["s_gen"].sel(stock="Weak").values
    assert row["share_without_level"] == pytest.approx(np.isinf(s_gen).mean())
    assert row["median_level"] == pytest.approx(np.median(s_gen[np.isfinite(s_gen)]))
    zones = {
        "lost": under["lost"],
        "below_low": under["low"] & ~under["lost"],
        "below_high": under["high"] & ~under["low"],
        "above_all": ~under["high"] & ~under["low"],
    }
    table = tables["zones"].query("policy == 'hard'").set_index("zone")
    for name, within in zones.items():
        stocks = within.sum("stock").mean("replicate")
        assert table.loc[name, "mean_stocks"] == pytest.approx(float(stocks.mean()))
        assert table.loc[name, "stocks_in_last_year"] == pytest.approx(float(stocks[-1]))


def pink_study(folder, stocks, **keys):
    summary = {
        "burn_in_years": 5,
        "low_catch": [100],
        "lower_bounds": {"Pink": 100},
        "benchmarks": {"low": {"stocks": {"Pink": {"s_gen": 1}}}},
    }
    values = {
        "fisheries": {
            "river": {"stocks": {"Pink": 1}, "sectors": {"food": {"need": 100}, "nets": {}}}
        },
        "policies": rules(light={"rate": 0.2}, more={"rate": 0.3}),
        "summary": summary | keys.pop("summary", {}),
    }
    return river_study(folder, replicates=8, stocks=stocks, **values | keys)


@pytest.mark.parametrize("kind", ["stated", "table", "table from the present", "beside another"])
def test_no_year_of_an_absent_line_is_counted(tmp_path, kind):
    stocks = {"Pink": pink(sigma=0.1)}
    if kind.startswith("table"):
        spawners = np.random.default_rng(1).uniform(3000, 15_000, 15)
        broods = {"brood_year": range(1995, 2025, 2), "spawners": spawners}
        broods["recruits"] = spawners * np.exp(1.5 - 1e-4 * spawners + 0.1 * np.cos(range(15)))
        pd.DataFrame(broods).round().to_csv(tmp_path / "pink.csv", index=False)
        cv = dict.fromkeys(("a", "b", "sigma"), 0.01)
        data = {"file": "pink.csv"}
        stocks = {"Pink": {"model": "ricker-mle", "cv": cv, "data": data, "ages": {2: 1}}}
    stocks |= {"Alder": stated()} if kind == "beside another" else {}
    study = pink_study(tmp_path, stocks, start="present" if "present" in kind else "average")
    cube = in_memory(study)
    own, tables = cube.sel(policy="light", stock="Pink"), nerka.summarize(study, cube)
    assert not own["run"][:, 1::2].any()
    catch = float(own["catch"][:, 6::2].mean())
    none = ["Pink_below_lower_bound", "Pink_below_low", "stocks_lost", "river_closed", "food_unmet"]
    expected = dict.fromkeys(none, 0) | {"food_catch": 100, "nets_catch": catch - 100}
    if len(stocks) == 1:
        expected |= {"catch": catch, "catch_under_100": 0}
    light = {
        name: table.query("policy == 'light'")
        for name, table in tables.items()
        if "policy" in table
    }
    means = light["performance"].set_index("quantity")["mean"].to_dict()
    for found in (means, *searched_and_decided(study)):
        assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-5)
    assert light["annual_catch"]["mean"].tolist() == pytest.approx([catch, 100, catch - 100], 1e-5)
    assert light["stock_quantiles"].query("stock == 'Pink'")["q2.5"].min() > 100
    assert light["goal_attainment"]["share_below_lower_bound"].max() == 0
    assert light["status"].filter(regex="share_below|chance").max(axis=None) == 0
    assert light["zones"].iloc[-1][["mean_stocks", "stocks_in_last_year"]].min() == len(stocks)
    if len(stocks) == 1:
        assert means["catch_variation"] < 0.3
        assert light["low_catch"]["mean"].item() == 0
        assert light["bay_summary"].query("quantity == 'catch'")["mean"].item() == pytest.approx(
            catch
        )
        horizons = (
            light["horizons"].query("quantity == 'catch'").set_index("horizon")["policy_mean"]
        )
        assert horizons["early"] == pytest.approx(float(own["catch"][:, :10:2].mean()))
        assert horizons["long_run"] == pytest.approx(catch)


@pytest.mark.parametrize(
    ("key", "value", "start"),
    [
        ("status_years", {"first_year": 2030, "last_year": 2030}, [5000, 0]),
        ("burn_in_years", 19, [5000, 0]),
        ("early_years", 1, [0, 5000]),
    ],
)
def test_a_period_with_only_absent_years_is_refused(tmp_path, key, value, start):
    study = pink_study(tmp_path, {"Pink": pink(start_escapement=start)}, summary={key: value})
    with pytest.raises(nerka.InputError, match=f"summary.{key}: Pink has no fish in 20"):
        case_of(study)


def test_unfished_fraser_pink_are_not_judged_by_their_absent_line(public, tmp_path):
    table = public / "other-fisheries" / "fraser-pink" / "fr_pk_spw_har.csv"
    stock = {"model": "state-space", "data": {"file": str(table), "age": 2}, "ages": {2: 1}}
    study = river_study(
        tmp_path,
        first_year=None,
        replicates=500,
        fitting={},
        stocks={"Pink": stock},
        policies=rules(none={"rate": 0}),
        summary={"benchmarks": {"lower": {"s_gen": 1}}},
    )
    cube = in_memory(study)
    spawners = cube["escapement"].squeeze()
    odd = spawners.sel(year=spawners["year"] % 2 == 1)
    assert odd.all()
    assert not spawners.drop_sel(year=odd["year"]).any()
    shares = nerka.summarize(study, cube)["status"].set_index("benchmark")["share_below"]
    assert shares["lost"] == 0
    assert shares["lower"] == pytest.approx(float((odd < cube["s_gen"]).mean()))
    assert shares["lower"] < 0.1
