"""A policy's difference from the baseline, for a cell or a sentence.

Each takes a row of `horizons`, or of a table like it.
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from nerka.report.results import figure
from nerka.summaries.leaders import CLEAR

Row = Mapping[str, Any]
CLOSE = "\u2248"
CLOSE_MEANS = f"{CLOSE} marks a difference that is too close to call"


def is_clear(row: Row) -> bool:
    """Whether other futures and draws would give a difference of the same sign."""
    return bool(abs(row["difference"]) > CLEAR * row["standard_error"])


def percent_change(row: Row) -> str:
    """As a percentage of the baseline's mean; or if that would be in the hundreds, a multiple."""
    if not row["baseline_mean"] > 0 or pd.isna(row["difference"]):
        return "n/a"
    share = row["difference"] / row["baseline_mean"]
    return f"x{figure(1 + share, 2)}" if share >= 1 else f"{round(share, 3) + 0:+.1%}"


def marked(row: Row, text: str = "") -> str:
    """The percent change, or other `text`, with a mark if it could be chance."""
    text = text or percent_change(row)
    doubtful = text != "n/a" and row["difference"] and not is_clear(row)
    return f"{CLOSE} {text}" if doubtful else text


def made_up(repaid_year: float | None, last_year: float) -> str:
    """What becomes of an early loss. Nothing is known of the years after the last."""
    never = pd.isna(repaid_year)
    return f"not made up by {last_year:.0f}" if never else f"made up by {repaid_year:.0f}"
