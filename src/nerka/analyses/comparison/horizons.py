"""What a policy costs in the first years, and whether that is repaid."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from nerka.analyses.comparison.settings import Study
from nerka.report.results import Grid, Run, capital, percent_change, records, years
from nerka.summaries.leaders import CLEAR
from nerka.summaries.scores import DISCOUNTED, EARLY

MOST_NAMED = 4
SLIGHT = 0.005  # of the baseline's catch


def _row(run: Run[Study], policy: str, quantity: str, horizon: str) -> dict[str, Any]:
    return records(run.rows("horizons", policy=policy, quantity=quantity, horizon=horizon))[0]


def _repaid(run: Run[Study], policy: str) -> float:
    return float(run.rows("payback", policy=policy, quantity="catch")["repaid_year"].iloc[0])


def early_costs(run: Run[Study]) -> Iterator[str]:
    """A sentence for each policy that clearly catches less at first, the dearest first."""
    rows = [
        row
        for row in records(run.rows("horizons", quantity="catch", horizon="early"))
        if -row["difference"] > max(SLIGHT * row["baseline_mean"], CLEAR * row["standard_error"], 0)
    ]
    for row in sorted(rows, key=lambda row: row["difference"])[:MOST_NAMED]:
        repaid, late = _repaid(run, row["policy"]), _row(run, row["policy"], "catch", "long_run")
        never = f"are not repaid in {years(run.study.years)}"
        yield (
            f"Against {run.study.baseline}, {row['policy']} changes the "
            f"{run.name_of(EARLY + 'catch')} by {percent_change(row)}, and that of the long run "
            f"by {percent_change(late)}. On average, the fish given up "
            f"{never if pd.isna(repaid) else f'are repaid by {repaid:.0f}'}."
        )
    if len(rows) > MOST_NAMED:
        yield f"{len(rows) - MOST_NAMED} more have a smaller early cost."


def by_horizon(run: Run[Study]) -> Grid:
    """Each policy against the baseline."""
    study, rows = run.study, []
    value = "exvessel_revenue" if study.prices else "catch"
    for policy in (policy for policy in study.policies if policy != study.baseline):
        early, late = (_row(run, policy, "catch", when) for when in ("early", "long_run"))
        present, repaid = _row(run, policy, value, "discounted"), _repaid(run, policy)
        rows.append(
            [
                policy,
                *map(percent_change, (early, late, present)),
                "never" if pd.isna(repaid) else f"{repaid:.0f}",
                f"{present['share_won']:.0%}",
            ]
        )
    caption = (
        f"Change from {study.baseline} by horizon. {capital(run.name_of(DISCOUNTED + value))}; the "
        "year from which its catch so far is no less; and the chance of a greater present value"
    )
    first = f"Catch, first {years(min(study.summary.early_years, study.years))}"
    return Grid(caption, ["Policy", first, "Long run", "Present value", "Repaid", "Chance"], rows)
