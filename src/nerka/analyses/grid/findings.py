"""What the analyses of capacity, annual rules and emergency orders found."""

from typing import Any

from nerka.errors import listing
from nerka.report.results import (
    Finding,
    Grid,
    Run,
    amount,
    best_row,
    capital,
    fish,
    groups,
    records,
)
from nerka.settings.schema import BASE

SECTORS = {"processor": "processors", "drift": "drift nets", "set": "set nets"}


def capacity_choice(run: Run) -> Finding | None:
    """The capacity that suits each policy."""
    if "capacity_choice" not in run or run.study.capacity_choice is None:
        return None
    chosen = listing(
        f"{r['capacity']:g} for {r['policy']}"
        for r in records(run.rows("capacity_choice", chosen=True))
    )
    return Finding(
        [
            f"The capacity nearest to {run.study.capacity_choice.days_on_limits:g} days on limits "
            f"a season is {chosen}."
        ],
        [],
    )


def annual_rules(run: Run) -> Finding | None:
    """The best annual rules, and the best capacities."""
    if "policy_grid" not in run:
        return None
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
    return Finding(sentences, grids)


def optimal_catch(run: Run) -> Finding | None:
    """The shape of the best rule for each objective."""
    if "optimal_catch" not in run:
        return None
    sentences = []
    for objective, own in run["optimal_catch"].groupby("objective", sort=False):
        name, fished = str(objective).replace("_", " "), own[own["catch"] > 0]
        if fished.empty:
            sentences.append(f"For the most {name}, it never pays to fish.")
            continue
        last = own.iloc[-1]
        sentences.append(
            f"For the most {name}, fishing begins at a run of {amount(fished['run'].iloc[0])}. "
            f"At a run of {amount(last['run'])}, the catch is {amount(last['catch'])}."
        )
    return Finding(sentences, [])


def emergency_order(run: Run) -> Finding | None:
    """How far a daily manager misses the goal."""
    if "emergency_order" not in run or (settings := run.study.emergency_order) is None:
        return None
    table = run.rows("emergency_order", scenario=BASE)

    def case(row: Any) -> str:
        days = (
            f"{abs(row['timing']):g} days {'late' if row['timing'] > 0 else 'early'}"
            if row["timing"]
            else "on time"
        )
        return f"{amount(row['escapement_mean'])}, in a run of {amount(row['run'])} that is {days}"

    least, most = (best_row(table, "escapement_mean", least=end) for end in (True, False))
    sentence = (
        f"Against a goal of {amount(settings.goal)}, mean escapement ranges from {case(least)}, "
        f"to {case(most)}."
    )
    rows = [
        [fish(own["run"].iloc[0]), *map(fish, own["escapement_mean"])]
        for _, own in table.groupby("run")
    ]
    return Finding(
        [sentence],
        [
            Grid(
                "Mean escapement, by run and by days late",
                ["Run", *(f"{t:+g}" if t else "0" for t in sorted(set(table["timing"])))],
                rows,
            )
        ],
    )
