"""Figures of the policies, from the tables."""

from typing import Any

import numpy as np

from nerka.analyses.comparison.findings import SECTION, STOCKS
from nerka.analyses.comparison.horizons import horizon_row
from nerka.analyses.comparison.settings import Study
from nerka.report.canvas import (
    GREY,
    INK,
    INTERVALS,
    Picture,
    intervals,
    key_line,
    panels,
    short,
    shown_policies,
)
from nerka.report.results import FISHERY, Run, amount, capital, groups, records
from nerka.settings.consistency import TOTAL


def _intervals_by(
    run: Run[Study], table: Any, key: str, x: str, size: float = 1
) -> tuple[Any, list[Any]]:
    """A panel for each value of `key`, with the policies down it."""
    policies = {
        name: style
        for name, style in shown_policies(run.study).items()
        if name in set(table["policy"])
    }
    parts = groups(table[table["policy"].isin(policies)], key)
    figure, axes = panels(
        ["All stocks" if label == TOTAL else str(label) for label in parts],
        x=x,
        rows=list(policies),
    )
    for panel, own in zip(axes, parts.values(), strict=True):
        intervals(panel, records(own), [colour for colour, _ in policies.values()], size)
    return figure, axes


def trade_off(run: Run[Study]) -> Picture:
    """What each policy earns, against how often it fails."""
    *_, gain, risk = run.headline_quantities
    policies = shown_policies(run.study)
    points = np.array(
        [
            [horizon_row(run, name, q, "long_run")["policy_mean"] for q in (risk, gain)]
            for name in policies
        ]
    )
    unit = run.unit_of(gain, points[:, 1])
    points /= [0.01, unit.size]
    legend = [
        key_line(name, colour, marker=marker, ls="") for name, (colour, marker) in policies.items()
    ]
    figure, [panel] = panels(
        [""],
        x=f"{capital(run.name_of(risk))}, %",
        y=f"Mean {run.name_of(gain)}, {unit.name}",
        legend=legend,
    )
    ordered = points[np.lexsort((-points[:, 1], points[:, 0]))]
    panel.plot(
        *ordered[ordered[:, 1] == np.maximum.accumulate(ordered[:, 1])].T, color=GREY, lw=1, ls="--"
    )
    for point, (colour, marker) in zip(points, policies.values(), strict=True):
        panel.plot(*point, marker, color=colour, ms=9, mec="white", mew=0.7)
    panel.margins(0.12)
    caption = (
        "Both are of the long run. Up and to the left is better. Where several policies are beaten "
        "by no other on both counts, a dashed line joins them."
    )
    return Picture(
        figure, SECTION, f"{capital(run.name_of(gain))} against the risk of a bad year", caption
    )


def catch_change(run: Run[Study]) -> Picture:
    """Paired changes in catch."""
    table = run["catch_change"]
    table = table if len(run.study.stocks) > 1 else table[table["stock"] != TOTAL]
    figure, axes = _intervals_by(
        run, table, "stock", f"Change in catch from {short(run.study.baseline)}, %"
    )
    for panel in axes:
        panel.axvline(0, color=GREY, lw=0.8, zorder=0)
    caption = f"Each year is compared with the same year of the same future. {INTERVALS}"
    return Picture(figure, STOCKS, f"Change in catch from {run.study.baseline}", caption)


def low_catch(run: Run[Study]) -> Picture:
    """How often the catch is low."""
    table = run["low_catch"].assign(title=lambda rows: "Under " + rows["threshold"].map(amount))
    figure, _ = _intervals_by(run, table, "title", "Years with so low a total catch, %", 0.01)
    return Picture(figure, FISHERY, "Years of low catch", INTERVALS.replace("years", "futures"))


def revenue(run: Run[Study]) -> Picture:
    """Mean revenue and days on limits."""
    study = run.study
    wanted = ["wholesale_revenue", "exvessel_revenue"] * bool(study.prices)
    wanted += ["days_on_limits"] * bool(study.processing and study.processing.daily_limit_lb)
    policies = shown_policies(study)
    tables = [
        run.rows("bay_summary", quantity=q).set_index("policy").loc[list(policies)] for q in wanted
    ]
    units = [run.unit_of(q, table["mean"]) for q, table in zip(wanted, tables, strict=True)]
    figure, axes = panels([capital(run.name_of(q)) for q in wanted], rows=list(policies), below=0.2)
    for panel, table, unit in zip(axes, tables, units, strict=True):
        spread = np.sqrt(table["mean_variance"].fillna(0)) / unit.size
        colours = [colour for colour, _ in policies.values()]
        panel.barh(
            range(len(table)),
            table["mean"] / unit.size,
            0.62,
            xerr=spread,
            color=colours,
            error_kw={"lw": 0.9, "ecolor": INK},
        )
        panel.set_xlim(left=0)
        panel.annotate(
            capital(unit.name),
            (0.5, 0),
            (0, -22),
            xycoords="axes fraction",
            textcoords="offset points",
            ha="center",
            va="top",
        )
    caption = "Bars are means. Lines are one standard deviation between years of the same future."
    return Picture(
        figure,
        FISHERY,
        " and ".join(
            ["Revenue"] * bool(study.prices) + ["days on limits"] * ("days_on_limits" in wanted)
        ).capitalize(),
        caption,
    )


def closures(run: Run[Study]) -> Picture:
    """Days closed, by area."""
    window = run.study.season.closure_window or run.study.season
    days = len(window.days)
    figure, axes = _intervals_by(
        run, run["closures"], "area", f"Days closed, of the {days} from {window.dates}"
    )
    for panel in axes:
        panel.set_xlim(-0.04 * days, 1.04 * days)
    return Picture(figure, FISHERY, "Closures by area", INTERVALS)


def district_revenue(run: Run[Study]) -> Picture:
    """Each district's earnings, or its catch if there are no prices."""
    quantity = "exvessel_revenue" if run.study.prices else "catch"
    table, name = run.rows("district_revenue", quantity=quantity), capital(run.name_of(quantity))
    unit = run.unit_of(quantity, table["q95"])
    figure, axes = _intervals_by(run, table, "district", f"{name}, {unit.name}", unit.size)
    for panel in axes:
        panel.set_xlim(left=0)
    return Picture(figure, FISHERY, f"{name} by district", INTERVALS)
