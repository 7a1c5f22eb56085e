"""The search, scenarios and users' functions, through the workflow."""

import os
import signal

import numpy as np
import pytest

import nerka
from nerka.analyses.search.evolution import find_candidates
from nerka.analyses.search.frontier import frontier_table
from nerka.settings import variants
from tests.support import in_memory, wait_for

SEARCH = """
search:
  like: low
  vary: {Alder: {min: 10000, max: 120000}, Birch: {min: 2000, max: 40000}}
  maximize: exvessel_revenue
  against: {catch_under_100000: minimize}
  constraints: {catch_under_100000: {at_most: low}}
  replicates: 64
  population: 12
  generations: 40
"""


@pytest.fixture
def searching(finished):
    finished.study.write_text(finished.study.read_text() + SEARCH)
    finished.edit("low: {goals: {Alder: 40000", "low: {goals: {Alder: 100000")
    return finished


def test_the_optimiser_finds_a_known_frontier_within_a_constraint(searching):
    study = searching.load("search.constraints.run.at_least=70000", "search.population=20")

    def evaluate(policies):
        goals = [
            (p.goals["Alder"], p.goals["Birch"] if isinstance(p.goals["Birch"], float) else 0)
            for p in policies
        ]
        return [
            {
                "exvessel_revenue": -((a - 9e4) ** 2) - (b - 2e4) ** 2,
                "catch_under_100000": a,
                "run": a,
            }
            for a, b in goals
        ]

    alder, birch = np.transpose(find_candidates(study, evaluate))
    assert (alder.min(), alder.max()) == pytest.approx((7e4, 9e4), rel=0.02)
    assert alder.min() >= 69_950
    assert np.median(np.abs(birch - 2e4)) < 1500


def test_a_constraint_must_hold_by_more_than_chance(searching):
    study, noise = searching.load(), np.tile([-0.1, 0.1], 50)
    tried = [
        (1, 0.5 + 0 * noise),
        (0, 0.9 + 0 * noise),
        (9, 0.51 + 0 * noise),
        (8, 0.49 + noise),
        (7, 0.47 + noise),
        (6, 0.1 + noise),
    ]
    scored = [
        (study.policies["low"], {"exvessel_revenue": np.full(100, r), "catch_under_100000": low})
        for r, low in tried
    ]
    table, _ = frontier_table(study, scored)
    assert table["kind"].tolist() == ["study"] * 2 + ["candidate"] * 2 + [
        "recommended",
        "candidate",
    ]
    assert table["on_frontier"].tolist() == [False] * 2 + [True] * 4


def test_a_search_resumes_after_a_kill_and_its_winner_holds_in_a_study_of_its_own(
    searching, tmp_path
):
    def log():
        return b"".join(file.read_bytes() for file in searching.out.glob(".nerka/checkpoints/*"))

    with searching.start() as run:
        wait_for(lambda: log().count(b"\n") > 3)
        os.killpg(run.pid, signal.SIGKILL)
    before = log()
    assert not list(searching.out.glob("searches/*/*"))
    assert "Under the recommended policy" in searching.run().stdout
    assert log().startswith(before)

    table = searching.table("frontier")
    best = table.query("kind == 'recommended'").iloc[0]
    assert best["exvessel_revenue_change"] > 5 * best["exvessel_revenue_change_se"]
    winner = nerka.load_study(searching.out / "recommended.yaml")
    assert list(winner.policies) == ["low", "recommended"]
    means = nerka.summarize(winner, in_memory(winner))["policy_comparison"].set_index("quantity")
    assert means["difference"]["exvessel_revenue"] == pytest.approx(best["exvessel_revenue_change"])

    # The search runs again from its log alone, to the same candidates, and this time none will do.
    whole, impossible = log(), "search.constraints.catch_under_100000.at_most=-1"
    assert "no feasible policy" in searching.run("--set", impossible, expect=1).stderr
    assert log() == whole
    assert searching.table("frontier")["exvessel_revenue"].equals(table["exvessel_revenue"])
    assert not (searching.out / "recommended.yaml").exists()


def test_scenarios_reuse_what_they_share_and_give_each_policys_regret(finished):
    scenarios = (
        "scenarios={weak: {areas: {Bay: {rates: {Alder: 0.2}}}}, vague: {stocks: {Birch: {cv: "
        "{a: 0.5}}}}}"
    )
    made = finished.computed("--set", scenarios)
    assert made == {"fits": 1, "futures": 3, "totals": 12, "summarize_fits": 1, "decide": 1}

    study = finished.load(scenarios)
    cubes = {"base": finished.cube()} | {
        name: in_memory(variants.scenario(study, name)) for name in study.scenarios
    }
    catch = np.array(
        [
            cube["catch"][:, :, 10:].sum("stock").mean(("replicate", "year"))
            for cube in cubes.values()
        ]
    )
    table = finished.table("decision_table").query("quantity == 'catch'")
    assert table["scenario"].unique().tolist() == list(cubes)
    assert table["mean"].to_numpy() == pytest.approx(catch.ravel(), rel=1e-5)
    regret = catch.max(axis=1, keepdims=True) - catch
    worst = finished.table("regret").query("quantity == 'catch'")
    assert worst["worst_regret"].to_numpy() == pytest.approx(regret.max(axis=0), rel=1e-3)
    low = finished.table("decision_table").query(
        "quantity == 'catch_under_100000' and scenario == 'base'"
    )
    assert low["regret"].to_numpy() == pytest.approx(low["mean"] - low["mean"].min())


def test_a_functions_code_is_in_its_key_and_its_failure_loses_nothing(finished):
    finished.edit("summary:", "  mine: {like: low, function: {file: rule.py}}\nsummary:")
    rule = finished.folder / "rule.py"
    rule.write_text("def goals(history):\n    return {'Alder': 50000}\n")
    assert finished.computed()["blocks"] == 3
    kept = {name: stamp for name, stamp in finished.seals().items() if name.startswith("blocks")}
    rule.write_text(
        "def goals(history):\n    return {'Alder': -1 if history.year == 2030 else 50000}\n"
    )
    assert "gave Alder a goal of -1 for 2030" in finished.run(expect=1).stderr
    assert kept.items() <= finished.seals().items()


def test_a_search_that_finds_nothing_better_says_so(searching):
    settings = [
        "policies.low.goals.Alder=55000",
        "search={generations: 2, constraints: null, vary: {Alder: {min: 1000, max: 5000}}}",
    ]
    said = searching.run(*(f"--set={setting}" for setting in settings)).stdout
    assert "found nothing clearly better than low" in said
