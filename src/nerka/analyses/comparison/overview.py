"""The first screen: what is being decided, what each policy does, and the trade-off."""

from collections.abc import Iterator
from typing import Any, cast

import pandas as pd

from nerka.analyses.comparison.horizons import horizon_row, repaid_year
from nerka.analyses.comparison.risks import collapses, stocks_at_risk
from nerka.analyses.comparison.settings import Study
from nerka.analyses.comparison.status import absent_lines
from nerka.errors import listing
from nerka.report.changes import CLOSE_MEANS, is_clear, made_up, marked, percent_change
from nerka.report.policies import beyond_record, in_common, what_it_does
from nerka.report.results import (
    RISK,
    TRUST,
    Finding,
    Grid,
    Run,
    Section,
    amount,
    records,
    years,
)

SECTION = Section(0, "decision", "The decision")
GAIN, COST, BEARERS = "What is gained", "What it costs", "Who bears it"
SLIGHT = 0.005  # of the baseline's catch
NOTABLE = 0.05  # of its spawners, or of a stock
MOST_NAMED = 3


def overview(run: Run[Study]) -> Finding:
    """It uses no term that a board would need explained."""
    study, first = run.study, horizon_row(run, run.study.baseline, "catch", "early")["first_year"]
    stocks = listing(study.stocks) if len(study.stocks) == 1 else f"{len(study.stocks)} stocks"
    start = f" from {first:.0f}" * bool(first > 1000)
    futures = f"{study.replicates:,} simulated future{'s' * (study.replicates > 1)}"
    futures += f" of {years(study.years)}"
    if len(study.policies) == 1:
        question = f"One policy for {stocks}{start}, tried in {futures}."
        brief, doubts = [], []
    else:
        question = (
            f"Which of {len(study.policies)} policies to use for {stocks}{start}. Each is tried in "
            f"the same {futures}, and set against {run.quoted(study.baseline)}."
        )
        question += " One future cannot tell a difference from chance." * (study.replicates == 1)
        focus = _in_focus(run)
        brief = [(GAIN, text) for text in _gains(run)]
        brief += [(COST, _cost(run, policy) + _other_costs(run, policy)) for policy in focus]
        brief += [(BEARERS, text) for policy in focus for text in _bearers(run, policy)]
        doubts = [(TRUST, text) for text in _extrapolations(run, focus[0])]
    risks = [(RISK, text) for text in stocks_at_risk(run)]
    brief = risks + brief if any(collapses(run)) else brief + risks
    if "backtest_summary" not in run.layouts:
        alone = ", or try other models" * (not study.scenarios)
        brief.append((TRUST, f"This study does not test its model on past years{alone}."))
    brief += doubts
    return Finding(SECTION, [question, *absent_lines(run)], [_table(run)], "all", brief=brief)


def _extrapolations(run: Run[Study], policy: str) -> Iterator[str]:
    if "fitted_broods" in run:
        largest = run["fitted_broods"].groupby("stock")["spawners"].max().to_dict()
        if beyond := beyond_record(run.study.policies[policy], cast(dict[str, float], largest)):
            yield (
                f"{run.quoted(policy)} asks for more spawners than any fitted brood had at "
                f"{beyond}, so its result there is an extrapolation."
            )


def _table(run: Run[Study]) -> Grid:
    study, baseline = run.study, run.study.baseline
    columns = {
        ("catch", "early"): f"Catch, first {run.early_years}",
        ("catch", "long_run"): "Catch, long run",
    }
    late = horizon_row(run, baseline, "catch", "long_run")
    caption = f"Yearly means. The long run is {late['first_year']:.0f}-{late['last_year']:.0f}"
    if study.prices:
        columns["exvessel_revenue", "long_run"] = "Revenue, long run"
        caption += f". Revenue is what harvesters are paid, in {run.currency}"
    for low in filter(run.is_share, run.headline_quantities):
        columns[low, "long_run"] = "Bad years, long run"
        caption += f". A bad year has a catch under {amount(max(study.summary.low_catch))}"
    if run.risk:
        columns[run.risk, "long_run"] = "Number of stocks at risk, long run"
        state = run.name_of(run.risk).removeprefix("number of stocks ")
        caption += (
            f". Those at risk are {state if study.summary.benchmarks else 'without spawners'}"
        )

    def cell(policy: str, quantity: str, horizon: str) -> str:
        row = horizon_row(run, policy, quantity, horizon)
        if pd.isna(mean := row["policy_mean"]):
            return "n/a"
        if run.is_share(quantity) or quantity == run.risk:
            return marked(row, f"{mean:.1%}" if run.is_share(quantity) else f"{mean:.2f}")
        is_relative = policy != baseline and row["baseline_mean"] >= 1
        return marked(row) if is_relative else amount(mean, "").strip()

    policies = list(dict.fromkeys([baseline, *study.policies]))
    if shared := in_common(study):
        caption = f"In every policy: {' '.join(shared)} {caption}"
    return Grid(
        caption + f". {CLOSE_MEANS}" * (len(policies) > 1),
        ["Policy", *columns.values()],
        [[policy, *(cell(policy, *column) for column in columns)] for policy in policies],
        [
            f"{own.description.rstrip('.')}. " * bool(own.description)
            + what_it_does(own, study, shared)
            for own in map(study.policies.__getitem__, policies)
        ],
    )


def _ranked(run: Run[Study], quantity: str, horizon: str = "long_run") -> list[dict[str, Any]]:
    """The rows of all but the baseline, best first."""
    rows = run.rows("horizons", quantity=quantity, horizon=horizon)
    less_is_better = run.is_share(quantity) or quantity == run.risk
    others = rows[rows["policy"] != run.study.baseline]
    return records(others.sort_values("difference", ascending=less_is_better, kind="stable"))


def _gainers(run: Run[Study]) -> dict[str, dict[str, Any]]:
    """By quantity: the row of the best policy of those that clearly beat the baseline."""
    found = {}
    for quantity in filter(None, [*run.headline_quantities, run.risk]):
        sign = -1 if run.is_share(quantity) or quantity == run.risk else 1
        for row in reversed(_ranked(run, quantity)):
            if is_clear(row) and sign * row["difference"] > 0:
                found[quantity] = row
    return found


def _in_focus(run: Run[Study]) -> list[str]:
    """The policy that gains most, or else the nearest to it; and the one that costs most."""
    best = next(iter(_gainers(run).values()), _ranked(run, "catch")[0])
    dearest = _ranked(run, "catch", "early")[-1]
    return list(dict.fromkeys([best["policy"], *[dearest["policy"]] * _is_loss(dearest)]))


def _is_loss(row: dict[str, Any]) -> bool:
    return is_clear(row) and bool(-row["difference"] > SLIGHT * row["baseline_mean"])


def _gains(run: Run[Study]) -> Iterator[str]:
    gainers, baseline = _gainers(run), run.quoted(run.study.baseline)
    if "catch" not in gainers:
        yield f"No policy clearly catches more in the long run than {baseline}."
    last = None
    for quantity, row in gainers.items():
        who, last = "It" if row["policy"] == last else run.quoted(row["policy"]), row["policy"]
        own, base = row["policy_mean"], row["baseline_mean"]
        if quantity == run.risk:
            fewest = f"{own:.2f} on average, against {base:.2f}"
            yield f"{who} leaves the fewest stocks at risk: {fewest}."
        elif run.is_share(quantity):
            yield f"{who} has the fewest bad years: {own:.1%}, against {base:.1%}."
        else:
            verb = "catches the most in the long run" if quantity == "catch" else "earns the most"
            gain = f"{run.show(quantity, own)} a year, against {run.show(quantity, base)}"
            if row["difference"] < base:
                gain = f"{percent_change(row)[1:]} more"
                gain += f", or {amount(row['difference'])} a year" * (quantity == "catch")
            if row["policy"] != _ranked(run, quantity)[0]["policy"]:
                verb = f"has the largest clear gain in {run.name_of(quantity)}"
            yield f"{who} {verb}: {gain}{_rival(run, quantity, row['policy'])}."


def _rival(run: Run[Study], quantity: str, policy: str) -> str:
    rows = records(run.rows("policy_leaders", quantity=quantity, leader=policy, clear=False))
    return "".join(f" ({run.quoted(r['runner_up'])} is too close to call)" for r in rows)


def _cost(run: Run[Study], policy: str) -> str:
    early, late = (horizon_row(run, policy, "catch", when) for when in ("early", "long_run"))
    who, first = run.quoted(policy), run.early_years
    if not _is_loss(early):
        later = f", but {percent_change(late)[1:]} less in the long run" * _is_loss(late)
        return f"{who} has no clear loss of catch in the first {first}{later}."
    back = made_up(repaid_year(run, policy), late["last_year"])
    return (
        f"{who} catches {percent_change(early)[1:]} less in the first {first}, or "
        f"{amount(-early['difference'])} a year, which on average is {back}."
    )


def _other_costs(run: Run[Study], policy: str) -> str:
    """In the long run: spawners, and stocks at risk."""
    spawners, costs = horizon_row(run, policy, "escapement", "long_run"), []
    if _is_loss(spawners) and -spawners["difference"] > NOTABLE * spawners["baseline_mean"]:
        costs.append(f"{percent_change(spawners)[1:]} fewer spawners")
    risk = horizon_row(run, policy, run.risk, "long_run") if run.risk else None
    if risk and is_clear(risk) and risk["difference"] > NOTABLE:
        costs.append(
            f"{risk['policy_mean']:.2f} stocks at risk, against {risk['baseline_mean']:.2f}"
        )
    return f" In the long run it leaves {' and '.join(costs)}." * bool(costs)


def _bearers(run: Run[Study], policy: str) -> Iterator[str]:
    table = run.rows("part_horizons", policy=policy, quantity="catch")
    if len(set(zip(table["kind"], table["name"], strict=True))) < 2:
        return

    def losers(horizon: str) -> str:
        rows = records(table[table["horizon"] == horizon].sort_values("difference"))
        named = (f"{r['name']} ({percent_change(r)})" for r in rows if _is_loss(r))
        return listing(named, MOST_NAMED)

    early, late = losers("early"), losers("long_run")
    if early or late:
        yield (
            f"Under {run.quoted(policy)}, the catch falls at first for {early or 'none'}; and in "
            f"the long run for {late or 'none'}."
        )
    else:
        kinds = " or ".join(dict.fromkeys(table["kind"]))
        yield f"No {kinds} clearly loses under {run.quoted(policy)}."
