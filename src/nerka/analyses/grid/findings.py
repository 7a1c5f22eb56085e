"""What the grids of annual rules found."""

from typing import Any

from nerka.analyses.grid.settings import Study
from nerka.report.results import (
    Finding,
    Grid,
    Run,
    Section,
    best_row,
    capital,
    fish,
    groups,
    records,
)

SECTION = Section(70, "rules", "Annual harvest rules")
SECTORS = {"processor": "processors", "drift": "drift nets", "set": "set nets"}


def finding(run: Run[Study]) -> Finding:
    """The best annual rules, and the best capacities."""
    rows, near = [], run["policy_grid"]["relative_catch"] >= 0.9
    ranges = run.rows("yield_ranges", method="bayesian").set_index(["stock", "model"])
    for (stock, model), own in groups(run["policy_grid"], "stock", "model").items():
        best = best_row(own, "mean_catch")
        fixed: Any = ranges.loc[(stock, model)]
        rows.append(
            [
                str(stock),
                str(model),
                fish(best["floor"]),
                f"{best['rate']:g}",
                fish(best["mean_catch"]),
                fish(fixed["low"]),
                fish(fixed["high"]),
            ]
        )
    sentences = [
        f"{near.mean():.0%} of the {len(near):,} rules tried give at least 90% of their stock's "
        "greatest mean catch in the grid."
    ]
    grids = [
        Grid(
            "The rule with the most catch, and the fixed escapements that give 90% of the "
            "greatest yield, in fish",
            ["Stock", "Model", "Floor", "Rate", "Mean catch", "90% from", "90% to"],
            rows,
        )
    ]
    if "capacity" in run:
        table, rows = run["capacity"], []
        for (stock, model), own in groups(table, "stock", "model").items():
            tops = {sector: records(own[own[f"best_{sector}"]])[0] for sector in SECTORS}
            ceilings = [
                fish(top["ceiling"]) + " or more" * bool(top["ceiling"] == own["ceiling"].max())
                for top in tops.values()
            ]
            rows.append(
                [
                    str(stock),
                    str(model),
                    *ceilings,
                    *(f"{tops[s][f'{s}_permits']:,.0f}" for s in ("drift", "set")),
                ]
            )
        grids.append(
            Grid(
                "The capacity with the most net present value, in fish a year",
                ["Stock", "Model", *map(capital, SECTORS.values()), "Drift permits", "Set permits"],
                rows,
            )
        )
    return Finding(SECTION, sentences, grids, "all")
