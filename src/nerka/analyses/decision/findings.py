"""What the scenarios found."""

from collections.abc import Iterator

from nerka.analyses.decision.settings import Study
from nerka.errors import listing
from nerka.report.changes import CLOSE_MEANS, marked
from nerka.report.results import (
    OFTEN_BELOW,
    OFTEN_LOST,
    RISK,
    TRUST,
    Finding,
    Grid,
    Run,
    Section,
    best_row,
    capital,
    groups,
    records,
)
from nerka.settings.schema import BASE
from nerka.summaries.scores import DISCOUNTED, EARLY, LOST, levels_of

SECTION = Section(30, "scenarios", "Other scenarios")


def finding(run: Run[Study]) -> Finding:
    """Whether the best policy stays the best."""
    risks, ranked = list(_troubles(run)), len(run.study.policies) > 1
    sentences, grids = list[str](), []
    for quantity in filter(None, [*run.headline_quantities, run.risk]):
        table, regret = (
            run.rows("decision_table", quantity=quantity),
            run.rows("regret", quantity=quantity),
        )
        safest, name = best_row(regret, "worst_regret", least=True), run.name_of(quantity)
        the = "the " * (run.is_share(quantity) or quantity == run.risk)
        if not ranked:
            least, most = (best_row(table, "mean", least=end) for end in (True, False))
            sentences.append(
                f"Under {run.quoted(run.study.baseline)}, the {name} ranges from "
                f"{run.show(quantity, least['mean'])} in {least['scenario']} to "
                f"{run.show(quantity, most['mean'])} in {most['scenario']}."
            )
        elif unbeaten := regret[regret["worst_regret"] == 0]["policy"].tolist():
            verdict = "is best" if len(unbeaten) == 1 else "tie for best"
            who = listing(map(run.quoted, unbeaten))
            sentences.append(f"On {the}{name}, {who} {verdict} in every scenario.")
        else:
            wins = "; ".join(
                f"{run.quoted(str(policy))} in {', '.join(rows['scenario'])}"
                for policy, rows in table[table["regret"] == 0].groupby("policy", sort=False)
            )
            sentences.append(
                f"On {the}{name}, the best policy depends on the "
                f"scenario: {wins}. {run.quoted(safest['policy'])} falls least short of the best: "
                "at worst it is behind by "
                f"{run.show(quantity, float(safest['worst_regret']), change=True)}."
            )
        unit = run.unit_of(quantity, table["mean"])
        rows = [
            [str(policy), *map(unit.show, own["mean"]), *[unit.show(own["regret"].max())] * ranked]
            for policy, own in table.groupby("policy", sort=False)
        ]
        grids.append(
            Grid(
                f"{capital(name)}, in {unit.name}",
                ["Policy", *dict.fromkeys(table["scenario"]), *["Most behind the best"] * ranked],
                rows,
            )
        )
    if ranked:
        value = "exvessel_revenue" if run.study.prices else "catch"
        grids += [_by_horizon(run, "catch", EARLY), _by_horizon(run, value, DISCOUNTED)]
        sentences.append("These rankings go by the means alone. A small gap may be chance.")
    grids = [grid.upright("Scenario") for grid in grids]
    said = {name: str(own.get("description") or "") for name, own in run.study.scenarios.items()}
    if any(said.values()):
        rows = [[BASE, "The study's own model."], *map(list, said.items())]
        grids.insert(0, Grid("What each scenario supposes", ["Scenario", "Supposes"], rows))
    brief = [(RISK, text) for text in risks]
    brief.append((TRUST, _in_brief(run, said) if ranked else sentences[0]))
    return Finding(SECTION, risks + sentences, grids, brief=brief)


def _in_brief(run: Run[Study], said: dict[str, str]) -> str:
    """Whether the policy that catches most in the long run still does."""
    table = run.rows("decision_table", quantity="catch")
    best = {name: best_row(rows, "mean") for name, rows in groups(table, "scenario").items()}
    own = table[(table["policy"] == best[BASE]["policy"]) & (table["scenario"] != BASE)]
    lost, who = own[own["regret"] > 0], run.quoted(best[BASE]["policy"])
    if lost.empty:
        return f"{who} also catches the most in {'each' if len(own) > 1 else 'the'} other scenario."
    worst = best_row(lost, "relative_regret")
    name, share = worst["scenario"], worst["relative_regret"]
    about = f" ({said[name].rstrip('.')})" * bool(said[name])
    held = f"still catches the most in {len(own) - len(lost)} of {len(own)} other scenarios"
    return (
        f"{who} {held if len(lost) < len(own) else 'catches the most in no other scenario'}. It "
        f"does worst in {name}{about}, with {share:.1%} less than "
        f"{run.quoted(best[name]['policy'])}."
    )


def _troubles(run: Run[Study]) -> Iterator[str]:
    """The stocks that are in trouble only in a scenario. The comparison names the others."""
    found = []
    for stock in run.study.labels["stock"] if run.study.has_status else ():
        level = list(levels_of(run.study, stock))[:2][-1]
        name, limit = (LOST, OFTEN_LOST) if level == LOST else (f"below_{level}", OFTEN_BELOW)
        rows = run.rows("decision_table", quantity=f"{stock}_{name}")
        worst = best_row(rows, "mean")
        if rows[rows["scenario"] == BASE]["mean"].max() < limit <= worst["mean"]:
            where = f"{run.quoted(worst['policy'])} in {worst['scenario']}"
            found.append(f"{stock} {worst['mean']:.0%} ({where})")
    if found:
        yield (
            "Some stocks are in trouble only in a scenario. At worst, their years below the lowest "
            f"benchmark, or lost, are: {', '.join(found)}."
        )


def _by_horizon(run: Run[Study], quantity: str, horizon: str) -> Grid:
    table = run.rows("scenario_horizons", quantity=quantity, horizon=horizon[:-1])
    rows = [
        [policy, *map(marked, records(own))]
        for policy, own in groups(table, "policy").items()
        if policy != run.study.baseline
    ]
    caption = f"{capital(run.name_of(horizon + quantity))}: change from "
    caption += f"{run.quoted(run.study.baseline)}. {CLOSE_MEANS}"
    return Grid(caption, ["Policy", *dict.fromkeys(table["scenario"])], rows)
