"""Figures that need single years of the first replicates."""

from functools import cache, partial
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection

from nerka.analyses.comparison.findings import STOCKS
from nerka.analyses.comparison.settings import Study
from nerka.pipeline.stored import load_arrays
from nerka.report.canvas import (
    GREY,
    INK,
    INTERVALS,
    Picture,
    as_years,
    intervals,
    key_line,
    panels,
    shown_policies,
)
from nerka.report.results import EXAMPLES, Run, capital, records, unit_for
from nerka.settings.consistency import TOTAL
from nerka.settings.policies import TwoTierGoal
from nerka.summaries.slab import Slab

BINS = 36
_load = cache(load_arrays)


def _sample(run: Run[Study], policy: str, quantity: str) -> Any:
    """(replicate, year, stock), of the first replicates."""
    return _load(run.kept[policy] / "sample.npz")[quantity]


def _spread(quantity: str, run: Run[Study]) -> Picture:
    policies, stocks = shown_policies(run.study), run.study.labels["stock"]
    names, colours = (
        stocks + [TOTAL] * (len(stocks) > 1),
        [colour for colour, _ in policies.values()],
    )
    table = {
        (r["stock"], r["policy"]): r
        for r in records(run.rows("stock_quantiles", quantity=quantity))
    }
    unit = unit_for(row["q95"] for row in table.values())
    tops = [1.04 * max(table[name, p]["q95"] for p in policies) / unit.size or 1 for name in names]
    marks = (
        [[_goal_marks(run, name, policy) for policy in policies] for name in names]
        if quantity == "escapement"
        else []
    )
    for index, goals in enumerate(marks):
        tops[index] = max(
            [
                tops[index],
                *(min(1.04 * g / unit.size, 3 * tops[index]) for each in goals for g in each),
            ]
        )

    shapes: list[list[Any]] = [[] for _ in names]
    for place, policy in enumerate(policies):
        sample, read = _sample(run, policy, quantity) / unit.size, partial(_sample, run, policy)
        slab = Slab(run.study, 0, range(len(sample)), run.study.policies[policy], read, None)
        every = zip(names, [*np.moveaxis(sample, 2, 0), sample.sum(axis=2)], strict=False)
        by_stock = [values[:, slab.years(name)].ravel() for name, values in every]
        for values, top, outlines in zip(by_stock, tops, shapes, strict=False):
            counts, edges = np.histogram(values, BINS, (0, top))
            smooth = np.convolve(np.pad(counts, 1, mode="edge"), [1, 2, 1], "valid")
            outline = np.column_stack(
                [(edges[1:] + edges[:-1]) / 2, place - 0.7 * smooth / max(smooth.max(), 1)]
            )
            outlines.append([(0, place), *outline, (top, place)])

    legend = [key_line("Goal", marker="|", ms=10, mew=1.5, ls="")] if any(map(any, marks)) else []
    titles = [name if name != TOTAL else "All stocks" for name in names]
    figure, axes = panels(
        titles, x=f"{capital(quantity)}, {unit.name}", rows=list(policies), legend=legend
    )
    for index, (panel, name) in enumerate(zip(axes, names, strict=True)):
        panel.add_collection(
            PolyCollection(shapes[index], facecolors=colours, alpha=0.25, linewidths=0),
            autolim=False,
        )
        intervals(panel, [table[name, policy] for policy in policies], colours, unit.size)
        if marks and (
            points := [
                (g / unit.size, place) for place, each in enumerate(marks[index]) for g in each
            ]
        ):
            panel.plot(*np.transpose(points), "|", color=INK, ms=11, mew=1.3, zorder=4)
        panel.set_xlim(0, tops[index])
    return Picture(
        figure,
        STOCKS,
        f"{capital(quantity)} by stock and policy",
        f"{INTERVALS} Shading is the density.",
    )


def _goal_marks(run: Run[Study], stock: str, name: str) -> list[float]:
    policy = run.study.policies[name]
    goal = None if policy.function or policy.reestimate else policy.goals.get(stock)
    return (
        [goal.low, goal.high]
        if isinstance(goal, TwoTierGoal)
        else [goal]
        if isinstance(goal, float)
        else []
    )


def single_futures(run: Run[Study]) -> Picture:
    """The total catch of a few replicates, year by year."""
    policies = dict(list(shown_policies(run.study).items())[:5])
    catch = np.array([_sample(run, name, "catch")[:3].sum(axis=2) for name in policies])
    first = run.rows("horizons", horizon="early")["first_year"].iloc[0]
    years = first + np.arange(run.study.years)
    unit, low = unit_for(catch.ravel()), sorted(run.study.summary.low_catch)[-1:]
    legend = [key_line(name, colour) for name, (colour, _) in policies.items()]
    legend += [key_line("A bad year", GREY, ls=":")] * len(low)
    titles = [f"Future {index + 1}" for index in range(catch.shape[1])]
    figure, axes = panels(
        titles, x="Year", y=f"Catch, {unit.name}", legend=legend, across=1, height=1.35
    )
    for replicate, panel in enumerate(axes):
        for values, (colour, _) in zip(catch[:, replicate], policies.values(), strict=True):
            panel.plot(
                years,
                values / unit.size,
                color=colour,
                lw=1,
                marker="." if len(values) < 3 else "",
            )
        for threshold in low:
            panel.axhline(threshold / unit.size, color=GREY, ls=":", lw=1)
        panel.set_ylim(0, 1.05 * catch.max() / unit.size or 1)
        as_years(panel.xaxis)
    caption = "Every policy meets the same futures, so the lines rise and fall together."
    caption += " The first five policies are shown." * (len(run.study.policies) > 5)
    return Picture(figure, EXAMPLES, "Total catch in single futures", caption)


escapement, run, catch = (partial(_spread, name) for name in ("escapement", "run", "catch"))
