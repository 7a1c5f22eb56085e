"""The figure of the scenarios."""

from nerka.analyses.decision.findings import SECTION
from nerka.analyses.decision.settings import Study
from nerka.report.canvas import Picture, heat, inches, panels, short, shown_policies
from nerka.report.results import Run, capital


def decision_table(run: Run[Study]) -> Picture:
    """Regret by policy and scenario."""
    policies, wanted = (
        list(shown_policies(run.study)),
        [q for q in (*run.headline_quantities, run.risk) if q],
    )
    scenarios = list(dict.fromkeys(run["decision_table"]["scenario"]))
    labels = [short(name, 22) for name in scenarios]
    slanted = inches(labels) * len(labels) > 6.5
    ways = {q: "points above" if run.is_share(q) else "% below" for q in wanted} | {
        run.risk: "above"
    }
    titles = [f"{capital(run.name_of(q))}: {ways[q]} the scenario's best" for q in wanted]
    figure, axes = panels(
        titles, x="Scenario", rows=policies, across=1, below=0.75 * inches(labels) * slanted
    )
    for panel, quantity in zip(axes, wanted, strict=True):
        column = "relative_regret" if ways[quantity] == "% below" else "regret"
        table = run.rows("decision_table", quantity=quantity).pivot(
            index="policy", columns="scenario", values=column
        )
        values = (1 if quantity == run.risk else 100) * table.loc[policies, scenarios].fillna(
            0
        ).to_numpy()
        heat(
            panel,
            values,
            [[f"{v:.1f}" if v else "best" for v in row] for row in values],
            cmap="Oranges",
            vmin=0,
            vmax=1.2 * values.max() or 1,
        )
        panel.set_xticks(
            range(len(labels)),
            labels,
            **({"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if slanted else {}),
        )
        panel.set_xlim(-0.5, len(labels) - 0.5)
    return Picture(
        figure,
        SECTION,
        "Regret across scenarios",
        "Darker is worse. A robust policy is pale all along its row.",
    )
