"""A stock in trouble is said in the headline, and briefly."""

import re

import nerka
from nerka.analyses.comparison.risks import stocks_at_risk
from nerka.analyses.comparison.settings import TABLES
from nerka.analyses.decision import findings as decision
from nerka.analyses.decision.settings import TABLES as DECISION_TABLES
from nerka.analyses.decision.tables import decision_tables
from nerka.report.results import RISK, Run, briefing
from nerka.settings.variants import scenario
from nerka.summaries.series import series_of
from nerka.tables import write_tables
from tests.simulation.rivers import river_study, rules, stated
from tests.support import in_memory


def headline(folder, productivities, rates):
    """Noiseless stocks are lost at any rate above 1 - exp(-a)."""
    study = river_study(
        folder,
        years=150,
        stocks={name: stated(a, extinct_below=50) for name, a in productivities.items()},
        policies=rules(**{f"u{rate}": {"rate": rate / 100} for rate in rates}),
        summary={"benchmarks": {"lower": 500}, "status_years": {"first_year": 2150}},
    )
    write_tables(nerka.summarize(study, in_memory(study)), TABLES, folder)
    return stocks_at_risk(Run(folder, study, [TABLES]))


def test_one_weak_stock_has_a_sentence_of_its_own(tmp_path):
    assert headline(tmp_path, {"Strong": 2, "Weak": 0.3}, [50, 0])[-1] == (
        "Weak is below its benchmark 'lower' in 100% of years under u50 (0% under u0). It has no "
        "spawners in 2174 in 100% of futures under u50 (0% under u0)."
    )


def test_nine_stocks_under_ten_policies_are_all_named_in_three_sentences(tmp_path):
    stocks = {f"S{i}": 0.3 if i < 3 else 1.2 if i < 8 else 3 for i in range(9)}
    said = headline(tmp_path, stocks, [50, 0, 5, 10, 15, 20, 30, 60, 70, 85])
    assert len(said) == 3
    assert len(" ".join(said).split()) < 140
    assert all(sorted(re.findall(r"S\d", text)) == list(stocks)[:8] for text in said)
    assert "3 of 9 under u50 (S0 100%, S1 100%, S2 100%), 0 under u0, 8 under u70." in said[1]


def test_a_stock_in_trouble_only_in_a_scenario_is_named(tmp_path):
    study = river_study(
        tmp_path,
        stocks={"Strong": stated(), "Hot": stated(river_mortality=0.1), "Weak": stated(-2)},
        summary={"benchmarks": {"lower": 2000}},
        scenarios={
            name: {"stocks": {"Hot": {"river_mortality": share}}}
            for name, share in (("warm", 0.9), ("cool", 0))
        },
    )
    totals = {}
    for name, own in (
        {"base": study} | {name: scenario(study, name) for name in study.scenarios}
    ).items():
        variables = {
            key: values.values[0] for key, values in in_memory(own).items() if key != "regime"
        }
        totals[name, "fixed"] = iter([series_of(study, variables, 2025, parts=True)])
    write_tables(decision_tables(study, totals, 2025), DECISION_TABLES, tmp_path)
    said = briefing([decision.finding(Run(tmp_path, study, [DECISION_TABLES]))])[RISK]
    assert said.endswith("are: Hot 100% (fixed in warm).")
