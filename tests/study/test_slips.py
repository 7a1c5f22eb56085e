"""Slips that would change an answer unseen, and messages that name their real cause."""

import os
import warnings

import pytest

import nerka
from nerka.study.prepare import plan_study
from tests.support import ROOT, cli

BIRCH = """
stocks:
  Birch:
    model: stated
    parameters: {a: {mean: 1.5}, b: {mean: 150000}, sigma: {mean: 0.5}}
    start_escapement: 60000
    ages: {4: 1}
    timing: {peak_day: 190, peak_sd: 2, spread_days: 5}
"""
SHUT = "policies: {shut: {goals: {Alder: {rate: 0}}}}\n"
SEARCH = "search: {like: low, vary: {Alder: {min: 1e4, max: 1e5}}, maximize: catch}\n"
SHARE = "policies: {high: {goals: {Alder: {share_of_run: 0.4}}}}\n"
FUNCTION = "policies: {low: {function: {source: \"def goals(h): return {'Alder': 5e4}\"}}}\n"


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("", None),
        (SHUT, None),
        (SHUT + BIRCH + "areas: {Bay: {rates: {Birch: 0.6}}}", "Bay never closes on its account, and that changes the catch of Birch"),
        (SHUT + BIRCH + "scenarios: {a: {areas: {Bay: {rates: {Birch: 0.6}}}}}", "scenarios.a.policies.shut.goals.Alder: a stock with an annual rule"),
        (SHUT + BIRCH + "areas: {Mouth: {opens_when: {behind: [Alder]}, rates: {Birch: 0.6}}}", "Mouth never opens"),
        ("stocks: {Alder: {ages: {1.2: null, 1.3: null, 11: 0.1, 12: 0.9}}}", "A European age has a point, as in 1.1"),
        ("season: {last_day: 190}", "46% of its fish would come outside the season"),
        ("years: 28", "a burn-in of 26 leaves only 2 of the 28 years"),
        ("summary: {burn_in_years: 38}", "leaves only 2 of the 40"),
        ("years: 28\nsummary: {burn_in_years: 20}", None),
        ("summary: {low_catch: [1,250,500]}", "low_catch: 1 is a thousand times less"),
        ("season: {forecast_error: {sd: 0.8}}", "forecast_error: no goal depends on the forecast"),
        ("season: {forecast_error: {sd: 0.8}}\n" + SHARE, None),
        ("policies: {low: {capacity: 0.01}}", "low.capacity: 'processing' has no daily limit"),
        ("policies: {low: {capacity: 0.01}}\nprocessing: {pounds_per_fish: 5, daily_limit_lb: 9e4}", None),
        ("policies: {low: {reestimate: {every_years: 40}}}", "first review is after the last year"),
        ("policies: {high: {goals: {Alder: {share_of_run: 0.4}}, reestimate: {every_years: 3}}}", "no fixed goal to review"),
        ("stocks: {Alder: {observation_errors: {cv_catch: 0.3}}}", "it is for state-space"),
        ("scenarios: {a: {stocks: {Alder: {travel_days: 2}}}}", "scenarios.a: it is the same as the study"),
        (SEARCH, None),
        (SEARCH + FUNCTION, "search.vary.Alder: the function of low replaces this goal"),
    ],
)  # fmt: skip
def test_a_slip_draws_one_warning_and_a_sound_study_none(river, text, warning):
    found = plan_study(river(text)).cases[""]["warnings"]
    assert [warning in each for each in found] == [True] * bool(warning), found


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("summary: {low_catch: [62,500]}", "62,500 is several numbers. .* no thousands separator"),
        ("summary: {low_catch: [9000, 162,500]}", "162,500 is several numbers"),
        ("policy_grid: {floors: [20,000,40,000], rates: [1]}", "no thousands separator"),
        ("policies:\n  low: {goals: {Alder: 1,200,000}}", "line 3: policies.low.goals.Alder: the commas in 1,200,000"),
        ("areas: {Bay: {rates: {Alder: 0,5}}}", "commas in 0,5 .* a point for decimals"),
        ("stocks: {Alder: {timing: {peak_day: 7/4}}}", "such as 4 July, or its day of the year"),
        ("season: {last_day: 2026-07-30}", "such as 4 July, or its day of the year"),
        ("stocks:\n\u00a0\u00a0Alder:\n\u00a0\u00a0\u00a0\u00a0travel_days: 1", "line 3: it has a no-break space"),
        ("years:\u00a030", "line 2: it has a no-break space"),
        ("stocks:\n\tAlder: {travel_days: 1}", "Indent with spaces, not tabs"),
        ("policies:\n" + "".join(f"  p{i}: {{like: p{i + 1}}}\n" for i in range(1100)) + "  p1100: {like: low}", "the limit is 500"),
    ],
    ids=lambda value: value[:30],
)  # fmt: skip
def test_a_message_names_the_real_cause(river, text, message):
    with pytest.raises(nerka.InputError, match=message):
        river(text)


def test_what_is_only_unusual_is_read_as_it_is_meant(river):
    assert river("summary: {low_catch: [400,520,610]}").summary.low_catch == [400, 520, 610]
    assert river("summary: {low_catch: [62, 500]}").summary.low_catch == [62, 500]
    assert river("years:\t30\t# thirty\n\t\n\t# more\nseed: 4").years == 30
    named = river("policies: {0.50: {like: low}, 007: {like: 0.50}}\nsummary: {baseline: 0.50}")
    assert (named.baseline, list(named.policies)[2:]) == ("0.50", ["0.50", "007"])
    assert type(river("policies: {low: {capacity: 1.50}}").policies["low"].capacity) is float


def test_a_stray_byte_is_warned_of_and_any_name_serves_in_any_locale(tmp_path, capsys):
    text = (ROOT / "tests/study/one_river.yaml").read_text().replace("one-river", "Rivière")
    (tmp_path / "stray.yaml").write_bytes(text.encode() + b"# \xe9\n")
    nerka.load_study(tmp_path / "stray.yaml")
    assert "line 25: this is not UTF-8" in capsys.readouterr().err

    (tmp_path / "study.yaml").write_text(text)
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert cli("check", tmp_path, env=plain).stdout.startswith("Rivi\\xe8re is valid")
    assert "To compute" in cli("run", ".", "-n", env=plain, cwd=tmp_path).stdout


@pytest.mark.parametrize(
    ("setting", "part"),
    [
        ("manager.count_cv=0.5", "an error of forecast or count"),
        ("seed=2", "the seed"),
        ("stocks.Alder.parameters.a.mean=1", "a stock's model or data"),
        ("stocks.Alder.timing.peak_day=192", "the timing"),
        ("environment.productivity.x={first_year: 9, factor: 0.5}", "the environment"),
    ],
)
def test_futures_that_were_drawn_for_another_study_are_refused(river, setting, part):
    futures = nerka.draw_futures(river(), nerka.fit(river()))
    with pytest.raises(nerka.InputError, match=f"differs in {part}"):
        nerka.simulate(river("", setting), futures)


def test_futures_serve_other_policies_and_fits_of_another_study_are_warned_of(river):
    futures = nerka.draw_futures(river(), fits := nerka.fit(river()))
    nerka.simulate(river("", "policies.low.goals.Alder=5e4", "areas.Bay.rates.Alder=0.3"), futures)
    with pytest.raises(nerka.InputError, match="differs in 'count_error'"):
        nerka.simulate(river("", "manager.count_cv=0.5"), futures.drop_attrs())
    with warnings.catch_warnings(action="error"):
        nerka.draw_futures(river("", "seed=2"), fits)
    with pytest.warns(UserWarning, match="the fit of Alder is of other data, priors or parameters"):
        nerka.draw_futures(river("", "stocks.Alder.parameters.a.mean=1"), fits)


def warnings_of(name):
    return plan_study(nerka.load_study(name)).cases[""]["warnings"]


def test_the_offline_studies_draw_no_needless_warning():
    for name in ("bristol-bay", "emergency-order-2015", "harvest-policies-2006"):
        assert warnings_of(name) == []
    [warning] = warnings_of("bristol-bay-robustness")  # Alagnak has no data, and so no residuals.
    assert "correlation: too few shared broods, so it is 0 for Alagnak and" in warning
