import re

import pytest

import nerka
from nerka.study import reference
from tests.support import ROOT, Project, case_of, cli


@pytest.fixture
def load(tmp_path):
    def load(text, *overrides):
        (tmp_path / "mine.yaml").write_text("extends: bristol-bay\n" + text)
        return nerka.load_study(tmp_path / "mine.yaml", overrides=overrides)

    return load


def test_extends_merges_mappings_and_null_removes(load):
    study = load("years: 40\npolicies:\n  beg: null\n  tr_based: {goals: {Wood: {high: 2e6}}}")
    assert (study.name, study.years, study.replicates) == ("mine", 40, 500)
    assert list(study.policies) == ["current_seg", "proposed_seg", "tr_based", "adopted_2015"]
    wood = study.policies["tr_based"].goals["Wood"]
    assert (wood.low, wood.high, wood.above_run) == (1.1e6, 2e6, 3.2e6)


def test_like_starts_from_another_policy_even_a_removed_one(load):
    study = load(
        "policies:\n  beg: null\n  b: {like: a, capacity: 2}\n  a: {like: beg, goals: {Egegik: 7}}"
    )
    assert study.policies["a"].capacity == 1.35
    assert study.policies["b"].capacity == 2
    assert study.policies["b"].goals["Egegik"] == 7
    assert study.policies["b"].goals["Wood"] == 1_550_000


def test_like_on_an_inherited_policy_starts_it_afresh(load):
    study = load("policies: {beg: {like: current_seg}}")
    assert study.policies["beg"].terms() == study.policies["current_seg"].terms()


def test_a_title_and_a_policys_words_are_not_passed_on(load):
    study = load("policies: {mine: {like: beg}}")
    assert study.policies["beg"].label == "Maximum-yield goals"
    assert (study.title, study.policies["mine"].label) == ("", None)
    assert study.policies["mine"].description == ""
    with pytest.raises(nerka.InputError, match="the policy beg is called that"):
        load("policies: {mine: {like: beg, label: maximum-yield GOALS}}")


@pytest.mark.parametrize("date", ["20 June", "june 20", "20th Jun", "20-Jun", "171"])
def test_a_date_is_its_day_of_the_year(load, date):
    assert load(f"season: {{first_day: {date}}}").season.first_day == 171


@pytest.mark.parametrize("date", ["31 June", "29 February", "6/7", "2025-06-20", "June", "20 Ju"])
def test_a_date_that_is_none_or_could_be_two_is_refused(load, date):
    with pytest.raises(nerka.InputError, match=r"season\.first_day"):
        load(f"season: {{first_day: {date}}}")


def test_setting_like_keeps_a_policys_own_settings(load):
    study = load(
        "policies: {a: {like: beg, capacity: 3}}",
        "policies.b.goals.Wood=5",
        "policies.b.like=beg",
        "policies.a.like=tr_based",
    )
    assert (study.policies["a"].capacity, study.policies["a"].goals) == (
        3,
        study.policies["tr_based"].goals,
    )
    assert study.policies["b"].goals == study.policies["beg"].goals | {"Wood": 5}


def test_a_users_folder_comes_before_a_bundled_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("init", "bristol-bay")
    Project(tmp_path / "bristol-bay").edit("replicates: 500", "replicates: 77")
    assert nerka.load_study("bristol-bay").replicates == 77


def test_a_goal_of_another_kind_replaces_the_inherited_one(load):
    study = load("policies: {tr_based: {goals: {Wood: {share_of_run: 0.3}, Kvichak: 4e6}}}")
    goals = study.policies["tr_based"].goals
    assert (goals["Wood"].share_of_run, goals["Wood"].max, goals["Kvichak"]) == (0.3, None, 4e6)


def test_overrides_reach_any_key(load):
    study = load(
        "",
        "replicates=1e3",
        "stocks.Wood.ages.1.2=0.45",
        'policies."a.b"={like: beg}',
        "policies.a.b.goals.Wood=5",
        "areas.Igushik Section.rates.Igushik=0.4",
        "processing.hiring=null",
    )
    assert study.replicates == 1000
    assert study.stocks["Wood"].ages["1.2"] == 0.45
    assert study.policies["a.b"].goals["Wood"] == 5
    assert study.areas["Igushik Section"].rates == {"Igushik": 0.4}
    assert study.processing.hiring is None


def test_yaml_is_read_as_version_1_2_with_merges(load):
    study = load("policies:\n  NO: &x {like: beg, capacity: 2}\n  2015: {<<: *x, capacity: 010}")
    assert study.policies["NO"].capacity == 2
    assert study.policies["2015"].capacity == 10


def test_paths_are_relative_to_the_file_that_names_them(project, tmp_path):
    child = tmp_path / "deeper" / "child.yaml"
    child.parent.mkdir()
    child.write_text("extends: ../study.yaml\nstocks: {Birch: {data: {file: own.csv}}}")
    stocks = nerka.load_study(child).stocks
    assert stocks["Alder"].data.file == str(tmp_path / "broods.csv")
    assert stocks["Birch"].data.file == str(tmp_path / "deeper" / "own.csv")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_study_reads_alike_in_any_encoding(tmp_path, encoding):
    text = "extends: bristol-bay\r\npolicies:\r\n  forêt: {like: beg}\r\n"
    (tmp_path / "s.yaml").write_bytes(text.encode(encoding))
    assert list(nerka.load_study(tmp_path / "s.yaml").policies)[-1] == "forêt"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("replicate: 5", "mine.yaml, line 2: replicate: unknown key. Did you mean 'replicates'?"),
        ("Seed: null", "Seed: unknown key. Did you mean 'seed'?"),
        ("seed: 1\nseed: 2", "line 3: seed: this key is repeated; it is also on line 2"),
        ("replicates: 0", "replicates: found 0. Give a number of at least 1"),
        ("replicates: 1e9", "replicates: found 1000000000.0. Give a number of at most 2,000,000"),
        ("replicates: true", "replicates: found true. Give a number"),
        ("years: 2.5", "years: found 2.5. Give a whole number"),
        ("years:", "years: it has no value"),
        ("years: [", "not valid YAML"),
        ("policies:\n\tbeg: null", "Indent with spaces"),
        ("format: 2", "Upgrade nerka"),
        ("a: &a [*a]", "alias"),
        ("seed: !!python/name:os.system x", "tag"),
        ("policies: {begg: null}", "policies.begg: null removes an inherited entry"),
        ("policies: {beg: {goals: {Egegick: 1}}}", "goals.Egegick: there is no stock 'Egegick'. Did you mean 'Egegik'?"),
        ("policies: {beg: {goals: {Wood: null}}}", "beg.goals: there is no goal for Wood"),
        ("policies: {beg: {goals: {Wood: -5}}}", "goals.Wood: found -5. Give a number of at least 0"),
        ("policies: {beg: {goals: {Wood: .nan}}}", "goals.Wood: found nan"),
        ("policies: {beg: {goals: {Wood: '1,100,000'}}}", "no commas"),
        ("policies: {beg: {goals: {Wood: {low: 1, hihg: 2}}}}", "Wood.hihg: unknown key. Did you mean 'high'?"),
        ("policies: {tr_based: {goals: {Wood: {low: 9e6}}}}", "low (9,000,000) is above high"),
        ("policies: {a: {like: bge}}", "policies.a.like: there is no policy 'bge'. Did you mean 'beg'?"),
        ("policies: {a: {like: b}, b: {like: a}}", "cycle: a -> b -> a"),
        ("policies: {BEG: {like: beg}}", "differ only in case"),
        ("areas: {Egegik: {rates: {Egegik: 1.2}}}", "areas.Egegik.rates.Egegik: found 1.2. Give a number of at most 1"),
        ("areas: {Egegik: {opens_when: {behind: [Egegik]}}}", "both ahead and behind"),
        ("areas: {Egegik: {opens_when: {ahead: [Togiak]}}}", "ahead: there is no stock 'Togiak'"),
        ("stocks: {Wood: {ages: {1.2: 0.3}}}", "stocks.Wood.ages: the shares sum to 0.85"),
        ("stocks: {Wood: {ages: {old: 0}}}", "'old' is not an age"),
        ("stocks: {Wood: {model: stated}}", "model 'stated' needs 'parameters'"),
        ("stocks: {Alagnak: {model: ricker}}", "'parameters: null'"),
        ("stocks: {Alagnak: {start_escapement: [1, 2]}}", "Give 6 numbers"),
        ("stocks: {Wood: {district: Nushagac}}", "Did you mean 'Nushagak'?"),
        ("stocks: {Wood: {timing: {peak_day: 18}}}", "peak_day: it is outside the season"),
        ("stocks: {Wood: {data: {file: gone.csv}}}", "gone.csv does not exist"),
        ("stocks: {Wood: {data: {stock: Wod}}}", "no stock 'Wod'. Did you mean 'Wood'?"),
        ("stocks: {Wood: {data: {columns: {recruit: x}}}}", "Did you mean 'recruits'?"),
        ("stocks: {Wood: {first_brood: 1995}}", "has 5 complete broods from 1995 to 2004, and the fit needs 12"),
        ("first_year: 2008", "has none for 2005-2007"),
        ("season: {last_day: 100}", "first_day (161) is above last_day (100)"),
        ("processing: {smoothing_days: 2}", "odd number"),
        ("processing: {order: [hg, canned]}", "list each product once"),
        ("processing: {mix: [{up_to_lb: 5}]}", "every tier but the last"),
        ("processing: null", "prices need 'processing.products'"),
        ("prices: {wholesale: {hg: null}}", "no price for hg"),
        ("summary: {baseline: x}", "summary.baseline: there is no policy 'x'"),
        ("summary: {burn_in_years: 100}", "leaves none of the 100 years"),
        ("stocks: {Wood: {data: {file: ~$broods.xlsx}}}", "does not exist"),
        ("stocks: {Wood: {priors: {a: {min: 9}}}}", "stocks.Wood: priors.a: it runs from 9 to 5"),
        ("stocks: {Wood: {priors: {a: {mean: 1}}}}", "priors.a: a normal needs 'mean', and 'sd'"),
        ("stocks: {Wood: {ages: {dirichlet: [1.2, 4.1]}}}", "has no age 4.1"),
        ("stocks: {Wood: {model: state-space}}", "needs a run table"),
        ("stocks: {Wood: {model: none}}", "stocks.Wood.model: a stock that is simulated needs a model"),
        ("policies: {beg: {goals: {Wood: {floor: -1, rate: 1}}}}", "goals.Wood.floor: found -1"),
        ("policies: {beg: {goals: {Wood: {rate: 1.1}}}}", "goals.Wood.rate: found 1.1"),
        ("policy_grid: {floors: [], rates: [1]}", "policy_grid.floors: it is empty"),
        ("policy_grid: {floors: [-5], rates: [1]}", "policy_grid.floors.0: found -5"),
        ("policy_grid: {floors: {first: 9, last: 1, step: 1}, rates: [1]}", "policy_grid.floors: first (9) is above last"),
        ("policy_grid: {floors: [0], rates: {first: 0, last: 2, step: 1}}", "policy_grid.rates: found 2"),
        ("policy_grid: {floors: [0], rates: [1], ceilings: [5]}", "needs 'economics'"),
        ("environment: {correlation: -0.5}", "environment.correlation: this is not a valid correlation matrix"),
        ("environment: {correlation: {Wood: {Egegik: 0.9, Naknek: 0.9}, Egegik: {Naknek: -0.9}}}", "not a valid correlation matrix"),
        ("environment: {correlation: {Wood: {Egegik: 0.9}, Egegik: {Wood: 0.1}}}", "differs from that of Egegik with Wood"),
        ("environment: {correlation: {Wood: {Egegik: 1.5}}}", "correlation.Wood.Egegik: found 1.5"),
        ("scenarios: {wet: {seed: 2}}", "scenarios.wet.seed: a scenario cannot change this"),
        ("scenarios: {wet: {stocks: {Wood: {travel: 2}}}}", "line 2: scenarios.wet.stocks.Wood.travel: unknown key"),
        ("scenarios: {wet: {prices: null}}", "not add or remove it"),
        ("search: {like: beg, vary: {Wood: {min: 1, max: 2}}, maximize: revenue}", "search.maximize: there is no quantity 'revenue'"),
        ("search: {like: beg, vary: {Wood: {high: {min: 1, max: 2}}}, maximize: catch}", "search.vary: at its min this is no goal: Wood.low"),
        ("execution: {scheduler: 'http://x'}", "Give threads, local"),
        ("years: 1000\nexecution: {block_replicates: 4000}", "Give at most 266"),
    ],
)  # fmt: skip
def test_bad_input_names_the_key_and_what_to_do(load, text, message):
    with pytest.raises(nerka.InputError, match=re.escape(message)):
        case_of(load(text))


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("replicates", "give KEY=VALUE"),
        ("replicates=0", "--set replicates=0: replicates: found 0"),
        ("execution.blocks=3", "--set execution.blocks=3: execution.blocks: unknown key"),
        (
            "stocks.Wood.ages.1.2=0.1",
            "--set stocks.Wood.ages.1.2=0.1: stocks.Wood.ages: the shares",
        ),
        ("processing.mix.0.up_to_lb=1", "is a list"),
    ],
)
def test_a_bad_override_is_named(load, setting, message):
    with pytest.raises(nerka.InputError, match=re.escape(message)):
        load("", setting)


def test_a_cycle_of_extends_is_shown(tmp_path):
    (tmp_path / "a.yaml").write_text("extends: b.yaml")
    (tmp_path / "b.yaml").write_text("extends: ./a.yaml")
    with pytest.raises(nerka.InputError, match=r"extends: .* a\.yaml -> b\.yaml -> a\.yaml"):
        nerka.load_study(tmp_path / "a.yaml")


@pytest.mark.parametrize(
    ("setting", "warning"),
    [
        ("stocks.Alagnak.start_escapement=[0, 0, 0, 0, 4e5, 4e5]", None),
        ("policies.beg.goals.Wood=1550", "policies.beg.goals.Wood: a hundred times"),
        (
            "stocks.Alagnak.parameters.b.mean=1420",
            "stocks.Alagnak.parameters.b.mean: a hundred times",
        ),
        ("policies.beg.goals.Alagnak=5e5", "no area opens on this stock"),
        ("stocks.Wood.priors.phi.min=0", "phi has no part in its model"),
        ("environment.timing={first_year: 2200, days: 3}", "begins after the last year"),
        (
            "scenarios.a.environment.timing={first_year: 2200, days: 3}",
            "scenarios.a.environment.timing: it begins after",
        ),
        ("environment.correlation=residuals", "it is 0 for Alagnak and Egegik"),
        (
            "stocks.Alagnak={ages: {1.2: 1, 1.3: null, 2.2: null, 2.3: null}, start_escapement: [0, 4e5, 0, 4e5]}",
            "",  # Its empty years are no years.
        ),
        (
            "stocks.Alagnak={ages: {1.2: 1, 1.3: null, 2.2: null, 2.3: null}, start_escapement: [9, 4e5, 4e5, 4e5], extinct_below: 50}",
            "a line starts under extinct_below",
        ),
        ("years=12", "fishery-wide means leave out 6"),
    ],
)
def test_a_likely_slip_draws_a_warning(load, setting, warning):
    usual = case_of(load("")).warnings
    new = [text for text in case_of(load("", setting)).warnings if text not in usual]
    assert [warning in text for text in new] == [True] * bool(warning)


def test_a_doubtful_brood_draws_a_warning_only_if_it_is_fitted(load):
    doubted = "stocks: {Wood: {data: {keep_totals: false}}}\n"
    assert "Wood 1999: these broods have a total" in case_of(load(doubted)).warnings[0]
    assert "Wood" not in " ".join(case_of(load(doubted, "fitting.last_brood=1996")).warnings)


def test_settings_with_nothing_to_act_on_draw_a_warning(project):
    settings = ["environment.shared_regimes=0.5", "manager.test_fishery={day: 180, sd: 0.2}"]
    settings += ["season.forecast_error={sd: 0.2}"]
    case = case_of(project.load(*settings, "policies.high.goals.Birch=2e4"))
    assert [text.split(":")[0] for text in case.warnings] == [s.split("=")[0] for s in settings]


def test_the_last_escapements_start_the_simulation(load):
    inputs = case_of(load(""))
    assert inputs.first_year == 2005
    assert inputs.start["Egegik"] == [1728e3, 1032e3, 969e3, 1036e3, 1152e3, 1290e3]
    assert inputs.start["Alagnak"] == [400e3] * 6


def test_the_schema_and_its_page_are_up_to_date():
    assert (ROOT / "config" / "study.schema.json").read_text() == reference.json_schema()
    assert (ROOT / "docs" / "study-reference.md").read_text() == reference.reference_page()


def test_init_writes_a_commented_study_that_stands_alone(tmp_path):
    cli("init", tmp_path / "my bay")
    file = tmp_path / "my bay" / "study.yaml"
    study, bundled = nerka.load_study(file), nerka.load_study("bristol-bay")
    assert "# To add a policy" in file.read_text()
    assert (study.name, study.policies) == ("my bay", bundled.policies)
    assert study.stocks["Wood"].data.file.startswith(str(tmp_path))
    assert case_of(study).fits == case_of(bundled).fits
    assert "already there" in cli("init", tmp_path / "my bay", expect=2).stderr


def test_studies_lists_and_check_validates():
    assert cli("studies").stdout.startswith("bristol-bay ")
    checked = cli("check", "bristol-bay")
    assert "bristol-bay is valid" in checked.stdout
    assert "Egegik: ricker-regime, fitted to 44 broods, 1956-1999" in checked.stderr
    assert "Did you mean 'bristol-bay'?" in cli("check", "bristolbay", expect=2).stderr
