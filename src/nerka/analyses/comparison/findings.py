"""Which policies do best, by how much, and how surely."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from nerka.analyses.comparison.horizons import by_horizon, early_costs
from nerka.analyses.comparison.settings import Study
from nerka.analyses.comparison.status import MOST_APART, absent_lines, status_grids, troubles
from nerka.errors import listing
from nerka.report.results import (
    Finding,
    Grid,
    Run,
    Section,
    amount,
    best_row,
    capital,
    figure,
    records,
)
from nerka.settings.schema import MOST_REPLICATES
from nerka.summaries.leaders import CLEAR
from nerka.summaries.scores import LOW_CATCH

COLLAPSED = 0.01
LARGEST_SHARE = 0.05  # of a mean, for one replicate
SECTION = Section(10, "policies", "How the policies compare")
STOCKS = Section(40, "stocks", "Stock by stock")


def mean_of(run: Run[Study], policy: str, quantity: str) -> float:
    """A policy's mean of a total, or its share of low years."""
    if quantity.startswith(LOW_CATCH):
        wanted = float(quantity.removeprefix(LOW_CATCH))
        return float(
            min(
                records(run.rows("low_catch", policy=policy)),
                key=lambda r: abs(r["threshold"] - wanted),
            )["mean"]
        )
    return float(run.rows("bay_summary", policy=policy, quantity=quantity)["mean"].iloc[0])


def finding(run: Run[Study]) -> Finding:
    """Which policies do best, by how much, and how surely."""
    study, summary = run.study, run["bay_summary"]
    sentences = [*_troubles(run), *(troubles(run) if study.has_status else ())]
    sentences += [_leader(run, q) for q in run.headline_quantities]
    sentences += [*early_costs(run), *absent_lines(run)]
    totals = [
        q
        for q in ("run", "catch", "wholesale_revenue", "exvessel_revenue")
        if q in set(summary["quantity"])
    ]
    low = [quantity for quantity in run.headline_quantities if run.is_share(quantity)]
    means = {q: [mean_of(run, policy, q) for policy in study.policies] for q in totals + low}
    size = run.unit_of("run", means["run"]).size
    scale = {1e6: "millions", 1e3: "thousands", 1: "units"}[size]
    first, last = summary["first_year"].iloc[0], summary["last_year"].iloc[0]
    caption = f"Yearly means for {first}-{last}, in {scale} of fish" + (
        f" and of {run.currency}" if run.currency else ""
    )
    header = ["Policy", *(capital(run.name_of(q).removesuffix(" revenue")) for q in totals)]
    if low:
        caption += (
            f". Bad years are the {run.name_of(low[0])}, over {last - study.years + 1}-{last}"
        )
    rows = [
        [
            policy,
            *(_cell(means[q][i] / size) for q in totals),
            *(f"{means[q][i]:.1%}" for q in low),
        ]
        for i, policy in enumerate(study.policies)
    ]
    grids = [Grid(caption, header + ["Bad years"] * len(low), rows)]
    if others := [policy for policy in study.policies if policy != study.baseline]:
        changes = [[policy, *(_change(run, policy, q) for q in totals + low)] for policy in others]
        caption = f"Change from {study.baseline}, with its Monte Carlo standard error"
        grids.append(Grid(caption, header + ["Bad years, points"] * len(low), changes))
        grids.append(by_horizon(run))
    grids += status_grids(run) if study.has_status else ()
    return Finding(SECTION, sentences, grids, "all", list(_unstable_means(run)))


def _unstable_means(run: Run[Study]) -> Iterator[str]:
    """A stock that has died out in most futures is said to collapse instead."""
    table = run["stock_quantiles"]
    most = max(LARGEST_SHARE, 10 / run.study.replicates)
    ruled = table[(table["largest_share"] > most) & (table["q50"] >= 1)]
    if len(ruled):
        worst = best_row(ruled, "largest_share")
        yield (
            f"the means of {listing(dict.fromkeys(ruled['stock']))} are ruled by rare futures: one "
            f"replicate makes {worst['largest_share']:.0%} of the mean {worst['quantity']} of "
            f"{worst['stock']} under {worst['policy']}. Go by the medians, or bound those futures "
            "with most_recruits or firmer priors."
        )


def _cell(value: float) -> str:
    return figure(value, 2) if 0 < value < 0.1 else f"{value:,.1f}"


def _troubles(run: Run[Study]) -> Iterator[str]:
    """What is to be known of each stock before any ranking."""
    runs = run.rows("stock_quantiles", quantity="run")
    runs = runs[(runs["q25"] <= COLLAPSED * runs["q97.5"]) & runs["stock"].isin(run.study.stocks)]
    if together := run.study.has_status and runs["stock"].nunique() > MOST_APART:
        names = ", ".join(sorted(set(runs["stock"])))
        policies = listing(dict.fromkeys(runs["policy"]), 4)
        yield (
            f"{names} collapse, each under one or more of {policies}: in a quarter of the years "
            f"or more, its run is under {COLLAPSED:.0%} of that of its best years."
        )
    for stock in run.study.labels["stock"]:
        if not together and (fallen := records(runs[runs["stock"] == stock])):
            yield (
                f"{stock} collapses under {listing(r['policy'] for r in fallen)}: in a quarter of "
                f"the years or more, its run is under {COLLAPSED:.0%} of that of its best years."
            )
        rows = records(run.rows("goal_attainment", stock=stock))
        if low := [r for r in rows if r["share_below_lower_bound"] > 0.5]:
            shares = listing(f"{r['share_below_lower_bound']:.0%} under {r['policy']}" for r in low)
            yield (
                f"{stock} is below its lower bound of {amount(low[0]['lower_bound'])} in most "
                f"years: {shares}."
            )


def _change(run: Run[Study], policy: str, quantity: str) -> str:
    row = run.rows("policy_comparison", policy=policy, quantity=quantity).iloc[0]
    if not (base := 1 if run.is_share(quantity) else row["baseline_mean"]) > 0 or pd.isna(
        row["difference"]
    ):
        return "n/a"
    error, ratio = row["standard_error"], row["policy_mean"] / base
    if not run.is_share(quantity):
        if ratio >= 10:
            return f"x{figure(ratio, 2)}"
        # The baseline's own mean is uncertain too (the delta method, for a ratio of means).
        own, theirs = (
            run.rows("bay_summary", policy=name, quantity=quantity)["standard_error"].iloc[0]
            for name in (policy, run.study.baseline)
        )
        error = np.sqrt(
            np.maximum(ratio * error**2 + (1 - ratio) * (own**2 - ratio * theirs**2), 0)
        )
    error = "" if pd.isna(error) else f" ({100 * error / base:.2f})"
    return f"{100 * row['difference'] / base:+.1f}{'' if run.is_share(quantity) else '%'}{error}"


def _leader(run: Run[Study], quantity: str) -> str:
    name, baseline = run.name_of(quantity), run.study.baseline
    if "policy_leaders" not in run:
        mean = "" if run.is_share(quantity) else "mean yearly "
        return (
            f"Under {baseline}, the {mean}{name} is "
            f"{run.show(quantity, mean_of(run, baseline, quantity))}."
        )
    row = run.rows("policy_leaders", quantity=quantity).iloc[0]
    best, second = row["leader"], row["runner_up"]
    value, base = mean_of(run, best, quantity), mean_of(run, baseline, quantity)
    most = f"lowest {name}" if run.is_share(quantity) else f"highest mean yearly {name}"
    if row["lead"] <= 0:
        equal = [p for p in run.study.policies if mean_of(run, p, quantity) == value]
        tied = list(dict.fromkeys([best, second, *equal]))
        return (
            f"{listing(tied[:-1])} and {tied[-1]} tie for the {most}: {run.show(quantity, value)}."
        )
    sentence = f"{best} has the {most}: {run.show(quantity, value)}"
    if best != baseline and (run.is_share(quantity) or not value < 2 * base):
        sentence += f", against {run.show(quantity, base)} under {baseline}"
    elif best != baseline:
        sentence += f", {value / base - 1:.1%} more than {baseline}"
    lead = f"{sentence}. Its lead over {second}, {run.show(quantity, row['lead'], change=True)},"
    if pd.isna(row["standard_error"]):
        return f"{lead} cannot be told from chance with one replicate."
    if row["clear"]:
        return f"{lead} is more than twice the Monte Carlo error."
    if row["lead"] <= CLEAR * row["posterior_error"]:
        return f"{lead} cannot be told from chance with so few posterior draws."
    if not row["replicates_needed"] <= MOST_REPLICATES:
        return f"{lead} is too small for any number of replicates to tell from chance."
    return (
        f"{lead} is within twice the Monte Carlo error; it would take about "
        f"{float(f'{row.replicates_needed:.2g}'):,.0f} replicates to tell them apart."
    )
