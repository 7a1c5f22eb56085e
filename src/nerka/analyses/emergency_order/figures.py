"""Figures of the experiment."""

from functools import partial

import numpy as np
from matplotlib.colors import TwoSlopeNorm

from nerka.analyses.emergency_order.findings import SECTION
from nerka.analyses.emergency_order.settings import Study
from nerka.report.canvas import Picture, heat, panels
from nerka.report.results import Run, figure, groups, unit_for


def _experiment(column: str, run: Run[Study]) -> Picture:
    settings = run.study.emergency_order
    assert settings is not None
    scenarios, unit = (
        groups(run["emergency_order"], "scenario"),
        unit_for(run["emergency_order"]["run"]),
    )
    of_goal = column == "escapement_mean"
    canvas, axes = panels(
        list(scenarios),
        x="Days by which the run is late",
        y=f"Run, {unit.name}",
        across=2,
        height=min(0.17 * len(settings.runs) + 0.3, 4),
    )
    reach = np.abs(run["emergency_order"][column]).max() or 1
    for panel, rows in zip(axes, scenarios.values(), strict=True):
        table = rows.pivot(index="run", columns="timing", values=column)
        values = table.to_numpy() / (settings.goal if of_goal else 1)
        shades = np.log2(np.maximum(values, 1e-3)) if of_goal else values / reach * 2
        texts = (
            [[f"{round(v, 1) + 0:.1f}" for v in row] for row in values]
            if len(table) <= 24
            else [[""]]
        )
        heat(panel, shades, texts, cmap="PuOr", norm=TwoSlopeNorm(0, -2.4, 2.4))
        for axis, labels in (
            (panel.xaxis, [f"{t:+g}" for t in table.columns]),
            (panel.yaxis, [f"{r / unit.size:g}" for r in table.index]),
        ):
            step = -(-len(labels) // 12)
            axis.set_ticks(range(0, len(labels), step), labels[::step])
    if of_goal:
        return Picture(
            canvas,
            SECTION,
            "Mean escapement as a multiple of the goal",
            f"The goal is {figure(settings.goal)} fish. Orange falls short of it, and "
            "purple exceeds it.",
        )
    return Picture(
        canvas,
        SECTION,
        "Selection on timing, in days",
        "How much later the fish that escape came than the run as a whole. Orange is earlier, "
        "and purple later.",
    )


emergency_order_escapement = partial(_experiment, "escapement_mean")
emergency_order_selection = partial(_experiment, "selection_days")
