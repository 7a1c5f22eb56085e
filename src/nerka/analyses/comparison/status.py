"""What is said of the stocks' status, and of the annual fisheries."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from nerka.analyses.comparison.settings import Study
from nerka.errors import listing
from nerka.report.results import (
    OFTEN_BELOW,
    OFTEN_LOST,
    Grid,
    Run,
    Section,
    best_row,
    capital,
    figure,
    records,
)
from nerka.summaries.scores import LOST, VARIATION, levels_of
from nerka.summaries.series import cycle_of

SECTION = Section(12, "status", "The stocks' status, and who has the catch")
OFTEN_UNMET = 0.1
MOST_APART = 2  # stocks in trouble that have a sentence each


def troubles(run: Run[Study]) -> Iterator[str]:
    """Every stock in trouble under any policy, and each need that is often unmet."""
    lowest = _lowest(run)
    every = {
        stock: run.rows("status", stock=stock, benchmark=LOST)
        for stock in run.study.labels["stock"]
    }
    low = {s: rows for s, rows in lowest.items() if rows["share_below"].max() >= OFTEN_BELOW}
    lost = {s: rows for s, rows in every.items() if rows["chance_in_last_year"].max() >= OFTEN_LOST}
    if len(low | lost) > MOST_APART:
        often = f"below their lowest benchmark in {OFTEN_BELOW:.0%} of years or more"
        yield from _together(run, low, "share_below", OFTEN_BELOW, often)
        often = f"without spawners at the end in {OFTEN_LOST:.0%} of futures or more"
        yield from _together(run, lost, "chance_in_last_year", OFTEN_LOST, often)
    for stock in sorted(low | lost) if len(low | lost) <= MOST_APART else ():
        parts = []
        if (rows := low.get(stock)) is not None:
            found = _by_policy(run, rows, "share_below", "of years")
            parts.append(f"is below its benchmark '{rows['benchmark'].iloc[0]}' in {found}")
        if (rows := lost.get(stock)) is not None:
            found = _by_policy(run, rows, "chance_in_last_year", "of futures")
            parts.append(f"has no spawners in {rows['last_year'].iloc[0]} in {found}")
        yield f"{stock} {'. It '.join(parts)}."
    for sector in (name for name, need in run.study.needs.items() if need):
        rows = run.rows("performance", quantity=f"{sector}_unmet")
        if rows["mean"].max() >= OFTEN_UNMET:
            yield f"The need of {sector} is unmet in {_by_policy(run, rows, 'mean', 'of years')}."


def _lowest(run: Run[Study]) -> dict[str, pd.DataFrame]:
    """The rows of each stock's lowest benchmark, if it has any."""
    return {
        stock: run.rows("status", stock=stock, benchmark=name)
        for stock in run.study.labels["stock"]
        for name in list(levels_of(run.study, stock))[1:2]
    }


def _together(
    run: Run[Study], by_stock: dict[str, pd.DataFrame], column: str, limit: float, words: str
) -> Iterator[str]:
    """One sentence that names them all: those of the baseline, and then the others."""
    if not by_stock:
        return
    baseline, stocks = run.study.baseline, len(run.study.stocks)
    shares = pd.DataFrame({s: rows.set_index("policy")[column] for s, rows in by_stock.items()})
    own, counts = shares.loc[baseline].to_dict(), (shares >= limit).sum(axis=1).to_dict()
    named = [f"{s} {own[s]:.0%}" for s in sorted(own, key=lambda s: -own[s]) if own[s] >= limit]
    text = f"Stocks {words}: {len(named)} of {stocks} under {run.quoted(baseline)}"
    text += f" ({', '.join(named)})" * bool(named)
    for policy in (end(counts, key=counts.__getitem__) for end in (min, max)):
        differs = counts[policy] != len(named)
        text += f", {counts[policy]} under {run.quoted(str(policy))}" * differs
    others = [str(stock) for stock in own if own[stock] < limit]
    yield f"{text}." + f" Only under other policies: {', '.join(others)}." * bool(others)


def _by_policy(run: Run[Study], rows: pd.DataFrame, column: str, noun: str) -> str:
    """The baseline's share, and the least and the most of any other policy beyond it."""
    own = records(rows[rows["policy"] == run.study.baseline])[0]
    ends = (best_row(rows, column, least=least) for least in (True, False))
    shown = f"{own[column]:.0%}"
    apart = (r for r in ends if f"{r[column]:.0%}" != shown)
    others = ", ".join(f"{r[column]:.0%} under {run.quoted(r['policy'])}" for r in apart)
    return f"{shown} {noun} under {run.quoted(own['policy'])}" + f" ({others})" * bool(others)


def absent_lines(run: Run[Study]) -> Iterator[str]:
    """Said once, for it changes what 'yearly' means."""
    lines = []
    for name, stock in sorted(run.study.stocks.items()):
        start = [*np.ravel(stock.start_escapement or 0), *stock.start_recruits.values()]
        if cycle_of(run.study, name) > 1 and min(start) < max(stock.extinct_below, 1):
            lines.append(name)
    if lines:
        yield f"Any years in which a line of {listing(lines)} has no fish at all are left out."


def status_grids(run: Run[Study]) -> Iterator[Grid]:
    """The stocks in each zone, each stock, and the fisheries and sectors."""
    study, zones = run.study, run["zones"]
    first, last = zones["first_year"].iloc[0], zones["last_year"].iloc[0]
    rows = [
        [name, *(f"{stocks:.1f}" for stocks in run.rows("zones", policy=name)["mean_stocks"])]
        for name in study.policies
    ]
    header = ["Policy", *(zone_name(run, zone) for zone in dict.fromkeys(zones["zone"]))]
    yield Grid(f"Stocks in each zone, on average over {first}-{last}", header, rows)
    if lowest := _lowest(run):
        shares = {s: own.set_index("policy")["share_below"] for s, own in lowest.items()}
        rows = [[p, *(f"{own[p]:.0%}" for own in shares.values())] for p in study.policies]
        yield Grid("Years below each stock's lowest benchmark", ["Policy", *shares], rows)
    columns = {f"{name}_closed": f"{name} closed" for name in study.fisheries}
    for name, need in study.needs.items():
        columns |= {f"{name}_catch": f"{name} catch"} if len(study.needs) > 1 else {}
        columns |= {f"{name}_unmet": f"{name} short"} if need else {}
    columns[VARIATION] = "Yearly change"
    means = {(r["policy"], r["quantity"]): r["mean"] for r in records(run["performance"])}
    rows = [
        [p, *(f"{means[p, q]:.0%}" if run.is_share(q) else figure(means[p, q]) for q in columns)]
        for p in study.policies
    ]
    caption = (
        "Years closed, each sector's mean catch in fish, years short of its need, and the mean "
        "change in the total catch from one year to the next"
    )
    yield Grid(caption, ["Policy", *columns.values()], rows)


def zone_name(run: Run[Study], zone: str) -> str:
    """In words."""
    if zone == "above_all":
        return "Above all" if run.study.summary.benchmarks else "Not lost"
    return capital(zone.replace("_", " ", 1))
