"""Scoring predicted runs against the real ones, beside the baseline of recent runs."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from nerka.analyses.backtest.record import Runs, as_array
from nerka.analyses.backtest.settings import BACKTEST_TABLES
from nerka.fitting.curves import Floats
from nerka.settings.consistency import TOTAL

MODEL, RECENT, STOCKS, ALL = "model", "recent_runs", "each stock", "all"
RECENT_YEARS = FEWEST_ERRORS = 5


class Prediction(NamedTuple):
    """Of some stocks, in the years after an origin."""

    scenario: str
    method: str
    origin: int
    runs: list[Floats]  # by year: (draw, stock)


def crps(draws: Floats, truth: Floats) -> Floats:
    """The continuous ranked probability score of each column (Gneiting and Raftery 2007)."""
    ordered, count = np.sort(draws, axis=0), len(draws)
    weights = (2 * np.arange(count) - count + 1) / count**2
    return np.asarray(np.abs(ordered - truth).mean(axis=0) - (weights[:, None] * ordered).sum(0))


def recent_runs(known: Runs, stocks: list[str], origin: int, years_ahead: int) -> list[Floats]:
    """By year ahead, (draw, stock): the mean log run of the last five years that are known.

    Its draws are that method's own past errors at the same lead, centred, a year at a time for
    all stocks. With too few of those there are no draws.
    """
    counted = [[int(year) for year in known.get(name, ())] or [origin] for name in stocks]
    first, last = min(map(min, counted)), min(map(max, counted))
    logs = pd.DataFrame(np.log(as_array(known, stocks, range(first, last + 1))))
    level = logs.rolling(RECENT_YEARS, 1).mean()
    level.iloc[: RECENT_YEARS - 1] = np.nan
    found = []
    for lead in range(origin + 1 - last, origin + 1 - last + years_ahead):
        errors = (logs.shift(-lead) - level).dropna()
        errors = errors if len(errors) >= FEWEST_ERRORS else errors[:0]
        found.append(np.exp((errors - errors.mean() + level.iloc[-1]).dropna().to_numpy()))
    return found


def backtest_tables(
    predictions: list[Prediction], runs: Runs, stocks: list[str]
) -> dict[str, pd.DataFrame]:
    """`backtest` and `backtest_summary`. The summary is of the cases that every method has."""
    rows = [row for each in predictions for row in _scored(each, runs, stocks)]
    table = pd.DataFrame(rows, columns=BACKTEST_TABLES["backtest"].columns)
    methods = len(table[["scenario", "method"]].drop_duplicates())
    cases = table[table.groupby(["origin", "year", "stock"])["crps"].transform("size") == methods]
    cases = cases.assign(
        share_inside=cases["observed"].between(cases["q10"], cases["q90"]),
        bias=np.log((cases["q50"] / cases["observed"]).astype(float)),
    )
    pooled = cases[cases["stock"] != TOTAL].assign(stock=STOCKS)
    cases = pd.concat([cases[cases["stock"] == TOTAL], pooled, cases[cases["stock"] != TOTAL]])
    cases = pd.concat([cases.assign(years_ahead=ALL), cases])
    grouped = cases.groupby(BACKTEST_TABLES["backtest_summary"].labels, sort=False)
    summary = grouped[["crps", "share_inside", "bias"]].mean().assign(cases=grouped.size())
    return {"backtest": table, "backtest_summary": summary.reset_index()}


def _scored(
    prediction: Prediction, runs: Runs, stocks: list[str]
) -> Iterator[Mapping[str, object]]:
    about = prediction._asdict()
    for ahead, draws in enumerate(prediction.runs, 1):
        if not len(draws):
            continue
        year = prediction.origin + ahead
        [truth] = as_array(runs, stocks, range(year, year + 1))
        # A run of under one fish counts as one.
        truth, draws = (np.append(v, v.sum(-1, keepdims=True), -1).clip(1) for v in (truth, draws))
        scores, quantiles = (
            crps(np.log(draws), np.log(truth)),
            np.quantile(draws, (0.1, 0.5, 0.9), 0),
        )
        for index in np.flatnonzero(np.isfinite(truth)):
            yield about | {
                "year": year,
                "stock": [*stocks, TOTAL][index],
                "years_ahead": ahead,
                "observed": truth[index],
                "crps": scores[index],
                **dict(zip(("q10", "q50", "q90"), quantiles[:, index], strict=True)),
            }
