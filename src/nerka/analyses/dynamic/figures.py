"""The figure of dynamic programming."""

from nerka.analyses.dynamic.findings import SECTION
from nerka.analyses.dynamic.settings import Study
from nerka.report.canvas import COLOURS, DASHES, Picture, key_line, panels
from nerka.report.results import Run, capital, groups, unit_for


def optimal_catch(run: Run[Study]) -> Picture:
    """The best catch at each run, for each objective."""
    objectives, unit = (
        groups(run["optimal_catch"], "objective"),
        unit_for(run["optimal_catch"]["run"]),
    )
    styles = [{"colour": colour, "ls": dash} for colour, dash in zip(COLOURS, DASHES, strict=False)]
    legend = [
        key_line(capital(name.replace("_", " ")), **style)
        for name, style in zip(objectives, styles, strict=False)
    ]
    canvas, axes = panels(
        ["Small runs", "All runs"],
        x=f"Run, {unit.name}",
        y=f"Best catch, {unit.name}",
        legend=legend,
    )
    for panel, share in zip(axes, (0.2, 1), strict=True):
        for rows, style in zip(objectives.values(), styles, strict=False):
            own = rows[rows["run"] <= share * rows["run"].max()]
            panel.plot(
                own["run"] / unit.size,
                own["catch"] / unit.size,
                color=style["colour"],
                ls=style["ls"],
            )
    return Picture(
        canvas,
        SECTION,
        "The best catch at each run",
        "Each profit objective is at its own best capacity.",
    )
