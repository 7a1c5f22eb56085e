"""What is to be known of each stock before any ranking."""

from collections.abc import Iterator

from nerka.analyses.comparison.settings import Study
from nerka.analyses.comparison.status import MOST_APART, troubles
from nerka.errors import listing
from nerka.report.results import OFTEN_BELOW, Run, amount, best_row, records

COLLAPSED = 0.01


def stocks_at_risk(run: Run[Study]) -> list[str]:
    """Each stock in trouble; or if there is none, what was looked for."""
    study = run.study
    found = [*collapses(run), *_under_bounds(run), *(troubles(run) if study.has_status else ())]
    if not found and study.summary.benchmarks:
        found = [f"No stock is below its lowest benchmark in {OFTEN_BELOW:.0%} of years."]
    elif not found:
        found = ["No stock collapses, but the study sets no lower bound to judge them by."]
    return found


def collapses(run: Run[Study]) -> Iterator[str]:
    """A sentence for each stock that does, or one for many."""
    runs = run.rows("stock_quantiles", quantity="run")
    runs = runs[(runs["q25"] <= COLLAPSED * runs["q97.5"]) & runs["stock"].isin(run.study.stocks)]
    stocks = sorted(set(runs["stock"]))
    means = (
        f"in a quarter of the years or more, its run is under {COLLAPSED:.0%} of that of its best "
        "years."
    )
    if len(stocks) > MOST_APART:
        policies = listing(map(run.quoted, dict.fromkeys(runs["policy"])), 4)
        yield f"{', '.join(stocks)} collapse, each under one or more of {policies}: {means}"
    for stock in stocks if len(stocks) <= MOST_APART else ():
        policies = listing(map(run.quoted, runs[runs["stock"] == stock]["policy"]))
        yield f"{stock} collapses under {policies}: {means}"


def _under_bounds(run: Run[Study]) -> Iterator[str]:
    """Each stock that is under its bound in most years, or else the one that most often is."""
    table, share = run["goal_attainment"].dropna(subset="lower_bound"), "share_below_lower_bound"
    often = table[table[share] > 0.5]
    for stock in dict.fromkeys(often["stock"]):
        rows = records(often[often["stock"] == stock])
        shares = listing((f"{r[share]:.0%} under {run.quoted(r['policy'])}" for r in rows), 5)
        bound = amount(rows[0]["lower_bound"])
        yield f"{stock} is below its lower bound of {bound} in most years: {shares}."
    if often.empty and len(table := table.dropna(subset=share)):
        worst = best_row(table, share)
        best = best_row(table[table["stock"] == worst["stock"]], share, least=True)
        ends = {f"{r[share]:.0%}": run.quoted(r["policy"]) for r in (worst, best)}
        others = "".join(f", and {shown} under {who}" for shown, who in list(ends.items())[1:])
        lead = ", the weakest by this test," * (table["stock"].nunique() > 1)
        yield (
            f"{worst['stock']}{lead} is below its lower bound of {amount(worst['lower_bound'])} "
            f"in {worst[share]:.0%} of years"
            + f" under {run.quoted(worst['policy'])}{others}" * bool(others)
            + "."
        )
