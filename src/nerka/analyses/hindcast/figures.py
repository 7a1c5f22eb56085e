"""The figure of the hindcast."""

from nerka.analyses.hindcast.findings import SECTION
from nerka.analyses.hindcast.settings import Study
from nerka.report.canvas import Picture, one_to_one, panels
from nerka.report.results import Run, groups, unit_for


def hindcast(run: Run[Study]) -> Picture:
    """Simulated against counted escapement."""
    stocks, unit = groups(run["hindcast"], "stock"), unit_for(run["hindcast"]["observed"])
    canvas, axes = panels(
        list(stocks), x=f"Counted escapement, {unit.name}", y=f"Simulated escapement, {unit.name}"
    )
    for panel, rows in zip(axes, stocks.values(), strict=True):
        one_to_one(panel, rows["observed"] / unit.size, rows["simulated"] / unit.size)
    return Picture(
        canvas,
        SECTION,
        "The hindcast",
        "Each dot is a year. On the dashed line, the simulated manager matches the real one.",
    )
