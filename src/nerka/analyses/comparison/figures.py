"""Figures of the policies, from the tables."""

from typing import Any

import numpy as np

from nerka.analyses.comparison.findings import headline_quantities, mean_of
from nerka.analyses.search.settings import RECOMMENDED
from nerka.report.canvas import (
    BLUE,
    GREY,
    INK,
    INTERVALS,
    ORANGE,
    Picture,
    heat,
    inches,
    intervals,
    key_line,
    key_patch,
    panels,
    short,
    shown_policies,
)
from nerka.report.results import Run, amount, capital, groups, is_share, records, unit_for
from nerka.settings.consistency import TOTAL


def _intervals_by(run: Run, table: Any, key: str, x: str, size: float = 1) -> tuple[Any, list[Any]]:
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


def trade_off(run: Run) -> Picture | None:
    """What each policy earns, against how often it fails."""
    if "low_catch" not in run or len(run.study.policies) < 2:
        return None
    *_, gain, risk = headline_quantities(run)
    policies = shown_policies(run.study)
    points = np.array([[mean_of(run, name, q) for q in (risk, gain)] for name in policies])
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
        "Up and to the left is better. Where several policies are beaten by no other on both "
        "counts, a dashed line joins them."
    )
    return Picture(
        figure, "policies", f"{capital(run.name_of(gain))} against the risk of a bad year", caption
    )


def frontier(run: Run) -> Picture | None:
    """The search's candidates beside the study's policies."""
    if "frontier" not in run or (search := run.study.search) is None:
        return None
    table, gain = run["frontier"], search.maximize
    risk = next(
        iter([*search.against, *(q for q in search.constraints if q != gain)]),
        "catch" if gain != "catch" else "",
    )
    if risk not in table:
        return None
    across, up = (run.unit_of(q, table[q]) for q in (risk, gain))
    styles = {name: (name, *style) for name, style in shown_policies(run.study).items()} | {
        RECOMMENDED: (RECOMMENDED, INK, "*")
    }
    named = [
        row for row in records(table) if row["kind"] != "candidate" and row["policy"] in styles
    ]
    legend = [
        key_line(n, colour, marker=marker, ls="")
        for n, colour, marker in (styles[r["policy"]] for r in named)
    ]
    legend += [
        key_line("Other candidates", GREY, marker=".", ls=""),
        key_line("Frontier", GREY, lw=1),
    ]
    figure, [panel] = panels(
        [""],
        x=f"{capital(run.name_of(risk))}, {across.name}",
        y=f"{capital(run.name_of(gain))}, {up.name}",
        legend=legend,
    )
    front, others = (
        table[table["on_frontier"]].sort_values(risk),
        table[table["kind"] == "candidate"],
    )
    panel.plot(front[risk] / across.size, front[gain] / up.size, color=GREY, lw=1)
    panel.plot(others[risk] / across.size, others[gain] / up.size, ".", color=GREY)
    for row in named:
        _, colour, marker = styles[row["policy"]]
        bars = {
            "xerr": 2 * row[f"{risk}_change_se"] / across.size,
            "yerr": 2 * row[f"{gain}_change_se"] / up.size,
        }
        panel.errorbar(
            row[risk] / across.size,
            row[gain] / up.size,
            fmt=marker,
            color=colour,
            ms=14 if marker == "*" else 8,
            mec="white",
            mew=0.6,
            lw=1,
            **bars,
        )
    caption = (
        "All are judged in futures that the search never saw. Bars are twice the standard error "
        f"of the difference from {search.like}."
    )
    return Picture(figure, "search", "The frontier", caption)


def catch_change(run: Run) -> Picture | None:
    """Paired changes in catch."""
    if "catch_change" not in run:
        return None
    table = run["catch_change"]
    table = table if len(run.study.stocks) > 1 else table[table["stock"] != TOTAL]
    figure, axes = _intervals_by(
        run, table, "stock", f"Change in catch from {short(run.study.baseline)}, %"
    )
    for panel in axes:
        panel.axvline(0, color=GREY, lw=0.8, zorder=0)
    caption = f"Each year is compared with the same year of the same future. {INTERVALS}"
    return Picture(figure, "stocks", f"Change in catch from {run.study.baseline}", caption)


def low_catch(run: Run) -> Picture | None:
    """How often the catch is low."""
    if "low_catch" not in run:
        return None
    table = run["low_catch"].assign(title=lambda rows: "Under " + rows["threshold"].map(amount))
    figure, _ = _intervals_by(run, table, "title", "Years with so low a total catch, %", 0.01)
    return Picture(
        figure, "fishery", "Years of low catch", INTERVALS.replace("years", "replicates")
    )


def revenue(run: Run) -> Picture | None:
    """Mean revenue and days on limits."""
    study = run.study
    wanted = ["wholesale_revenue", "exvessel_revenue"] * bool(study.prices)
    wanted += ["days_on_limits"] * bool(study.processing and study.processing.daily_limit_lb)
    if "bay_summary" not in run or not wanted:
        return None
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
        "fishery",
        " and ".join(
            ["Revenue"] * bool(study.prices) + ["days on limits"] * ("days_on_limits" in wanted)
        ).capitalize(),
        caption,
    )


def closures(run: Run) -> Picture | None:
    """Days closed, by area."""
    if "closures" not in run:
        return None
    first, last = run["closures"]["first_day"].iloc[0], run["closures"]["last_day"].iloc[0]
    figure, axes = _intervals_by(
        run, run["closures"], "area", f"Days closed, of days {first} to {last} of the year"
    )
    for panel in axes:
        panel.set_xlim(-0.04 * (last - first + 1), 1.04 * (last - first + 1))
    return Picture(figure, "fishery", "Closures by area", INTERVALS)


def district_revenue(run: Run) -> Picture | None:
    """Each district's earnings, or its catch if there are no prices."""
    if "district_revenue" not in run or len(run.study.labels["district"]) < 2:
        return None
    quantity = "exvessel_revenue" if run.study.prices else "catch"
    table, name = run.rows("district_revenue", quantity=quantity), capital(run.name_of(quantity))
    unit = run.unit_of(quantity, table["q95"])
    figure, axes = _intervals_by(run, table, "district", f"{name}, {unit.name}", unit.size)
    for panel in axes:
        panel.set_xlim(left=0)
    return Picture(figure, "fishery", f"{name} by district", INTERVALS)


def capacity_choice(run: Run) -> Picture | None:
    """Days on limits against capacity."""
    if "capacity_choice" not in run or (settings := run.study.capacity_choice) is None:
        return None
    policies = shown_policies(run.study)
    legend = [key_line(name, colour, marker=marker) for name, (colour, marker) in policies.items()]
    figure, [panel] = panels(
        [""],
        x="Processing capacity, as a multiple of the study's",
        y="Days on limits a year",
        legend=legend,
        height=2.8,
    )
    for name, (colour, marker) in policies.items():
        own = run.rows("capacity_choice", policy=name)
        panel.plot(own["capacity"], own["days_on_limits"], color=colour, marker=marker, ms=5)
    panel.axhline(settings.days_on_limits, color=GREY, ls=":")
    panel.set_ylim(bottom=0)
    return Picture(
        figure,
        "fishery",
        "The choice of capacity",
        "The dotted line is what processors are taken to put up with.",
    )


def decision_table(run: Run) -> Picture | None:
    """Regret by policy and scenario."""
    if "decision_table" not in run:
        return None
    policies, wanted = list(shown_policies(run.study)), headline_quantities(run)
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
        "scenarios",
        "Regret across scenarios",
        "Darker is worse. A robust policy is pale all along its row.",
    )


def one_season(run: Run) -> Picture | None:
    """Arrivals, openings, and counts against targets."""
    if "example_season" not in run:
        return None
    table, stocks = run["example_season"], groups(run["example_season"], "stock")
    unit = unit_for(table["count"])
    legend = [
        key_patch("Arrivals", GREY, 0.35),
        key_patch("Catch", ORANGE, 0.8),
        key_line("Count so far", BLUE),
        key_line("Target so far", ls="--"),
        key_patch("An area that takes it is open", BLUE, 0.12),
    ]
    figure, axes = panels(list(stocks), x="Day of the year", y=capital(unit.name), legend=legend)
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
        panel.set_ylim(
            0, 1.06 * own[["arrivals", "catch", "count", "target"]].max().max() / unit.size or 1
        )
    title = (
        f"One season day by day: {table['year'].iloc[0]} in replicate 0, under "
        f"{table['policy'].iloc[0]}"
    )
    caption = (
        "Areas open when counts have reached their targets. The catch is before processing "
        "limits, and shading leaves out areas that only intercept the stock."
    )
    return Picture(figure, "examples", title, caption)


FIGURES = {
    f.__name__: f
    for f in (
        trade_off,
        frontier,
        decision_table,
        catch_change,
        low_catch,
        revenue,
        closures,
        district_revenue,
        capacity_choice,
        one_season,
    )
}
