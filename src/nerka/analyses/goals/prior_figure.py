"""The figure of each prior beside its posterior."""

from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from nerka.analyses.goals.settings import Study
from nerka.report.canvas import BLUE, GREY, ORANGE, Picture, key_line, key_patch, panels
from nerka.report.results import FITS, Run, groups, records
from nerka.settings.schema import BASE

_TITLES = {
    "a": "a: productivity",
    "b": "b: unfished spawners",
    "beta": "beta: crowding",
    "sigma": "sigma: yearly noise",
    "phi": "phi: persistence",
    "stay": "Chance that a regime lasts",
}
_IN_LOGS = ("b", "beta", "s_max", "asymptote", "inverse_asymptote")


def priors(run: Run[Study]) -> Picture:
    """A panel for each parameter, with the stocks down it."""
    table = run.rows("priors", scenario=BASE)
    table = table[table["model"] == table["stock"].map(lambda s: run.study.stocks[s].model)]
    stocks, parameters = list(dict.fromkeys(table["stock"])), groups(table, "parameter")
    regimes = set(table[table["regime"] == 1]["stock"])
    legend = [key_patch("Prior", GREY, 0.3), key_line("Posterior", BLUE, marker="o", ms=4)]
    legend += [key_line("In the regime with the lower a", ORANGE, marker="o", ms=4)] * bool(regimes)
    figure, axes = panels([_TITLES.get(p, p) for p in parameters], rows=stocks, legend=legend)
    for panel, (name, own) in zip(axes, parameters.items(), strict=True):
        for kind, part in groups(own, "distribution").items():
            rows = records(part)
            shifts = [(r["stock"] in regimes) * (0.19 - 0.38 * r["regime"]) for r in rows]
            places = [stocks.index(r["stock"]) + by for r, by in zip(rows, shifts, strict=True)]
            ends, colours = (
                (part["q2.5"], part["q97.5"]),
                [ORANGE if s > 0 else BLUE for s in shifts],
            )
            if kind == "prior":
                panel.hlines(places, *ends, color=GREY, alpha=0.3, lw=6)
            else:
                panel.hlines(places, *ends, colors=colours, lw=1.4)
                panel.scatter(part["q50"], places, s=12, c=colours, zorder=3)
        if name.partition("_lag")[0] in _IN_LOGS and own["q2.5"].min() > 0:
            panel.set_xscale("log")
            is_wide = own["q97.5"].max() > 30 * own["q2.5"].min()
            panel.xaxis.set_major_locator(LogLocator(subs=[1] if is_wide else [1, 3], numticks=4))
            panel.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _brief(value)))
            panel.xaxis.set_minor_locator(NullLocator())
    caption = (
        "Bands and lines hold 95%, and dots are medians. Where a posterior is nearly as wide as "
        "its prior, the data say little, and the result rests on the prior."
    )
    return Picture(figure, FITS, "Each prior beside its posterior", caption)


def _brief(value: float) -> str:
    return f"{value / 1e6:g} M" if value >= 1e6 else f"{value:,g}"
