"""Figures of the grids of annual rules."""

import numpy as np

from nerka.analyses.grid.findings import SECTION, SECTORS
from nerka.analyses.grid.settings import Study
from nerka.report.canvas import (
    BLUE,
    COLOURS,
    DASHES,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    Picture,
    key_line,
    panels,
)
from nerka.report.results import Run, capital, groups, unit_for


def rule_contours(run: Run[Study]) -> Picture:
    """Yield and value over floors and rates."""
    grids, unit = (
        groups(run["policy_grid"], "stock", "model"),
        unit_for(run["policy_grid"]["floor"]),
    )
    lines = {"relative_catch": ("90% of the most catch", BLUE, "-")}
    styles = zip(SECTORS.items(), (ORANGE, GREEN, PINK), DASHES[1:], strict=True)
    for (sector, name), colour, dash in styles if run.study.economics else ():
        if run["policy_grid"][f"relative_npv_{sector}"].notna().any():
            lines[f"relative_npv_{sector}"] = (f"90% of the most value to {name}", colour, dash)
    legend = [key_line(label, colour, ls=dash) for label, colour, dash in lines.values()]
    canvas, axes = panels(
        [", ".join(key) for key in grids],
        x=f"Floor, {unit.name}",
        y="Harvest rate",
        legend=legend,
        across=2 if len(grids) > len(groups(run["policy_grid"], "stock")) else 3,
        height=1.7 if len(grids) > 2 else None,
    )
    for panel, rows in zip(axes, grids.values(), strict=True):
        for column, (_, colour, dash) in lines.items():
            surface = rows.pivot(index="rate", columns="floor", values=column).fillna(0)
            grid = (surface.columns / unit.size, surface.index, surface.to_numpy())
            if column == "relative_catch":
                panel.contourf(*grid, np.linspace(0, 1, 11), cmap="Blues", vmin=0, vmax=2.2)
            if grid[2].min() < 0.9 < grid[2].max():
                panel.contour(*grid, [0.9], colors=colour, linestyles=dash, linewidths=1.6)
    return Picture(
        canvas,
        SECTION,
        "Yield and value of each annual rule",
        "Each shade of blue is a further tenth of the greatest mean catch.",
    )


def capacity_curves(run: Run[Study]) -> Picture:
    """Net present value against capacity."""
    economics = run.study.economics
    assert economics is not None
    table, stocks = run["capacity"], groups(run["capacity"], "stock")
    models, fish = list(dict.fromkeys(table["model"])), unit_for(table["ceiling"])
    money = unit_for(
        table[[f"npv_{sector}" for sector in SECTORS]].to_numpy().ravel(), economics.currency
    )
    legend = [
        key_line(capital(name), colour)
        for name, colour in zip(SECTORS.values(), COLOURS, strict=False)
    ]
    legend += [key_line(model, GREY, ls=DASHES[i % 4]) for i, model in enumerate(models)]
    canvas, axes = panels(
        list(stocks),
        x=f"Capacity, {fish.name} a year",
        y=f"Net present value, {money.name}",
        legend=legend,
    )
    for panel, rows in zip(axes, stocks.values(), strict=True):
        for model, own in groups(rows, "model").items():
            for sector, colour in zip(SECTORS, COLOURS, strict=False):
                best = np.flatnonzero(own[f"best_{sector}"]).tolist()
                panel.plot(
                    own["ceiling"] / fish.size,
                    own[f"npv_{sector}"] / money.size,
                    color=colour,
                    ls=DASHES[models.index(model) % 4],
                    marker="o",
                    ms=4.5,
                    markevery=best,
                )
        panel.axhline(0, color=GREY, lw=0.6)
    return Picture(
        canvas,
        SECTION,
        "Value against capacity",
        "Each point of a curve has its own best floor and rate. Dots mark the best capacities.",
    )
