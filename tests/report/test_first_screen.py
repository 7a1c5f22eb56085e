"""What a board reads first is in its words, and is what the cube holds."""

import re

import numpy as np
import pytest

import nerka
from nerka.analyses.comparison.findings import finding
from nerka.analyses.comparison.overview import BEARERS, COST, GAIN, overview
from nerka.analyses.comparison.settings import TABLES
from nerka.report.changes import CLOSE
from nerka.report.page import render
from nerka.report.policies import beyond_record, in_common, what_it_does
from nerka.report.results import RISK, TRUST, Run, briefing
from nerka.study.prepare import plan_study
from nerka.tables import write_tables
from tests.simulation.rivers import river_study, rules, stated
from tests.support import in_memory

SECTORS = {"village": {"need": 500}, "fleet": {}}


@pytest.fixture(scope="module")
def rebuilding(tmp_path_factory):
    """An overfished stock: to fish it less costs at first, and pays later."""
    folder = tmp_path_factory.mktemp("rebuilding")
    policies = rules(now={"rate": 0.72}, less={"rate": 0.5}, alike={"rate": 0.72})
    policies["now"]["label"], policies["less"]["label"] = "As today", "Fish less"
    policies["less"]["description"] = "The advisers' proposal."
    study = river_study(
        folder,
        title="Should we <i>ease</i> off?",
        years=60,
        replicates=64,
        stocks={"Alder": stated(sigma=0.5, start_escapement=1500)},
        fisheries={"river": {"sectors": SECTORS}},
        policies=policies,
        summary={"early_years": 4, "benchmarks": {"lower": 1000}},
    )
    cube = in_memory(study)
    cube["catch"][2] = 1.001 * cube["catch"][0].values[::-1]  # a gain far below its noise
    write_tables(nerka.summarize(study, cube), TABLES, folder)
    return Run(folder, study, [TABLES]), cube


def change(values, years):
    now, less = (values.sel(policy=p).isel(year=years).mean().item() for p in ("now", "less"))
    return f"{abs(less / now - 1):.1%}"


def test_the_gain_its_cost_and_who_bears_it_are_the_cubes(rebuilding):
    run, cube = rebuilding
    brief, catch = briefing([overview(run)]), cube["catch"]
    assert brief[GAIN].startswith(
        f"\u201cFish less\u201d catches the most in the long run: {change(catch, slice(26, None))}"
    )
    assert f"catches {change(catch, slice(4))} less in the first 4 years" in brief[COST]
    fleet = change(cube["sector_catch"].sel(sector="fleet"), slice(4))
    assert f"at first for fleet (-{fleet}); and in the long run for none" in brief[BEARERS]
    assert brief[TRUST].startswith("This study does not test its model")


def test_each_part_has_the_cubes_means_by_horizon(rebuilding):
    run, cube = rebuilding
    table = run.as_written("part_horizons")
    series = {
        ("sector", "catch"): cube["sector_catch"],
        ("stock", "escapement"): cube["escapement"],
        ("stock", "below_lower"): cube["escapement"] < 1000,
        ("stock", "lost"): cube["escapement"] < 1,
    }
    assert len(table) == 3 * 2 * 5
    for row in table.itertuples():
        years = slice(2025, 2028) if row.horizon == "early" else slice(2051, 2084)
        own = series[row.kind, row.quantity].sel({row.kind: row.name, "year": years})
        means = own.mean(("replicate", "year")).sel(policy=[row.policy, "now"])
        np.testing.assert_allclose([row.policy_mean, row.baseline_mean], means, rtol=1e-5)


def test_the_page_opens_in_a_boards_words(rebuilding):
    run = rebuilding[0]
    aside = "1997 lacks an age."
    about = {"warnings": [aside], "asides": [aside], "files": [], "notes": [], "study": ""}
    page = render(run, finding(run), [], about)
    first, _, rest = page.partition("<body>")[2].partition("<nav")
    assert "<h1>Should we &lt;i&gt;ease&lt;/i&gt; off?</h1>" in first
    assert "proposal. Allows 50% of the forecast." in first
    assert not re.search(r"Monte Carlo|replicate|Warning|\bnow\b", first)
    assert aside in rest
    assert aside in render(run, finding(run), [], about | {"asides": []}).partition("<nav")[0]


def test_only_a_difference_that_could_be_chance_is_marked(rebuilding):
    rows = {row[0]: row[1:3] for row in overview(rebuilding[0]).grids[0].rows}
    assert CLOSE not in "".join([*rows["As today"], *rows["Fish less"]])
    assert rows["alike"][1].startswith(CLOSE)


@pytest.mark.parametrize(
    ("study", "policy", "words"),
    [
        ("bristol-bay", "current_seg", "Goals of 4.965 million spawners in all for 6 stocks."),
        ("bristol-bay", "beg", "Kvichak: 50% of the run, at least 2 million, at most 10 million."),
        ("chinook-river", "capped", "Allows all of the forecast above 30,000, at most 35%"),
        ("chinook-river", "ramp", "goes from 0% at 15,000 to 45% at 70,000"),
    ],
)
def test_a_policy_is_described_from_its_terms(study, policy, words):
    loaded = nerka.load_study(study)
    assert words in what_it_does(loaded.policies[policy], loaded)


def test_new_words_simulate_nothing(project):
    words = ["title=Which?", "policies.low.label=Low", "policies.low.description=A low goal."]
    before, after = (plan_study(project.load(*own)).products for own in ((), words))
    assert {after[key].step for key in after.keys() - before.keys()} <= {"assemble"}


def test_what_all_policies_share_is_said_once_and_a_goal_past_the_record_is_named():
    study = nerka.load_study()
    [shared] = in_common(study)
    assert shared.startswith("Kvichak")
    assert "Kvichak" not in what_it_does(study.policies["beg"], study, [shared])
    largest = {"Egegik": 1.5e6, "Wood": 3e6, "Kvichak": 1}
    assert beyond_record(study.policies["tr_based"], largest) == "Egegik (1.50 million fish)"
    assert beyond_record(study.policies["proposed_seg"], largest) == ""


def brief_of(folder, rates, **keys):
    policies = rules(**{f"u{100 * rate:g}": {"rate": rate} for rate in rates})
    study = river_study(folder, policies=policies, **{"years": 40, "replicates": 30} | keys)
    write_tables(nerka.summarize(study, in_memory(study)), TABLES, folder)
    return briefing([overview(Run(folder, study, [TABLES]))])


def test_a_stock_collapses_only_if_it_falls(tmp_path):
    rising = {"Alder": stated(1.2, 1e-6, 0.3, start_escapement=500)}
    assert "risk to its stocks is not judged" in brief_of(tmp_path, [0, 0.1], stocks=rising)[RISK]
    falling = {"Alder": stated(sigma=0.1, start_escapement=15000)}
    said = brief_of(tmp_path, [0.4, 0.87], stocks=falling)[RISK]
    assert said.startswith("Alder collapses under u87:")


def test_a_stock_with_no_benchmark_is_not_cleared(tmp_path):
    stocks = {"Alder": stated(sigma=0.3), "Birch": stated(1.0, sigma=0.3)}
    summary = {"benchmarks": {"lower": {"stocks": {"Alder": 1000}}}}
    said = brief_of(tmp_path, [0.5, 0.55], stocks=stocks, summary=summary)[RISK]
    assert said.endswith("The study sets no bound for Birch.")


def test_a_clear_gain_is_named_though_a_larger_one_could_be_chance(tmp_path):
    said = brief_of(tmp_path, [0.5, 0.503, 0.705], stocks={"Alder": stated(sigma=0.6)})[GAIN]
    assert said.startswith("u50.3 has the largest clear gain")


def test_fewer_spawners_are_a_cost_and_a_late_repayment_is_not_called_never(tmp_path):
    stocks = {"Alder": stated(sigma=0.3)}
    assert "% fewer spawners" in brief_of(tmp_path, [0.3, 0.55], stocks=stocks)[COST]
    assert "not made up by 2044" in brief_of(tmp_path, [0.8, 0.4], stocks=stocks, years=20)[COST]
