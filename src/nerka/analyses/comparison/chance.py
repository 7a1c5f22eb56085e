"""Whether each lead is more than Monte Carlo error."""

import numpy as np
import pandas as pd

from nerka.analyses.comparison.means import columns_of, mean_of
from nerka.analyses.comparison.settings import Study
from nerka.errors import listing
from nerka.report.changes import CLOSE
from nerka.report.results import Finding, Grid, Run, Section, figure
from nerka.settings.schema import MOST_REPLICATES
from nerka.summaries.leaders import CLEAR

SECTION = Section(65, "chance", "What is too close to call")


def of_chance(run: Run[Study]) -> Finding:
    """Each leader's margin, and each change with its error."""
    study, columns = run.study, columns_of(run)
    rows = [
        [policy, *(_change(run, policy, quantity) for quantity in columns)]
        for policy in study.policies
        if policy != study.baseline
    ]
    caption = (
        f"Change from {run.quoted(study.baseline)}, with its Monte Carlo standard error: how far "
        f"other futures and posterior draws would move it. Under {CLEAR} such errors, a change is "
        f"marked {CLOSE}. They say nothing of whether the model is right"
    )
    header = [name + ", points" * run.is_share(quantity) for quantity, name in columns.items()]
    sentences = [_leader(run, quantity) for quantity in run.headline_quantities]
    return Finding(SECTION, sentences, [Grid(caption, ["Policy", *header], rows)])


def _change(run: Run[Study], policy: str, quantity: str) -> str:
    row = run.rows("policy_comparison", policy=policy, quantity=quantity).iloc[0]
    if not (base := 1 if run.is_share(quantity) else row["baseline_mean"]) > 0 or pd.isna(
        row["difference"]
    ):
        return "n/a"
    error, ratio = row["standard_error"], row["policy_mean"] / base
    if not run.is_share(quantity):
        if ratio >= 2:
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
    row = run.rows("policy_leaders", quantity=quantity).iloc[0]
    best, second = row["leader"], row["runner_up"]
    value, base = mean_of(run, best, quantity), mean_of(run, baseline, quantity)
    most = (
        f"lowest {name}, over all years"
        if run.is_share(quantity)
        else f"highest mean yearly {name}"
    )
    if row["lead"] <= 0:
        equal = [p for p in run.study.policies if mean_of(run, p, quantity) == value]
        tied = [run.quoted(p) for p in dict.fromkeys([best, second, *equal])]
        return (
            f"{listing(tied[:-1])} and {tied[-1]} tie for the {most}: {run.show(quantity, value)}."
        )
    sentence = f"{run.quoted(best)} has the {most}: {run.show(quantity, value)}"
    if best != baseline and (run.is_share(quantity) or not value < 2 * base):
        sentence += f", against {run.show(quantity, base)} under {run.quoted(baseline)}"
    elif best != baseline:
        sentence += f", {value / base - 1:.1%} more than {run.quoted(baseline)}"
    margin = run.show(quantity, row["lead"], change=True)
    lead = f"{sentence}. Its lead over {run.quoted(second)}, {margin},"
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
