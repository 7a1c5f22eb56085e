"""What is to be known of each stock before any ranking."""

from collections.abc import Iterator

from nerka.analyses.comparison.settings import Study
from nerka.analyses.comparison.status import MOST_APART, troubles
from nerka.errors import listing
from nerka.report.results import OFTEN_BELOW, Run, amount, best_row, records
from nerka.summaries.scores import levels_of

COLLAPSED = 0.1  # of the spawners of the first years


def stocks_at_risk(run: Run[Study]) -> list[str]:
    """Each stock in trouble; or if there is none, what was looked for."""
    study = run.study
    found = [*collapses(run), *_under_bounds(run), *(troubles(run) if study.has_status else ())]
    judged = {stock for stock in study.stocks if len(levels_of(study, stock)) > 1}
    if not found and judged:
        model = "In the study's own model, no" if study.scenarios else "No"
        found = [f"{model} stock is below its lowest benchmark in {OFTEN_BELOW:.0%} of years."]
    if not (judged := judged | study.summary.lower_bounds.keys()):
        return found or ["The study sets no lower bound, so the risk to its stocks is not judged."]
    others = listing(sorted(study.stocks.keys() - judged), 5)
    return found + [f"The study sets no bound for {others}."] * bool(others)


def collapses(run: Run[Study]) -> Iterator[str]:
    """A sentence for each stock that does, or one for many."""
    table = run.rows("part_horizons", kind="stock", quantity="escapement")
    early, late = (records(table[table["horizon"] == when]) for when in ("early", "long_run"))
    policies: dict[str, list[str]] = {}
    for before, after in zip(early, late, strict=True):
        if after["policy_mean"] < max(COLLAPSED * before["policy_mean"], 1):
            policies.setdefault(after["name"], []).append(run.quoted(after["policy"]))
    means = f"in the long run it has under {COLLAPSED:.0%} of the spawners of its first years."
    if len(stocks := sorted(policies)) > MOST_APART:
        under = listing(dict.fromkeys(p for own in policies.values() for p in own), 4)
        yield f"{', '.join(stocks)} collapse, each under one or more of {under}: {means}"
    for stock in stocks if len(stocks) <= MOST_APART else ():
        yield f"{stock} collapses under {listing(policies[stock])}: {means}"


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
        lead = "the stock most often " * (table["stock"].nunique() > 1)
        text = (
            f"{worst['stock']} is {lead}below its lower bound, {amount(worst['lower_bound'])}: in "
            f"{worst[share]:.1%} of years under {run.quoted(worst['policy'])}"
        )
        if not worst[share]:
            text = "No stock is ever below its lower bound"
        elif best[share] < worst[share]:
            text += f", and {best[share]:.1%} under {run.quoted(best['policy'])}"
        yield f"{text}."
