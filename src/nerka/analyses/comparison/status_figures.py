"""Figures of the stocks' status, and of the sectors."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from nerka.analyses.comparison.settings import Study
from nerka.analyses.comparison.status import SECTION, zone_name
from nerka.report.canvas import (
    INK,
    INTERVALS,
    Picture,
    intervals,
    key_line,
    key_patch,
    panels,
    shown_policies,
)
from nerka.report.results import Run, capital, groups, records, unit_for


def zones(run: Run[Study]) -> Picture:
    """The stocks in each zone, on average and at the end."""
    table, policies = run["zones"], list(shown_policies(run.study))
    by_zone = groups(table[table["policy"].isin(policies)], "zone")
    warm = colormaps["YlOrRd"](np.linspace(0.85, 0.33, len(by_zone) - 2))
    colours = [INK, *map(to_hex, warm), to_hex(colormaps["Blues"](0.7))]
    first, last = table["first_year"].iloc[0], table["last_year"].iloc[0]
    legend = [key_patch(zone_name(run, z), c, 1) for z, c in zip(by_zone, colours, strict=True)]
    titles = [f"On average over {first}-{last}", f"In {last}"]
    figure, axes = panels(titles, x="Stocks", rows=policies, legend=legend)
    for panel, column in zip(axes, ("mean_stocks", "stocks_in_last_year"), strict=True):
        left = np.zeros(len(policies))
        for own, colour in zip(by_zone.values(), colours, strict=True):
            panel.barh(range(len(policies)), own[column], 0.7, left=left, color=colour)
            left = left + own[column].to_numpy()
        panel.set_xlim(0, len(run.study.stocks))
    caption = (
        "A stock is in the zone of the lowest benchmark that it is below. Lost is no spawners."
    )
    return Picture(figure, SECTION, "Stocks in each zone", caption)


def status_trade_off(run: Run[Study]) -> Picture:
    """What each policy catches, against the stocks that it leaves at risk."""
    policies = shown_policies(run.study)
    risk, catch = (
        run.rows("performance", quantity=quantity).set_index("policy")["mean"]
        for quantity in (run.risk, "catch")
    )
    unit = unit_for(catch)
    legend = [key_line(n, colour, marker=marker, ls="") for n, (colour, marker) in policies.items()]
    x, y = f"{capital(run.name_of(run.risk))}, on average", f"Mean catch, {unit.name}"
    figure, [panel] = panels([""], x=x, y=y, legend=legend)
    for name, (colour, marker) in policies.items():
        panel.plot(risk[name], catch[name] / unit.size, marker, color=colour, ms=9, mec="white")
    panel.margins(0.12)
    return Picture(figure, SECTION, "Catch against stocks at risk", "Up and to the left is better.")


def sectors(run: Run[Study]) -> Picture:
    """Each sector's catch, and its need."""
    policies, table = shown_policies(run.study), run.rows("annual_catch", kind="sector")
    parts, unit = groups(table[table["policy"].isin(policies)], "name"), unit_for(table["q95"])
    legend = [key_line("Need", ls=":")] * any(run.study.needs.values())
    figure, axes = panels(list(parts), x=f"Catch, {unit.name}", rows=list(policies), legend=legend)
    for panel, (name, own) in zip(axes, parts.items(), strict=True):
        intervals(panel, records(own), [colour for colour, _ in policies.values()], unit.size)
        if need := run.study.needs[name]:
            panel.axvline(need / unit.size, color=INK, ls=":", lw=1)
        panel.set_xlim(left=0)
    return Picture(figure, SECTION, "Catch by sector", INTERVALS)
