"""The figure of the references."""

import numpy as np

from nerka.analyses.references.findings import SECTION
from nerka.analyses.references.settings import Study
from nerka.report.canvas import Picture, one_to_one, panels
from nerka.report.results import Run, groups


def references(run: Run[Study]) -> Picture | None:
    """Ours against the published numbers."""
    if (table := run["reference_comparison"].dropna(subset="ours")).empty:
        return None
    # Quantiles of one quantity share a scale, and so a panel.
    table = table.assign(
        statistic=table["statistic"].str.replace(r"^q[\d.]+$", "quantiles", regex=True)
    )
    parts = groups(table, "reference", "statistic")
    sizes = [
        10.0 ** (3 * int(np.log10(max(rows["published"].abs().max(), 1)) // 3))
        for rows in parts.values()
    ]
    titles = [
        f"{name}: {what.replace('_', ' ')}"
        + (f" (x {size:.0e})".replace("e+0", "e").replace("e+", "e") if size > 1 else "")
        for (name, what), size in zip(parts, sizes, strict=True)
    ]
    canvas, axes = panels(titles, x="Published, in the units of the study's table", y="This run")
    for panel, rows, size in zip(axes, parts.values(), sizes, strict=True):
        one_to_one(panel, rows["published"] / size, rows["ours"] / size)
    return Picture(
        canvas,
        SECTION,
        "This run against the published numbers",
        "On the dashed line they agree.",
    )
