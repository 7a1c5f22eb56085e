"""The fishery, rules and benchmarks of a study that `nerka init --annual` writes."""

from collections.abc import Collection
from typing import Any

ASSUMED = ["the forecast's error", "the error in meeting a target"]
COMMENTS: dict[tuple[str, ...], str] = {
    ("stocks",): "Counts are in fish. docs/study-reference.md lists every key.",
    ("fisheries",): (
        "PLACEHOLDER: how far the forecast of the summed run errs, and the catch misses its target."
        "\ndocs/fisheries.md shows how to add sectors, and more fisheries."
    ),
    ("policies",): (
        "Rules to compare. The escapement is the sum of each stock's Smsy by least squares, or "
        "failing that\nits median escapement. The rate is the stocks' past surplus over their "
        "recruits. The first is the baseline."
    ),
    ("summary",): (
        "A low catch is under half of the mean past surplus. "
        "Benchmarks are of each replicate's own curve."
    ),
}
BENCHMARKS = {"lower": {"s_gen": 1}, "upper": {"s_msy": 0.8}}
_LABELS = {"escapement": "Escapement goal", "fixed_rate": "Fixed rate", "ramp": "Rising rate"}
LEAST_RATE, MOST_RATE = 0.05, 0.8


def annual_fishery(stocks: Collection[str], goal: float, rate: float) -> dict[str, Any]:
    """`fisheries` and `policies`, for a summed escapement goal and a rate that the stocks bore."""
    name = next(name for name in ("river", "mainstem", "annual fishery") if name not in stocks)
    rate = round(min(max(rate, LEAST_RATE), MOST_RATE), 2)
    rules = {
        "escapement": {"escapement": goal, "max_rate": MOST_RATE},
        "fixed_rate": {"rate": rate},
        "ramp": {"rate": {goal / 2: 0, 2 * goal: rate}},
    }
    return {
        "fisheries": {name: {"forecast_error": {"sd": 0.3}, "outcome_cv": 0.1}},
        "policies": {p: {"label": _LABELS[p], "rules": {name: rule}} for p, rule in rules.items()},
    }
