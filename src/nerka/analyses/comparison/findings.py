"""What a comparison of policies found: in the study itself, across scenarios, and by search."""

from typing import Any

import pandas as pd

from nerka.analyses.search.settings import RECOMMENDED
from nerka.errors import listing
from nerka.report.results import (
    Finding,
    Grid,
    Run,
    best_row,
    capital,
    figure,
    is_share,
    records,
)
from nerka.summaries.leaders import CLEAR
from nerka.summaries.scores import LOW_CATCH, low_catch_name


def headline_quantities(run: Run) -> list[str]:
    """Catch, harvesters' revenue, and the highest low-catch threshold, if the study has them."""
    low = [low_catch_name(threshold) for threshold in sorted(run.study.summary.low_catch)[-1:]]
    return ["catch", *(["exvessel_revenue"] if run.study.prices else []), *low]


def mean_of(run: Run, policy: str, quantity: str) -> float:
    """A policy's mean of a total, or its share of low years."""
    if quantity.startswith(LOW_CATCH):
        wanted = float(quantity.removeprefix(LOW_CATCH))
        return float(
            min(
                records(run.rows("low_catch", policy=policy)),
                key=lambda r: abs(r["threshold"] - wanted),
            )["mean"]
        )
    return float(run.rows("bay_summary", policy=policy, quantity=quantity)["mean"].iloc[0])


def policies(run: Run) -> Finding | None:
    """Which policies do best, by how much, and how surely."""
    if "bay_summary" not in run:
        return None
    study, summary = run.study, run["bay_summary"]
    sentences = [_leader(run, quantity) for quantity in headline_quantities(run)]
    totals = [
        q
        for q in ("run", "catch", "wholesale_revenue", "exvessel_revenue")
        if q in set(summary["quantity"])
    ]
    low = [quantity for quantity in headline_quantities(run) if is_share(quantity)]
    means = {q: [mean_of(run, policy, q) for policy in study.policies] for q in totals + low}
    size = run.unit_of("run", means["run"]).size
    scale = {1e6: "millions", 1e3: "thousands", 1: "units"}[size]
    first, last = summary["first_year"].iloc[0], summary["last_year"].iloc[0]
    caption = f"Yearly means for {first}-{last}, in {scale} of fish" + (
        f" and of {run.currency}" if run.currency else ""
    )
    header = ["Policy", *(capital(run.name_of(q).removesuffix(" revenue")) for q in totals)]
    if low:
        caption += (
            f". Bad years are the {run.name_of(low[0])}, over {last - study.years + 1}-{last}"
        )
    rows = [
        [
            policy,
            *(f"{means[q][i] / size:,.1f}" for q in totals),
            *(f"{means[q][i]:.1%}" for q in low),
        ]
        for i, policy in enumerate(study.policies)
    ]
    grids = [Grid(caption, header + ["Bad years"] * len(low), rows)]
    if others := [policy for policy in study.policies if policy != study.baseline]:
        changes = [[policy, *(_change(run, policy, q) for q in totals + low)] for policy in others]
        caption = f"Change from {study.baseline}, with its Monte Carlo standard error"
        grids.append(Grid(caption, header + ["Bad years, points"] * len(low), changes))
    return Finding(sentences, grids)


def _change(run: Run, policy: str, quantity: str) -> str:
    row = run.rows("policy_comparison", policy=policy, quantity=quantity).iloc[0]
    if not (base := 1 if is_share(quantity) else row["baseline_mean"]):
        return "n/a"
    error = "" if pd.isna(row["standard_error"]) else f" ({100 * row['standard_error'] / base:.2f})"
    return f"{100 * row['difference'] / base:+.1f}{'' if is_share(quantity) else '%'}{error}"


def _leader(run: Run, quantity: str) -> str:
    name, baseline = run.name_of(quantity), run.study.baseline
    if "policy_leaders" not in run:
        mean = "" if is_share(quantity) else "mean yearly "
        return (
            f"Under {baseline}, the {mean}{name} is "
            f"{run.show(quantity, mean_of(run, baseline, quantity))}."
        )
    row = run.rows("policy_leaders", quantity=quantity).iloc[0]
    best, second = row["leader"], row["runner_up"]
    value, base = mean_of(run, best, quantity), mean_of(run, baseline, quantity)
    most = f"lowest {name}" if is_share(quantity) else f"highest mean yearly {name}"
    if row["lead"] <= 0:
        equal = [p for p in run.study.policies if mean_of(run, p, quantity) == value]
        tied = list(dict.fromkeys([best, second, *equal]))
        return (
            f"{listing(tied[:-1])} and {tied[-1]} tie for the {most}: {run.show(quantity, value)}."
        )
    sentence = f"{best} has the {most}: {run.show(quantity, value)}"
    if best != baseline and (is_share(quantity) or not base):
        sentence += f", against {run.show(quantity, base)} under {baseline}"
    elif best != baseline:
        sentence += f", {value / base - 1:.1%} more than {baseline}"
    lead = f"{sentence}. Its lead over {second}, {run.show(quantity, row['lead'], change=True)},"
    if pd.isna(row["standard_error"]):
        return f"{lead} cannot be told from chance with one replicate."
    if row["clear"]:
        return f"{lead} is more than twice the Monte Carlo error."
    return (
        f"{lead} is within twice the Monte Carlo error; it would take about "
        f"{float(f'{row.replicates_needed:.2g}'):,.0f} replicates to tell them apart."
    )


def scenarios(run: Run) -> Finding | None:
    """Whether the best policy stays the best."""
    if "decision_table" not in run:
        return None
    sentences, grids = [], []
    for quantity in headline_quantities(run):
        table, regret = (
            run.rows("decision_table", quantity=quantity),
            run.rows("regret", quantity=quantity),
        )
        best = table.loc[table.groupby("scenario", sort=False)["regret"].idxmin()]
        safest, name = best_row(regret, "worst_regret", least=True), run.name_of(quantity)
        if unbeaten := regret[regret["worst_regret"] == 0]["policy"].tolist():
            verdict = "is best" if len(unbeaten) == 1 else "tie for best"
            sentences.append(
                f"On {'the ' * is_share(quantity)}{name}, {listing(unbeaten)} {verdict} in "
                "every scenario."
            )
        else:
            wins = "; ".join(
                f"{policy} in {', '.join(rows['scenario'])}"
                for policy, rows in table[table["regret"] == 0].groupby("policy", sort=False)
            )
            sentences.append(
                f"On {'the ' * is_share(quantity)}{name}, the best policy depends on the "
                f"scenario: {wins}. The least worst "
                f"regret is that of {safest['policy']}, "
                f"{run.show(quantity, float(safest['worst_regret']), change=True)}."
            )
        unit = run.unit_of(quantity, table["mean"])
        rows = [
            [str(policy), *map(unit.show, own["mean"]), unit.show(own["regret"].max())]
            for policy, own in table.groupby("policy", sort=False)
        ]
        grids.append(
            Grid(
                f"{capital(name)}, in {unit.name}",
                ["Policy", *best["scenario"], "Worst regret"],
                rows,
            )
        )
    sentences.append(
        "These rankings go by the means alone. A small regret may be Monte Carlo error."
    )
    return Finding(sentences, grids)


def search_failure(run: Run) -> str | None:
    """Why a search has nothing to recommend."""
    if "frontier" not in run or RECOMMENDED in set(run["frontier"]["kind"]):
        return None
    assert run.study.search is not None
    tried, asked = run.rows("frontier", kind="candidate"), []
    for name, sign, level in run.study.search.limits:
        nearest = run.show(name, tried[name].min() if sign > 0 else tried[name].max())
        limit = f"that of {level}" if isinstance(level, str) else run.show(name, level)
        asked.append(
            f"the {run.name_of(name)} must be at {'most' if sign > 0 else 'least'} {limit}, and "
            f"the nearest was {nearest}"
        )
    return (
        "The search found no feasible policy: none meets every constraint by twice its standard "
        f"error ({'; '.join(asked)}). "
        "Loosen search.constraints, widen search.vary, or give more replicates. The search so "
        "far is kept, "
        "and tables/frontier.csv has its best."
    )


def search(run: Run) -> Finding | None:
    """The recommended policy, against the one that it started from."""
    if "frontier" not in run:
        return None
    if failure := search_failure(run):
        return Finding([failure], [])
    settings = run.study.search
    assert settings is not None
    best: Any = run.rows("frontier", kind=RECOMMENDED).iloc[0]
    like: Any = run.rows("frontier", policy=settings.like, kind="study").iloc[0]
    sentences, gain = [], f"{settings.maximize}_change"
    if like["feasible"] and best[gain] <= CLEAR * best[f"{gain}_se"]:
        sentences.append(
            f"The search found nothing clearly better than {settings.like}, which meets the "
            "constraints too. The recommended policy is only the best within search.vary."
        )
    for name in dict.fromkeys([*settings.objectives, *settings.constraints]):
        change, error = best[f"{name}_change"], best[f"{name}_change_se"]
        if is_share(name) or not like[name]:
            moved = (
                f"against {run.show(name, like[name])} under {settings.like} (standard error "
                f"{run.show(name, error, change=True)})"
            )
        else:
            moved = (
                f"{change / like[name]:+.1%} on {settings.like} (standard error "
                f"{error / like[name]:.2%})"
            )
        sentences.append(
            "Under the recommended policy the "
            f"{'mean ' * (not is_share(name))}{run.name_of(name)} is "
            f"{run.show(name, best[name])}, {moved}."
        )
    sentences.append(
        "These come from futures that the search never saw. recommended.yaml is that "
        "policy as a study."
    )
    rows = [
        [
            f"{stock} {term}".strip(),
            *(figure(row[f"{term or 'goal'}_{stock}"]) for row in (like, best)),
        ]
        for stock, term, _ in settings.terms
    ]
    return Finding(
        sentences,
        [
            Grid(
                "The goals that were varied, in fish or as a share",
                ["Goal", settings.like, RECOMMENDED],
                rows,
            )
        ],
    )
