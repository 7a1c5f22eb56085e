"""What the experiment found."""

from typing import Any

from nerka.analyses.emergency_order.settings import Study
from nerka.report.results import Finding, Grid, Run, Section, amount, best_row, fish
from nerka.settings.schema import BASE

SECTION = Section(90, "experiment", "Management by emergency order")


def finding(run: Run[Study]) -> Finding:
    """How far a daily manager misses the goal."""
    settings = run.study.emergency_order
    assert settings is not None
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
        SECTION,
        [sentence],
        [
            Grid(
                "Mean escapement, by run and by days late",
                ["Run", *(f"{t:+g}" if t else "0" for t in sorted(set(table["timing"])))],
                rows,
            )
        ],
        "all",
    )
