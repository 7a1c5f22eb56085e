"""The results that the manual prints are those that the bundled studies give.

Another processor gives another posterior sample, so they are held to a few standard errors.
"""

import os
import re

import pytest

from tests.support import ROOT, Project

pytestmark = pytest.mark.validation


def rows_under(page, heading):
    """The cells of the first table after a heading, by the name in the first."""
    text = (ROOT / "docs" / page).read_text().partition(f"# {heading}\n")[2]
    lines = re.search(r"(^\|.*\n)+", text, re.MULTILINE)[0].splitlines()[2:]
    cells = [line.strip("| ").split(" | ") for line in lines]
    return {re.search(r"`(.+?)`", first)[1]: rest for first, *rest in cells}


def points(cell):
    return float(cell.removesuffix("%"))


def test_what_the_manual_says_of_bristol_bay_today(public, tmp_path):
    project = Project(tmp_path)
    project.study.write_text(
        "extends: bristol-bay-today\nreport: false\npolicies: {same: {like: beg, capacity: 1.25}}"
    )
    project.run(env=os.environ | {"NERKA_DATA_MIRROR": str(public / "bristol-bay")}, timeout=900)
    table = project.table("scenario_horizons")
    table = table.set_index(["scenario", "policy", "quantity", "horizon"]).sort_index()
    repaid = project.table("payback").query("quantity == 'catch'").set_index("policy")

    def assert_near(cells, scenario, policy):
        keys = [("catch", "early"), ("catch", "long_run"), ("exvessel_revenue", "discounted")]
        own = table.loc[scenario, policy].loc[keys]
        found = 100 * own["difference"] / own["baseline_mean"]
        assert found.tolist() == pytest.approx([*map(points, cells)], abs=1, rel=0.1), policy

    policies = rows_under("bristol-bay.md", "What it finds")
    for policy, (early, late, _, value, chance) in policies.items():
        assert_near([early, late, value], "base", policy)
        won = table["share_won"]["base", policy, "exvessel_revenue", "discounted"]
        assert 100 * won == pytest.approx(points(chance), abs=6)
    assert repaid["repaid_year"]["beg"] == pytest.approx(int(policies["beg"][2]), abs=2)
    scenarios = rows_under("bristol-bay.md", "What the ranking turns on")
    assert_near(scenarios.pop("--set policies.beg.capacity=1.25"), "base", "same")
    for scenario, cells in scenarios.items():
        assert_near(cells, scenario, "beg")
    assert (len(policies), len(scenarios)) == (4, 6)

    readme = " ".join((ROOT / "README.md").read_text().split())
    early, late = (cell[1:] for cell in policies["beg"][:2])
    assert f"{early} less for ten years, and {late} more in the long run" in readme
    parts = project.table("part_horizons").query("policy == 'beg' and horizon == 'long_run'")
    gains = parts[parts["kind"] == "district"].set_index("name")["difference"]
    assert gains["Egegik"] / gains.sum() == pytest.approx(4 / 5, abs=0.1)


def test_what_the_manual_says_the_ranking_depends_on(tmp_path):
    project = Project(tmp_path)
    unused = "{stocks_move_together: null, decline: null, earlier_runs: null}"
    project.study.write_text(f"extends: bristol-bay-robustness\nreport: false\nscenarios: {unused}")
    project.run()
    table = project.table("decision_table").query("quantity == 'catch'")
    printed = rows_under("validation.md", "What the ranking depends on")
    assert len(printed) == 3
    for scenario, cells in printed.items():
        means = table[table["scenario"] == scenario]["mean"][:4] / 1e6
        assert means.tolist() == pytest.approx([*map(float, cells)], rel=0.03)
