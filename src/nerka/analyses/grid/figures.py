"""Figures of the hindcast, the references, annual rules and the emergency-order experiment."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.colors import TwoSlopeNorm

from nerka.analyses.grid.findings import SECTORS
from nerka.report.canvas import BLUE, COLOURS, GREY, ORANGE, Axes, Picture, heat, key_line, panels
from nerka.report.results import Run, capital, figure, groups, unit_for

DASHES = ("-", "--", "-.", ":")


def _one_to_one(panel: Axes, x: Any, y: Any) -> None:
    ends = [min(0, x.min(), y.min()) * 1.06, max(x.max(), y.max(), 0) * 1.06 or 1]
    panel.plot(ends, ends, color=GREY, lw=0.9, ls="--")
    panel.plot(x, y, "o", color=BLUE, ms=3.5, alpha=0.7, mew=0)
    panel.set(xlim=ends, ylim=ends)


def hindcast(run: Run) -> Picture | None:
    """Simulated against counted escapement."""
    if "hindcast" not in run:
        return None
    stocks, unit = groups(run["hindcast"], "stock"), unit_for(run["hindcast"]["observed"])
    canvas, axes = panels(
        list(stocks), x=f"Counted escapement, {unit.name}", y=f"Simulated escapement, {unit.name}"
    )
    for panel, rows in zip(axes, stocks.values(), strict=True):
        _one_to_one(panel, rows["observed"] / unit.size, rows["simulated"] / unit.size)
    return Picture(
        canvas,
        "hindcast",
        "The hindcast",
        "Each dot is a year. On the dashed line, the simulated manager matches the real one.",
    )


def references(run: Run) -> Picture | None:
    """Ours against the published numbers."""
    if (
        "reference_comparison" not in run
        or (table := run["reference_comparison"].dropna(subset="ours")).empty
    ):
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
        _one_to_one(panel, rows["published"] / size, rows["ours"] / size)
    return Picture(
        canvas,
        "references",
        "This run against the published numbers",
        "On the dashed line they agree.",
    )


def rule_contours(run: Run) -> Picture | None:
    """Yield and value over floors and rates."""
    if "policy_grid" not in run or min(run["policy_grid"][["floor", "rate"]].nunique()) < 2:
        return None
    grids, unit = (
        groups(run["policy_grid"], "stock", "model"),
        unit_for(run["policy_grid"]["floor"]),
    )
    lines = {"relative_catch": ("90% of the most catch", BLUE, "-")}
    if run.study.economics:
        lines["relative_npv_processor"] = ("90% of the most value to processors", ORANGE, "--")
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
        "rules",
        "Yield and value of each annual rule",
        "Each shade of blue is a further tenth of the greatest mean catch.",
    )


def capacity_curves(run: Run) -> Picture | None:
    """Net present value against capacity."""
    if "capacity" not in run or (economics := run.study.economics) is None:
        return None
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
        "rules",
        "Value against capacity",
        "Each point of a curve has its own best floor and rate. Dots mark the best capacities.",
    )


def optimal_catch(run: Run) -> Picture | None:
    """The best catch at each run, for each objective."""
    if "optimal_catch" not in run:
        return None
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
        "optimal",
        "The best catch at each run",
        "Each profit objective is at its own best capacity.",
    )


def _experiment(column: str, run: Run) -> Picture | None:
    if "emergency_order" not in run or (settings := run.study.emergency_order) is None:
        return None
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
            "experiment",
            "Mean escapement as a multiple of the goal",
            f"The goal is {figure(settings.goal)} fish. Orange falls short of it, and "
            "purple exceeds it.",
        )
    return Picture(
        canvas,
        "experiment",
        "Selection on timing, in days",
        "How much later the fish that escape came than the run as a whole. Orange is earlier, "
        "and purple later.",
    )


FIGURES = {
    f.__name__: f for f in (rule_contours, capacity_curves, optimal_catch, hindcast, references)
} | {
    "emergency_order_escapement": partial(_experiment, "escapement_mean"),
    "emergency_order_selection": partial(_experiment, "selection_days"),
}
