"""What the goal analysis found."""

from typing import Literal

import pandas as pd

from nerka.analyses.goals.settings import Study
from nerka.errors import listing
from nerka.report.fits import fits_named
from nerka.report.results import (
    Finding,
    Grid,
    Run,
    Section,
    amount,
    capital,
    figure,
    fish,
    groups,
    records,
)

SECTION = Section(100, "goals", "Escapement goals")
_METHODS = {
    "msy_90": "90% of MSY at the point estimate",
    "eggers": "0.8 to 1.6 times Smsy",
    "given": "The goal under review",
}
_POINTS = {
    "s_msy": "Smsy",
    "s_msy_hilborn": "Smsy by Hilborn's approximation",
    "s_eq": "Seq",
    "s_max": "Smax",
    "s_gen": "Sgen",
    "msy": "MSY",
    "r_max": "Rmax",
    "u_msy": "Umsy",
    "u_lim": "Ulim",
}


def finding(run: Run[Study]) -> Finding | None:
    """Each stock's Smsy and goal ranges, and whatever should be known of them."""
    if "goal_ranges" not in run and "reference_points" not in run:
        return None
    settings, points = run.study.goal_analysis, run["reference_points"]
    points = points[points["regime"].isin(["", "weighted"])]
    s_msy = records(points[points["quantity"] == "s_msy"])
    few = len(run.study.stocks) == 1
    sentences = [
        f"Under {r['model']}, Smsy of {r['stock']} is {amount(r['q50'])} (95% interval "
        f"{fish(r['q2.5'])} to {fish(r['q97.5'])})."
        for r in s_msy
        if few and pd.notna(r["q50"])
    ]
    sentences += [
        f"Under {r['model']}, the goal of {fish(r['low'])} to {fish(r['high'])} for "
        f"{r['stock']} gives 90% of MSY with "
        f"a probability of {r['chance_at_low']:.2f} at its lower bound, and "
        f"{r['chance_at_high']:.2f} at its upper."
        for r in records(run.rows("goal_ranges", method="given"))
    ]
    sentences += [f"Reference points are of {settings.expectation} recruitment."] * bool(s_msy)
    for note, own in groups(run["goal_notes"], "note").items():
        sentences.append(
            f"{listing(dict.fromkeys(own['stock']))} "
            f"({listing(dict.fromkeys(own['model']))}): {note}"
        )

    def method(name: str) -> str:
        known = {"profile": f"90% of MSY with probability {settings.probability:g}"} | _METHODS
        return known.get(name, capital(name.replace("_", "s ")))

    ranges = run["goal_ranges"]
    ranges = (
        ranges
        if few
        else ranges[ranges["method"].isin(["profile", "msy_90", "given"]) | (not s_msy)]
    )
    rows = [
        [
            r["stock"],
            r["model"].replace("none", ""),
            method(r["method"]),
            fish(r["low"]) or "none",
            fish(r["high"]) or "none",
            figure(r["contrast"]),
        ]
        for r in records(ranges)
    ]
    width = 6 if ranges["contrast"].notna().any() else 5
    grids = [
        Grid(
            "Goal ranges, in fish",
            ["Stock", "Model", "Method", "Low", "High", "Contrast"][:width],
            [row[:width] for row in rows],
        )
    ]
    if s_msy:
        shown = records(points) if few else s_msy
        rows = [
            [
                r["stock"],
                r["model"],
                _POINTS.get(r["quantity"], r["quantity"]),
                *(fish(r[q]) for q in ("q2.5", "q50", "q97.5")),
            ]
            for r in shown
        ]
        grids.insert(
            0,
            Grid(
                f"Reference points, of {settings.expectation} recruitment",
                ["Stock", "Model", "Quantity", "2.5%", "Median", "97.5%"],
                rows,
            ),
        )
    if "model_comparison" in run:
        rows = [
            [
                r["stock"],
                r["model"],
                f"{r['ahead_difference']:.1f}",
                f"{r['ahead_difference_error']:.1f}",
                str(r["ahead_doubtful_broods"]),
            ]
            for r in records(run["model_comparison"])
        ]
        grids.append(
            Grid(
                "Each brood predicted from earlier broods, best model first",
                ["Stock", "Model", "Difference in elpd", "Its standard error", "Doubtful broods"],
                rows,
            )
        )
    printed: Literal["all", ""] = "" if run.study.simulated_stocks else "all"
    return Finding(SECTION, sentences, grids, printed, asides=_unstable(run))


def _unstable(run: Run[Study]) -> list[str]:
    unstable = run.rows("expected_yield", mean_unstable=True)
    if unstable.empty:
        return []
    autocorrelated = run.rows("reference_points", quantity="phi").merge(
        unstable[["stock", "model"]]
    )
    return [
        f"in expected_yield, the mean is unstable for {fits_named(unstable)}: a few draws can rule "
        "it. Use the median, q50, as the figures do"
        + (", or lower priors.phi.max." if len(autocorrelated) else ".")
    ]
