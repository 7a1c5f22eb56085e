"""Grids of annual rules, their value, and dynamic programming."""

import numpy as np
import pytest

import nerka
from nerka.analyses.dynamic.solution import solve, transitions
from nerka.analyses.grid.means import simulate_grid
from nerka.analyses.grid.tables import grid_tables
from nerka.fitting.least_squares import Curve
from nerka.fitting.points import ricker_s_msy
from nerka.futures.draws import draw_futures
from nerka.inputs.read import read_inputs
from nerka.settings.policies import Policy
from nerka.simulation.block import Block, fishery_of
from tests.support import point_posterior

GRID = "policy_grid={floors: [0, 3e4], rates: [0.5, 1], ceilings: [4e4, 9e4], costed_capacity: 1e4}"


@pytest.fixture
def grid(project):
    def grid(posterior, *settings):
        economics = nerka.load_study("harvest-policies-2006").economics.model_dump_json()
        own = "policy_grid.stocks.Alder={other_catch: 2e5, drift_share: 0.8}"
        case = read_inputs(project.load(GRID, own, f"economics={economics}", *settings))[
            "grid/ricker-mle/Alder"
        ]
        futures = draw_futures(case, {"Alder": posterior}, 1, range(case.study.replicates))
        return case, futures, grid_tables([(case, simulate_grid(case, [futures]))])

    return grid


def test_a_grids_means_and_values_equal_the_reports_equations_on_whole_series(grid):
    case, futures, tables = grid(
        point_posterior(1.5, 1.5e5, 0.5, phi=0.3), "economics.processors_pay_for_fish=true"
    )
    block = Block(case, fishery_of(case, np.ones((1, 1, 1))), futures)

    def directly(floor, rate, ceiling, capacity):
        results = block.simulate(
            Policy(goals={"Alder": {"floor": floor, "rate": rate, "ceiling": ceiling}})
        )
        catch = results["catch"][..., 0].astype(float)
        wholesale = np.exp(4.516 - 0.34 * np.log((catch + 2e5) * 5.9 / 2204.62) + 0.129**2 / 2)
        exvessel, pounds = 0.25 + 0.35 * wholesale, 5.9 * catch
        shore = pounds * (0.77 * wholesale - 0.90) - capacity / 1.6e6 * 1.9e6
        floating = pounds * (0.80 * wholesale - 0.51) - capacity / 0.8e6 * 1.5e6
        yearly = [
            0.75 * shore + 0.25 * floating - pounds * exvessel,
            0.8 * (0.76 * pounds * exvessel - capacity * 5.9 / 150_000 * 12_787),
            0.2 * (0.85 * pounds * exvessel - capacity * 5.9 / 60_000 * 4_800),
        ]
        return [
            catch.mean(),
            results["escapement"].mean(),
            *((p / 1.07 ** np.arange(1, 31)).sum(axis=1).mean() for p in yearly),
        ]

    values = ["npv_processor", "npv_drift", "npv_set"]
    for row in tables["policy_grid"].to_dict("records"):
        ours = [row[name] for name in ("mean_catch", "mean_escapement", *values)]
        assert ours == pytest.approx(
            directly(row["floor"], row["rate"], None, 1e4), rel=1e-4, abs=0.01
        )
    for row in tables["capacity"].to_dict("records"):
        each = [
            directly(f, r, row["ceiling"], row["ceiling"])[2:] for f in (0, 3e4) for r in (0.5, 1)
        ]
        assert [row[name] for name in values] == pytest.approx(np.max(each, axis=0), rel=1e-4)
        assert row["drift_permits"] == pytest.approx(row["ceiling"] * 0.8 * 5.9 / 150_000)


def test_without_noise_the_simulated_yield_range_is_the_curves_own(grid):
    ranges = grid(point_posterior(1.5, 1.5e5, 0), "years=1000", "replicates=1")[2][
        "yield_ranges"
    ].set_index("method")
    s_msy = ricker_s_msy(np.array(1.5), np.array(1e-5))
    low, best, high = ranges.loc["bayesian", ["low", "best", "high"]]
    surplus = [s * np.exp(1.5 - 1e-5 * s) - s for s in (low, s_msy, high)]
    assert best == pytest.approx(s_msy, rel=0.02)
    assert np.divide(surplus, surplus[1]) == pytest.approx([0.9, 1, 0.9], abs=0.005)
    # The invented broods come from this same curve.
    assert ranges.loc["maximum_likelihood", ["low", "high"]].tolist() == pytest.approx(
        [low, high], rel=0.15
    )


@pytest.mark.parametrize("discount", [0.01, 0.07, 0.5])
def test_without_noise_dynamic_programming_finds_the_analytic_escapement(discount):
    alpha, beta, fish = 4, 27e6, np.linspace(0, 50e6, 201)
    catch, value = solve(
        fish, transitions(Curve(np.log(alpha), 0, alpha / beta, 0), fish), discount
    )
    # Where one more spawner gives 1 + discount more recruits.
    best = beta / alpha * (np.sqrt(alpha / (1 + discount)) - 1)
    assert fish[catch] == pytest.approx(np.maximum(fish - best, 0), abs=fish[1])
    sustained = best / (1 / alpha + best / beta) - best
    assert value[-1] == pytest.approx(50e6 - best + sustained / discount, rel=2e-3)


def test_transitions_keep_the_lognormal_mean():
    fish = np.linspace(0, 100, 101)
    chances = transitions(Curve(np.log(3), 0, 0.2, 0.4), fish)
    assert chances.sum(axis=1) == pytest.approx(1)
    assert chances @ fish == pytest.approx(3 * fish / (1 + 0.2 * fish) * np.exp(0.08), rel=1e-3)


def test_the_years_of_an_absent_line_are_not_in_a_grids_means(grid):
    pink = ["stocks.Alder.ages={1.2: null, 1.3: null, 2: 1}", "years=1000", "replicates=1"]
    both, one = (
        grid(point_posterior(1.5, 1.5e5, 0), *pink, f"stocks.Alder.start_escapement={start}")[2]
        for start in ("[5e4, 5e4]", "[5e4, 0]")
    )
    assert both["policy_grid"]["mean_catch"].max() > 4e4
    assert one["policy_grid"]["mean_catch"].tolist() == pytest.approx(
        both["policy_grid"]["mean_catch"].tolist(), rel=1e-3
    )
