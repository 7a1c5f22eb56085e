"""The figure of the scenarios."""

from nerka.analyses.decision.findings import SECTION
from nerka.analyses.decision.settings import Study
from nerka.report.canvas import Picture, heat, inches, panels, short, shown_policies
from nerka.report.results import Run, capital, is_share


def decision_table(run: Run[Study]) -> Picture:
    """Regret by policy and scenario."""
    policies, wanted = list(shown_policies(run.study)), run.headline_quantities
    scenarios = list(dict.fromkeys(run["decision_table"]["scenario"]))
    labels = [short(name, 22) for name in scenarios]
    slanted = inches(labels) * len(labels) > 6.5
    titles = [
        f"{capital(run.name_of(q))}: {'points above' if is_share(q) else '% below'} the "
        "scenario's best"
        for q in wanted
    ]
    figure, axes = panels(
        titles, x="Scenario", rows=policies, across=1, below=0.75 * inches(labels) * slanted
    )
    for panel, quantity in zip(axes, wanted, strict=True):
        column = "regret" if is_share(quantity) else "relative_regret"
        table = run.rows("decision_table", quantity=quantity).pivot(
            index="policy", columns="scenario", values=column
        )
        values = 100 * table.loc[policies, scenarios].fillna(0).to_numpy()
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
