"""The figure of the example season."""

import numpy as np

from nerka.analyses.season.settings import Study
from nerka.report.canvas import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Picture,
    as_dates,
    key_line,
    key_patch,
    panels,
)
from nerka.report.results import EXAMPLES, Run, capital, groups, unit_for


def one_season(run: Run[Study]) -> Picture:
    """Arrivals, openings, and counts against targets."""
    table, stocks = run["example_season"], groups(run["example_season"], "stock")
    unit = unit_for(table["count"])
    legend = [
        key_patch("Arrivals", GREY, 0.35),
        key_patch("Catch", ORANGE, 0.8),
        key_line("Count so far", BLUE),
        key_line("Target so far", ls="--"),
        key_patch("An area that takes it is open", BLUE, 0.12),
    ]
    figure, axes = panels(list(stocks), y=capital(unit.name), legend=legend)
    is_open = run["example_openings"].pivot(index="day", columns="area", values="open")
    for panel, (stock, own) in zip(axes, stocks.items(), strict=True):
        days, rates = (
            own["day"].to_numpy(),
            {name: area.rates.get(stock, 0) for name, area in run.study.areas.items()},
        )
        main = [name for name, rate in rates.items() if rate and rate >= max(rates.values()) / 2]
        edges = np.append(days, days[-1] + 1) - 0.5
        panel.stairs(
            is_open[main].any(axis=1).to_numpy(float),
            edges,
            fill=True,
            color=BLUE,
            alpha=0.12,
            transform=panel.get_xaxis_transform(),
        )
        for column, colour, alpha in (("arrivals", GREY, 0.35), ("catch", ORANGE, 0.8)):
            panel.stairs(own[column] / unit.size, edges, fill=True, color=colour, alpha=alpha)
        panel.plot(days, own["count"] / unit.size, color=BLUE)
        if own["target"].any():
            panel.plot(days, own["target"] / unit.size, color=INK, ls="--", lw=1)
        as_dates(panel.xaxis, days)
        panel.set_ylim(
            0, 1.06 * own[["arrivals", "catch", "count", "target"]].max().max() / unit.size or 1
        )
    title = (
        f"One season day by day: {table['year'].iloc[0]} in the first future, under "
        f"{run.quoted(table['policy'].iloc[0])}"
    )
    caption = (
        "Areas open when counts have reached their targets. The catch is before processing "
        "limits, and shading leaves out areas that only intercept the stock."
    )
    return Picture(figure, EXAMPLES, title, caption)
