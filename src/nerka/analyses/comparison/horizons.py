"""Tables of what each policy changes, first and in the long run, and for whom."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from nerka.analyses.comparison.settings import Study
from nerka.report.changes import CLOSE_MEANS, marked
from nerka.report.results import Grid, Run, capital, groups, records
from nerka.summaries.scores import DISCOUNTED


def horizon_row(run: Run[Study], policy: str, quantity: str, horizon: str) -> dict[str, Any]:
    """One row of `horizons`."""
    return run.keyed("horizons")[policy, quantity, horizon]


def repaid_year(run: Run[Study], policy: str) -> float:
    """The year from which its catch so far is no less than the baseline's, or NaN."""
    return float(run.keyed("payback")[policy, "catch"]["repaid_year"])


def by_part(run: Run[Study]) -> Iterator[Grid]:
    """Each district's and sector's change in catch, where there are several."""
    table = run.rows("part_horizons", quantity="catch")
    parts = groups(table[table["policy"] != run.study.baseline], "horizon")
    for own in parts.values() if len(groups(table, "kind", "name")) > 1 else ():
        rows = [[p, *map(marked, records(each))] for p, each in groups(own, "policy").items()]
        yield Grid(
            f"Change in catch from {run.quoted(run.study.baseline)} in "
            f"{own['first_year'].min():.0f}-{own['last_year'].max():.0f}, by "
            f"{' and '.join(dict.fromkeys(own['kind']))}",
            ["Policy", *(name for _, name in groups(own, "kind", "name"))],
            rows,
        )


def by_horizon(run: Run[Study]) -> Grid:
    """Each policy against the baseline."""
    study, rows = run.study, []
    value = "exvessel_revenue" if study.prices else "catch"
    for policy in (policy for policy in study.policies if policy != study.baseline):
        early, late = (horizon_row(run, policy, "catch", when) for when in ("early", "long_run"))
        present, repaid = horizon_row(run, policy, value, "discounted"), repaid_year(run, policy)
        rows.append(
            [
                policy,
                *map(marked, (early, late, present)),
                f"not by {late['last_year']:.0f}" if pd.isna(repaid) else f"{repaid:.0f}",
                f"{present['share_won']:.0%}",
            ]
        )
    caption = (
        f"Change from {run.quoted(study.baseline)} by horizon. "
        f"{capital(run.name_of(DISCOUNTED + value))}; the "
        "year from which its catch so far is no less; and the chance of a greater present value. "
        f"{CLOSE_MEANS}"
    )
    first = f"Catch, first {run.early_years}"
    return Grid(caption, ["Policy", first, "Long run", "Present value", "Repaid", "Chance"], rows)
