"""Figures of the spawner-recruit fits and of escapement goals."""

from typing import Any

import numpy as np

from nerka.analyses.goals.findings import SECTION
from nerka.analyses.goals.settings import Study
from nerka.report.canvas import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PINK,
    Axes,
    Picture,
    as_years,
    key_line,
    key_patch,
    panels,
)
from nerka.report.results import FITS, Run, Unit, groups, records, unit_for
from nerka.settings.schema import BASE

MOST_PANELS = 36
_REGIMES = {"": BLUE, "low": ORANGE, "high": BLUE}
_GOAL = key_patch("Goal range", GREEN)


def _by_fit(run: Run[Study], name: str) -> dict[str, Any]:
    """A title and rows for each stock and model. With too many, each stock's own model alone."""
    parts = groups(run[name], "stock", "model")
    if len(parts) > MOST_PANELS:
        parts = {
            (s, model): rows
            for (s, model), rows in parts.items()
            if model == run.study.stocks[s].model
        }
    return {f"{stock}, {model}": rows for (stock, model), rows in parts.items()}


def _goal(run: Run[Study], rows: Any) -> tuple[float, float] | None:
    """The goal under review; or else the first range that the stock's analysis gives."""
    stock = rows["stock"].iloc[0]
    if given := run.study.goal_analysis.goals.get(stock):
        return given.low, given.high
    ranges = run.rows("goal_ranges", stock=stock).dropna(subset="low")
    own = ranges[ranges["model"] == rows["model"].iloc[0]] if "model" in rows else ranges
    return next(((r["low"], r["high"]) for r in records(own)), None)


def _goal_words(run: Run[Study]) -> str:
    if len(run.study.goal_analysis.goals) == len(run.study.stocks):
        return "The green band is the goal under review."
    return (
        "The green band is the goal under review, or where none is given, the stock's first goal "
        "range in the table above."
    )


def _larkin_words(table: Any) -> str:
    return (
        " A larkin curve is for the same escapement every year, so a brood that followed weak "
        "years can lie far above it."
    ) * ("larkin" in set(table["model"]))


def _shade_goal(
    run: Run[Study], panel: Axes, rows: Any, unit: Unit, *, upright: bool = True
) -> None:
    if goal := _goal(run, rows):
        (panel.axvspan if upright else panel.axhspan)(
            *np.divide(goal, unit.size), color=GREEN, alpha=0.18, lw=0
        )


def _band(panel: Axes, x: Any, rows: Any, colour: str, size: float = 1, plus: Any = 0) -> None:
    low, middle, high = ((rows[q].to_numpy() + plus) / size for q in ("q2.5", "q50", "q97.5"))
    panel.fill_between(x, low, high, color=colour, alpha=0.18, lw=0)
    panel.plot(x, middle, color=colour)


def spawner_recruit(run: Run[Study]) -> Picture:
    """The curves, by regime, with the data and the replacement line."""
    fits, table = _by_fit(run, "expected_yield"), run["expected_yield"]
    unit, regimes = unit_for(table["q50"] + table["spawners"]), "low" in set(table["regime"])
    legend = [
        key_line("Broods", marker="o", ms=3.5, ls=""),
        key_line("Curve, or regime with the higher a" if regimes else "Curve", BLUE),
    ]
    legend += [key_line("Regime with the lower a", ORANGE)] * regimes + [
        key_line("Replacement", GREY, ls="--")
    ]
    figure, axes = panels(
        list(fits), x=f"Spawners, {unit.name}", y=f"Recruits, {unit.name}", legend=legend
    )
    for panel, rows in zip(axes, fits.values(), strict=True):
        broods = run.rows("fitted_broods", stock=rows["stock"].iloc[0], model=rows["model"].iloc[0])
        for regime, own in groups(rows[rows["regime"] != "weighted"], "regime").items():
            _band(
                panel,
                own["spawners"] / unit.size,
                own,
                _REGIMES[regime],
                unit.size,
                own["spawners"].to_numpy(),
            )
        right, top = (
            rows["spawners"].max(),
            max([(rows["q50"] + rows["spawners"]).max() * 1.25, *broods["recruits"] * 1.06]),
        )
        panel.plot([0, right / unit.size], [0, right / unit.size], color=GREY, ls="--", lw=1)
        panel.plot(
            broods["spawners"] / unit.size,
            broods["recruits"] / unit.size,
            "o",
            color=INK,
            ms=3,
            alpha=0.75,
            mew=0,
        )
        panel.set(xlim=(0, right / unit.size), ylim=(0, top / unit.size))
    caption = (
        f"Lines are the posterior medians of {run.study.goal_analysis.expectation} recruitment, "
        f"with 95% bands.{_larkin_words(table)}"
    )
    return Picture(figure, FITS, "Spawners and recruits", caption)


def residuals(run: Run[Study]) -> Picture:
    """Each brood's productivity, and what the model leaves unexplained."""
    fits = _by_fit(run, "fitted_broods")
    legend = [
        key_patch("Residual", GREY, 0.55),
        key_line("ln alpha", BLUE),
        key_line("ln alpha + residual", PINK, marker=".", ls=""),
    ]
    figure, axes = panels(list(fits), x="Brood year", y="Log recruits per spawner", legend=legend)
    for panel, rows in zip(axes, fits.values(), strict=True):
        years = rows["brood_year"].to_numpy()
        width = 0.7 * 72 * 9 * panel.get_position().width / (1.1 * np.ptp(years) + 1)
        panel.vlines(years, 0, rows["residual"], color=GREY, alpha=0.55, lw=min(width, 8))
        _band(panel, years, rows, BLUE)
        panel.plot(years, rows["q50"] + rows["residual"], ".", color=PINK, ms=4)
        panel.axhline(0, color=GREY, lw=0.6)
        as_years(panel.xaxis)
    caption = (
        "ln alpha is productivity at low density, with its 95% band. It moves only with regimes "
        "or a walk. Residuals that run to one side for years are autocorrelated."
    )
    return Picture(figure, FITS, "Residuals and productivity over time", caption)


def regime_probability(run: Run[Study]) -> Picture:
    """The chance of the regime with the higher a."""
    stocks = groups(run.rows("regime_probability", scenario=BASE), "stock")
    figure, axes = panels(
        list(stocks),
        x="Brood year",
        y="Probability of the higher a",
        height=1.2 if len(stocks) > 2 else 2.2,
    )
    for panel, rows in zip(axes, stocks.values(), strict=True):
        years = rows["brood_year"].to_numpy()
        panel.stairs(
            rows["p_high"], np.append(years, years[-1] + 1) - 0.5, fill=True, color=BLUE, alpha=0.7
        )
        panel.set_ylim(0, 1)
        as_years(panel.xaxis)
    return Picture(
        figure,
        FITS,
        "Regimes by brood year",
        "Each probability is given the whole series, before and after. The regime with the higher "
        "a has more recruits per spawner at low density, but need not yield more.",
    )


def profiles(run: Run[Study]) -> Picture | None:
    """The three probability profiles."""
    if "profiles" not in run:  # In no draw can a stock replace itself.
        return None
    fits, unit = _by_fit(run, "profiles"), unit_for(run["profiles"]["spawners"])
    kinds = {
        "optimal_yield": ("Optimal yield", BLUE),
        "overfishing": ("Overfishing", ORANGE),
        "recruitment": ("Recruitment", PINK),
    }
    alone, dashes = len(fits) == 1, {0.9: "-", 0.8: "--", 0.7: ":"}
    legend = (
        [key_line(f"{share:.0%} of the most", GREY, ls=dash) for share, dash in dashes.items()]
        if alone
        else [key_line(*kind) for kind in kinds.values()]
    )
    titles = (
        [f"{title} profile: {next(iter(fits))}" for title, _ in kinds.values()]
        if alone
        else list(fits)
    )
    layout: dict[str, Any] = {"across": 1, "height": 1.5} if alone else {}
    figure, axes = panels(
        titles, x=f"Spawners, {unit.name}", y="Probability", legend=[*legend, _GOAL], **layout
    )
    for index, panel in enumerate(axes):
        rows = list(fits.values())[0 if alone else index]
        for (kind, share), own in groups(rows, "profile", "share").items():
            if kind == list(kinds)[index] if alone else share == 0.9:
                panel.plot(
                    own["spawners"] / unit.size,
                    own["probability"],
                    color=kinds[kind][1],
                    ls=dashes[share],
                )
        _shade_goal(run, panel, rows, unit)
        panel.set(xlim=(0, rows["spawners"].max() / unit.size), ylim=(-0.02, 1.02))
    share = "each share" if alone else "90%"
    caption = (
        f"The chance of a yield above {share} of MSY; of one below it through too few spawners; "
        "and of recruits above "
        f"{share} of their maximum. They are of {run.study.goal_analysis.expectation} "
        f"recruitment. {_goal_words(run)}"
    )
    return Picture(figure, SECTION, "Probability profiles", caption)


def expected_yield(run: Run[Study]) -> Picture:
    """Yield against escapement."""
    fits, unit = _by_fit(run, "expected_yield"), unit_for(run["expected_yield"]["spawners"])
    legend = [
        key_line("Expected yield", BLUE),
        key_line("Past broods", marker="o", ms=3.5, ls=""),
        _GOAL,
    ]
    figure, axes = panels(
        list(fits), x=f"Spawners, {unit.name}", y=f"Yield, {unit.name}", legend=legend
    )
    for panel, rows in zip(axes, fits.values(), strict=True):
        own = rows[rows["regime"].isin(["", "weighted"])]
        broods = run.rows("fitted_broods", stock=rows["stock"].iloc[0], model=rows["model"].iloc[0])
        surplus = (broods["recruits"] - broods["spawners"]) / unit.size
        _band(panel, own["spawners"] / unit.size, own, BLUE, unit.size)
        panel.plot(broods["spawners"] / unit.size, surplus, "o", color=INK, ms=3, alpha=0.6, mew=0)
        panel.axhline(0, color=GREY, lw=0.6)
        _shade_goal(run, panel, rows, unit)
        top = 1.06 * max(
            [2 * own["q50"].max() / unit.size, *surplus, 0.05 * own["spawners"].max() / unit.size]
        )
        panel.set(
            xlim=(0, own["spawners"].max() / unit.size),
            ylim=(min([-0.15 * top, *surplus * 1.06]), top),
        )
    caption = (
        f"The posterior median for {run.study.goal_analysis.expectation} recruitment, with a 95% "
        f"band. {_goal_words(run)}{_larkin_words(run['expected_yield'])}"
    )
    return Picture(figure, SECTION, "Expected yield", caption)


def past_escapements(run: Run[Study]) -> Picture:
    """Each year's escapement against the goal."""
    stocks, unit = groups(run["escapements"], "stock"), unit_for(run["escapements"]["escapement"])
    figure, axes = panels(list(stocks), x="Year", y=f"Escapement, {unit.name}", legend=[_GOAL])
    for panel, rows in zip(axes, stocks.values(), strict=True):
        _shade_goal(run, panel, rows, unit, upright=False)
        panel.vlines(rows["year"], 0, rows["escapement"] / unit.size, color=GREY, lw=0.8)
        panel.plot(
            rows["year"],
            rows["escapement"] / unit.size,
            "o",
            color=BLUE,
            ms=3 if len(stocks) > 2 else 4.5,
        )
        panel.set_ylim(bottom=0)
        as_years(panel.xaxis)
    return Picture(figure, SECTION, "Past escapements", _goal_words(run))
