"""Rules, sectors and tables of draws: what is refused, what layers keep, and what reruns."""

import json
import re

import pytest

import nerka
from nerka.cube import portable
from nerka.settings.variants import scenario
from nerka.settings.writing import study_text
from nerka.study.prepare import plan_study
from tests.simulation.rivers import drawn, river_study, rules, stated
from tests.support import ROOT, case_of, cli

RAMP = {9000: 0, 17_000: 0.1, 132_000: 0.35}  # As text, these sort the other way.
SECTORS = {"food": {"need": 900}, "dogs": {"need": 500}, "upper": {"share": RAMP}, "nets": {}}
FISHERIES = {"sea": {}, "river": {"sectors": SECTORS}}
DRAWS = """stock,a,beta,sigma,phi
A,1,1e-4,0.5,0.2
A,1.1,1e-4,0.5,0.2
B,1,2e-4,0.4,0.3
B,2,2e-4,0.4,0.3
"""


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"river": {"rate": {9000: 0.3, 4000: 0}}}, r"line \d+: .*river.rate: .*4,000 comes after"),
        ({"river": {"rate": 40}}, r"line \d+: policies.p.rules.river.rate: found 40.* at most 1"),
        ({"river": [{"max_rate": {10: 1.2}}]}, r"policies.p.rules.river.0.max_rate.10: found 1.2"),
        ({"rivr": {"rate": 0.4}}, r"line \d+: policies.p.rules.rivr: there is no fishery.*river"),
        (
            {"river": [{"rate": 0, "to_year": 2029}, {"rate": 0.4, "from_year": 2032}]},
            r"policies.p.rules.river: no rule holds in 2030-2031",
        ),
        (
            {"river": [{"rate": 0, "from_year": 2030}, {"rate": 0.4}]},
            r"policies.p.rules.river: its rule number 1 never holds",
        ),
    ],
)
def test_a_faulty_rule_is_refused_at_its_place(tmp_path, given, message):
    with pytest.raises(nerka.InputError, match=message):
        case_of(river_study(tmp_path, policies={"p": {"rules": given}}))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("B,", "C,", r"stocks.B.draws.file: draws.csv has no draws of 'B'"),
        ("B,2,2e-4,0.4,0.3\n", "", r"draws.csv: the stocks have unequal rows: B has 1, against 2"),
        ("B,2,2e-4", "B,2,-2e-4", r"draws.csv, \w+ 5, column .*beta.*: -0.0002 is impossible"),
        ("A,1.1,1e-4,0.5", "A,1.1,1e-4,-0.5", r"draws.csv, \w+ 3, column .*sigma.*impossible"),
        ("0.4,0.3\nB", "0.4,1\nB", r"draws.csv, \w+ 4, column .*phi.*: 1 is impossible"),
        ("A,1.1,", "A,NA,", r"draws.csv, \w+ 3, column .*a.*: it is empty"),
        ("sigma", "sd", r"draws.csv: there is no column 'sigma'"),
    ],
)
def test_a_faulty_table_of_draws_is_refused_at_its_place(tmp_path, old, new, message):
    (tmp_path / "draws.csv").write_text(DRAWS.replace(old, new))
    with pytest.raises(nerka.InputError, match=message):
        case_of(river_study(tmp_path, stocks={"A": drawn(), "B": drawn()}))


def test_draws_of_several_kinds_are_never_pooled_in_silence(tmp_path):
    (tmp_path / "draws.csv").write_text(DRAWS.replace("stock", "river"))
    with pytest.raises(nerka.InputError, match=r"'river' tells its rows apart.*Head it 'stock'"):
        case_of(river_study(tmp_path, stocks={"A": drawn()}))
    (tmp_path / "draws.csv").write_text(
        "draw,stock,era,a,beta,sigma\n1,A,old,2,1e-4,0.5\n2,A,new,1,1e-4,0.5\n"
    )
    warnings = case_of(river_study(tmp_path, stocks={"A": drawn()})).warnings
    assert [text for text in warnings if "draws.csv" in text] == [
        "draws.csv: every row is used as a draw, whatever its 'era'."
    ]


def test_a_scenario_cannot_take_away_what_status_rests_on(tmp_path):
    with pytest.raises(nerka.InputError, match=r"scenarios.safe.stocks: with no floor left"):
        river_study(
            tmp_path,
            stocks={"Alder": stated(extinct_below=50)},
            fisheries={},
            policies={"none": {}},
            scenarios={"safe": {"stocks": {"Alder": {"extinct_below": 0}}}},
        )


def ramp_study(folder, *overrides, **keys):
    policies = rules(ramp={"rate": RAMP, "max_catch": 5e4}) | {"twin": {"like": "ramp"}}
    summary = {"benchmarks": {"low": 1000, "high": 4000}}
    values = {"fisheries": FISHERIES, "policies": policies, "summary": summary}
    return river_study(folder, *overrides, **values | keys)


def test_points_are_replaced_whole_by_any_layer(tmp_path):
    new = {20_000: 0.1, 100_000: 0.2}
    changed = {"fisheries": {"river": {"sectors": {"upper": {"share": new}}}}}
    ramp_study(tmp_path, scenarios={"treaty": changed})
    child = {"extends": "study.yaml", "policies": rules(twin={"rate": new})}
    (tmp_path / "child.yaml").write_text(json.dumps(child))
    for study in (
        nerka.load_study(tmp_path / "child.yaml"),
        nerka.load_study(tmp_path, overrides=[f"policies.twin.rules.river.rate={new}"]),
    ):
        ramp, twin = (policy.rules["river"] for policy in study.policies.values())
        assert list(ramp.rate.items()) == list(RAMP.items())
        assert (list(twin.rate.items()), twin.max_catch) == (list(new.items()), 5e4)
    there = scenario(study, "treaty")
    assert there.policies == study.policies
    assert list(there.sectors["river"]) == list(SECTORS)
    assert there.sectors["river"]["upper"].share == new


@pytest.mark.parametrize(
    "key",
    [
        "policies.ramp.rules.river.rate",
        "policies.twin.rules.river.rate",
        "fisheries.river.sectors.upper.share",
    ],
)
def test_one_point_cannot_be_set_in_place_of_them_all(tmp_path, key):
    with pytest.raises(nerka.InputError, match=f"{key} has points. Set them all"):
        ramp_study(tmp_path, f"{key}.17000=0.2")


def test_a_layer_that_names_every_entry_sets_their_order(tmp_path):
    swapped = {name: {} for name in ("dogs", "food", "upper", "nets")}
    study = ramp_study(
        tmp_path,
        "fisheries={river: {}, sea: {}}",
        "summary.benchmarks={least: 10, low: 1000, high: 4000}",
        "fisheries.river.sectors={upper: {sold: false}, food: {need: 800}}",
        scenarios={"swap": {"fisheries": {"river": {"sectors": swapped}}}},
    )
    assert list(study.fisheries) == ["river", "sea"]
    assert list(study.summary.benchmarks) == ["least", "low", "high"]
    assert list(study.sectors["river"]) == list(SECTORS)
    assert list(scenario(study, "swap").sectors["river"]) == list(swapped)
    assert not [w for w in case_of(study).warnings if "does nothing" in w]


def test_the_reports_copy_of_a_study_is_that_study(tmp_path):
    study = ramp_study(tmp_path, stocks={"Alder": stated(start_recruits={2020: 9000})})
    values = plan_study(study).published()["report"].arguments["study"]
    text = study_text(json.loads(json.dumps(values)), "")
    (tmp_path / "copy.yaml").write_text(text)
    copy = nerka.load_study(tmp_path / "copy.yaml")
    assert json.dumps(portable(copy.model_dump())) == json.dumps(portable(study.model_dump()))
    assert "{9000: 0, 17000: 0.1, 132000: 0.35}" in text


@pytest.mark.parametrize(
    ("setting", "steps"),
    [
        ("policies.twin.rules.river.max_catch=9e3", {"simulate"}),
        ("policies.twin.rules.river.rate={9000: 0, 17001: 0.1, 132000: 0.35}", {"simulate"}),
        ("fisheries.river.sectors={dogs: {}, food: {}, upper: {}, nets: {}}", {"simulate"}),
        ("stocks.Alder.river_mortality=0.1", {"simulate"}),
        ("fisheries.river.outcome_cv=0.1", {"draw_futures", "simulate"}),
        ("summary.benchmarks.low=1200", set()),
        ("summary.benchmarks={high: 4000, low: 1000}", set()),
        ("summary.benchmarks.low={s_gen: 1}", {"draw_futures", "simulate"}),
    ],
)
def test_an_edit_reruns_what_it_must_and_no_more(tmp_path, setting, steps):
    before, after = (plan_study(ramp_study(tmp_path, *each)).products for each in ([], [setting]))
    new = {product.step for key, product in after.items() if key not in before}
    assert new & {"fit", "draw_futures", "simulate", "summarize"} == steps | {"summarize"}


def test_a_search_varies_a_rules_numbers(tmp_path):
    schedule = [{"escapement": 7000}, {"from_year": 2030, "rate": RAMP, "max_rate": 0.3}]
    bounds = {
        "1.escapement": {"min": 1000, "max": 9000},
        "rate.rate3": {"min": 0.1, "max": 0.6},
        "rate.run2": {"min": 5000, "max": 50_000},
    }
    search = {"like": "p", "vary": {"river": bounds}, "maximize": "catch"}
    study = river_study(tmp_path, replicates=30, policies=rules(p=schedule), search=search)
    like = study.policies["p"]
    assert study.search.values_in(like) == [7000, 0.35, 17_000]
    for run, kept in ((20_000, 20_000), (6000, 9001)):
        first, second = study.search.candidate(like, [2500, 0.5, run]).rules["river"]
        assert (first.escapement, second.from_year, second.max_rate) == (2500, 2030, 0.3)
        assert list(second.rate.items()) == [(9000, 0), (kept, 0.1), (132_000, 0.5)]
    search["vary"]["river"] = {"rate.run4": bounds["rate.run2"]}
    with pytest.raises(nerka.InputError, match=r"search.vary.river: 'rate.run4' names a point"):
        river_study(tmp_path, replicates=30, policies=rules(p=schedule), search=search)


def test_init_writes_an_annual_study_with_no_timing(tmp_path):
    table = ROOT / "data" / "chinook_river.csv"
    assert "timing" not in cli("init", tmp_path, "--annual", "--data", table).stdout
    assert not re.search("timing|season|areas", (tmp_path / "study.yaml").read_text())
    study = nerka.load_study(tmp_path)
    assert not case_of(study).warnings
    # The curves that the table was made from have a summed Smsy of 25,500.
    assert study.policies["escapement"].rules["river"].escapement == pytest.approx(25_500, rel=0.25)
    assert study.needs_points


def test_the_example_draws_no_warning():
    assert not case_of(nerka.load_study("chinook-river")).warnings
