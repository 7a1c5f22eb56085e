"""What is said of the stocks' status, and of the annual fisheries."""

from collections.abc import Iterator

import pandas as pd

from nerka.analyses.comparison.settings import Study
from nerka.errors import listing
from nerka.report.results import Grid, Run, Section, best_row, capital, figure, records
from nerka.summaries.scores import LOST, VARIATION, levels_of
from nerka.summaries.series import cycle_of

SECTION = Section(12, "status", "The stocks' status, and who has the catch")
# A stock is in trouble beyond this share of years below its lowest benchmark, or chance of loss.
OFTEN_BELOW, OFTEN_LOST, OFTEN_UNMET = 0.25, 0.05, 0.1


def troubles(run: Run[Study]) -> Iterator[str]:
    """A sentence for each stock in trouble under any policy, and each need that is often unmet."""
    for stock in run.study.labels["stock"]:
        parts = []
        for name in list(levels_of(run.study, stock))[:2]:
            rows = run.rows("status", stock=stock, benchmark=name)
            if name == LOST and rows["chance_in_last_year"].max() >= OFTEN_LOST:
                found = _by_policy(run, rows, "chance_in_last_year", "of futures")
                parts.append(f"has no spawners in {rows['last_year'].iloc[0]} in {found}")
            elif name != LOST and rows["share_below"].max() >= OFTEN_BELOW:
                found = _by_policy(run, rows, "share_below", "of years")
                parts.insert(0, f"is below its benchmark '{name}' in {found}")
        if parts:
            yield f"{stock} {'. It '.join(parts)}."
    for sector in (name for name, need in run.study.needs.items() if need):
        rows = run.rows("performance", quantity=f"{sector}_unmet")
        if rows["mean"].max() >= OFTEN_UNMET:
            yield f"The need of {sector} is unmet in {_by_policy(run, rows, 'mean', 'of years')}."


def _by_policy(run: Run[Study], rows: pd.DataFrame, column: str, noun: str) -> str:
    """The baseline's share, and the least and the most of any other policy beyond it."""
    own = records(rows[rows["policy"] == run.study.baseline])[0]
    ends = (best_row(rows, column, least=least) for least in (True, False))
    shown = f"{own[column]:.0%}"
    others = [f"{r[column]:.0%} under {r['policy']}" for r in ends if f"{r[column]:.0%}" != shown]
    return f"{shown} {noun} under {own['policy']}" + f" ({', '.join(others)})" * bool(others)


def absent_lines(run: Run[Study]) -> Iterator[str]:
    """Said once, for it changes what 'yearly' means."""
    lines = [stock for stock in run.study.labels["stock"] if cycle_of(run.study, stock) > 1]
    if lines:
        yield f"Years in which a line of {listing(lines)} has no fish at all are left out."


def status_grids(run: Run[Study]) -> Iterator[Grid]:
    """The stocks in each zone, and the fisheries and sectors."""
    study, zones = run.study, run["zones"]
    first, last = zones["first_year"].iloc[0], zones["last_year"].iloc[0]
    rows = [
        [name, *(f"{stocks:.1f}" for stocks in run.rows("zones", policy=name)["mean_stocks"])]
        for name in study.policies
    ]
    header = ["Policy", *(zone_name(run, zone) for zone in dict.fromkeys(zones["zone"]))]
    yield Grid(f"Stocks in each zone, on average over {first}-{last}", header, rows)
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
    yield Grid(caption, ["Policy", *map(capital, columns.values())], rows)


def zone_name(run: Run[Study], zone: str) -> str:
    """In words."""
    if zone == "above_all":
        return "Above all" if run.study.summary.benchmarks else "Not lost"
    return capital(zone.replace("_", " ", 1))
