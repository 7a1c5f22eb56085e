"""The record, with the futures that lead on from it and the predictions that were made of it."""

from nerka.analyses.backtest.findings import SECTION
from nerka.analyses.backtest.scores import MODEL
from nerka.analyses.backtest.settings import Study
from nerka.report.canvas import BLUE, INK, ORANGE, Picture, as_years, key_line, key_patch, panels
from nerka.report.results import Run, groups, unit_for
from nerka.settings.consistency import TOTAL
from nerka.settings.schema import BASE

YEARS_SHOWN = 30


def outlook(run: Run[Study]) -> Picture | None:
    """Each stock's past runs, and the fan of its futures."""
    table = run["outlook"]
    if table.empty:
        return None
    table = table[table["year"] < table["year"][table["q50"].notna()].min() + YEARS_SHOWN]
    table = table[~(table["q95"] == 0)].dropna(subset=["record", "q50"], how="all")
    unit, stocks = unit_for(table["q90"]), groups(table, "stock")
    shades = key_patch("Half of futures", BLUE, 0.4), key_patch("80% of futures", BLUE)
    legend = [key_line("The record"), key_line("Median future", BLUE), *shades]
    titles = ["All stocks" if name == TOTAL else name for name in stocks]
    figure, axes = panels(titles, x="Year", y=f"Run, {unit.name}", legend=legend)
    for panel, own in zip(axes, stocks.values(), strict=True):
        fish = own.drop(columns=["stock", "year"]) / unit.size
        for low, high in (("q10", "q90"), ("q25", "q75")):
            panel.fill_between(own["year"], fish[low], fish[high], color=BLUE, alpha=0.2, lw=0)
        panel.plot(own["year"], fish["q50"], color=BLUE)
        panel.plot(own["year"], fish["record"], color=INK, lw=1)
        panel.set_ylim(bottom=0)
        as_years(panel.xaxis)
    caption = (
        f"The futures are under {run.quoted(run.study.baseline)}. "
        "Any one of them swings as the record does, "
        "and the median does not."
    )
    return Picture(figure, SECTION, "From the record into the futures", caption)


def backtest(run: Run[Study]) -> Picture | None:
    """The total run, and what was predicted of it from each origin."""
    table = run.rows("backtest", scenario=BASE, method=MODEL, stock=TOTAL)
    if table.empty:
        return None
    unit, origins = unit_for(table["q90"]), groups(table, "origin")
    lines = key_line("The real run", marker="o", ms=4), key_line("Median predicted", BLUE)
    legend = [*lines, key_patch("80% interval", BLUE)]
    figure, [panel] = panels([""], x="Year", y=f"Total run, {unit.name}", legend=legend)
    for index, own in enumerate(origins.values()):
        low, middle, high = (own[q] / unit.size for q in ("q10", "q50", "q90"))
        colour = (BLUE, ORANGE)[index % 2]
        panel.fill_between(own["year"], low, high, color=colour, alpha=0.2)
        panel.plot(own["year"], middle, color=colour, marker=".")
    real = table.drop_duplicates("year").sort_values("year")
    panel.plot(real["year"], real["observed"] / unit.size, "o-", color=INK, ms=4, lw=1)
    panel.set_ylim(bottom=0)
    as_years(panel.xaxis)
    caption = "Each band is from one origin, and the colours take turns."
    return Picture(figure, SECTION, "What the model would have predicted", caption)
