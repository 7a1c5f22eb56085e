"""How far the model can be trusted, in plain words."""

import math
from collections.abc import Iterator
from typing import Any

from nerka.analyses.backtest.realism import AUTOCORRELATION, CORRELATION, CV, FEWEST_YEARS
from nerka.analyses.backtest.scores import ALL, MODEL, RECENT, STOCKS
from nerka.analyses.backtest.settings import Study
from nerka.errors import listing
from nerka.report.results import (
    TRUST,
    Finding,
    Grid,
    Run,
    Section,
    capital,
    figure,
    groups,
    records,
    years,
)
from nerka.settings.consistency import TOTAL
from nerka.settings.schema import BASE

SECTION = Section(15, "record", "The model against the record")
# Some sixty overlapping years cannot tell smaller departures from luck.
LEAST_INSIDE, MOST_INSIDE, MOST_BIAS = 0.65, 0.95, 0.15
_WORDS = {  # its name, and what futures with less and with more of it do
    CV: ("variability (CV)", "vary less", "vary more"),
    AUTOCORRELATION: ("persistence (autocorrelation)", "persist less", "persist more"),
    CORRELATION: ("correlation between stocks", "move together less", "move together more"),
}


def of_backtest(run: Run[Study]) -> Finding:
    """Whether the model would have beaten recent runs, and whether its intervals hold."""
    notes = [f"Of the backtest: {note}" for note in run["backtest_notes"]["note"]]
    table = run.rows("backtest_summary", years_ahead=ALL)
    scores = {(r["scenario"], r["method"], r["stock"]): r for r in records(table)}
    if not (own := scores.get((BASE, MODEL, TOTAL))):
        none = "The backtest had no year with every stock's run."
        return Finding(SECTION, notes or [none], brief=[(TRUST, none)])
    origins, cases = sorted(set(run["backtest"]["origin"])), run["backtest"]
    since = f"{len(origins)} past years, {origins[0]} to " * (len(origins) > 1)
    sentences = [
        f"From {since}{origins[-1]}, the model was fitted to "
        f"what was known then, and predicted the runs up to {years(cases['years_ahead'].max())} "
        f"ahead. The real total fell inside its 80% interval in {own['share_inside']:.0%} of "
        f"{own['cases']} cases, and its median was {_off(own['bias'])} on average."
    ]
    failures = list(_failures(own))
    for stock, words in ((TOTAL, "the total run"), (STOCKS, "each stock's run")):
        ours, rival = (scores.get((BASE, method, stock)) for method in (MODEL, RECENT))
        if ours and rival and (stock == TOTAL or len(run.study.stocks) > 1):
            verdict = "better" if ours["crps"] < rival["crps"] else "no better"
            text = f"predicts {words} {verdict} than the mean of the last five years does"
            sentences.append(f"It {text}: a score of {ours['crps']:.2f}, to {rival['crps']:.2f}.")
            failures += [f"it {text}"] * (verdict != "better")
    if (BASE, RECENT, TOTAL) not in scores:
        sentences.append("Too few runs came before the origins to compare it with recent runs.")
    totals = [r for (_, method, stock), r in scores.items() if (method, stock) == (MODEL, TOTAL)]
    if len({figure(row["crps"]) for row in totals}) > 1:
        best = min(totals, key=lambda row: row["crps"])
        sentences.append(
            f"Of the scenarios, {best['scenario']} has the best score for the total. A small "
            "difference can come of the choice of origins."
        )
    rows = [
        [
            scenario if method == MODEL else "Recent runs",
            figure(scores[scenario, method, STOCKS]["crps"]),
            figure(row["crps"]),
            f"{row['share_inside']:.0%}",
            f"{row['bias']:+.2f}",
        ]
        for (scenario, method, stock), row in scores.items()
        if stock == TOTAL
    ]
    header = ["Model", "Score, stocks", "Score, total", "Total inside 80%", "Bias"]
    caption = "The backtest. A score is the CRPS of the log run, and lower is better"
    warnings = [f"the model fails its backtest: {'; '.join(failures)}."] * bool(failures)
    brief = (
        f"Tried on past years, the model {'fails: see the warning' if failures else 'holds'}"
        f". The real run fell inside its 80% range in {own['share_inside']:.0%} of {own['cases']} "
        f"cases, and its predictions were {_off(own['bias'])} on average. That tests the "
        f"next {years(cases['years_ahead'].max())}, and not the long run."
    )
    grids = [Grid(caption, header, rows)]
    return Finding(SECTION, sentences + notes, grids, "all", warnings, brief=[(TRUST, brief)])


def _off(bias: float) -> str:
    return f"{abs(math.expm1(min(bias, 99))):.0%} too {'high' if bias > 0 else 'low'}"


def _failures(row: dict[str, Any]) -> Iterator[str]:
    if row["share_inside"] < LEAST_INSIDE:
        yield f"it is too sure, for its 80% interval held only {row['share_inside']:.0%} of totals"
    if row["share_inside"] > MOST_INSIDE and row["cases"] >= 40:
        yield f"it is too vague, for its 80% interval held {row['share_inside']:.0%} of totals"
    if abs(row["bias"]) > MOST_BIAS:
        yield f"its totals were {_off(row['bias'])}"


def of_realism(run: Run[Study]) -> Finding:
    """Whether the record could pass for one of the futures."""
    table = run.rows("realism", stock=TOTAL)
    if not (own := records(table[table["scenario"] == BASE])):
        return Finding(
            SECTION,
            [
                f"Fewer than {FEWEST_YEARS} years of every stock's run are there to compare with "
                "the futures, so their realism is not judged."
            ],
        )
    span = f"{own[0]['first_year']}-{own[0]['last_year']}"
    unlike = [_WORDS[r["statistic"]][1 + (r["record"] < r["q50"])] for r in own if not r["inside"]]
    *others, last = (_WORDS[r["statistic"]][0].partition(" (")[0] for r in own)
    names = f"{listing(others)} and {last}"
    text = f"the futures are unlike the record of {span}: their runs {' and '.join(unlike)}."
    fine = f"The runs of {span} could pass for one of the futures, in their {names}."
    rows = [["The record", *(f"{r['record']:.2f}" for r in own)]] + [
        [
            name,
            *(
                f"{r['q50']:.2f} ({r['q5']:.2f} to {r['q95']:.2f}){'' if r['inside'] else ' *'}"
                for r in records(rows)
            ),
        ]
        for name, rows in groups(table, "scenario").items()
    ]
    grid = Grid(
        f"The total run in {span}, and in as many years of the futures under "
        f"{run.quoted(run.study.baseline)}: their median and central 90%. "
        "A star marks a record outside that",
        ["", *(capital(_WORDS[r["statistic"]][0]) for r in own)],
        rows,
    )
    brief = capital(text) if unlike else f"The simulated runs vary as those of {span} did."
    sentences, warnings = [capital(text) if unlike else fine], [text] * bool(unlike)
    return Finding(SECTION, sentences, [grid], warnings=warnings, brief=[(TRUST, brief)])
