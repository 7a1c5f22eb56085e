"""Each policy under each scenario, and how much it could be regretted."""

from collections.abc import Iterator, Mapping

import pandas as pd

from nerka.settings.schema import Study
from nerka.simulation.run import Arrays
from nerka.summaries.errors import Mean
from nerka.summaries.horizons import Horizons, Rows
from nerka.summaries.leaders import ROUNDING
from nerka.summaries.scores import quantities


def decision_tables(
    study: Study, totals: Mapping[tuple[str, str], Iterator[Arrays]], first_year: int
) -> dict[str, pd.DataFrame]:
    """Every table, from totals by (scenario, policy), in batches of replicates."""
    wanted = quantities(study, by_stock=study.has_status)
    rows: dict[str, Rows] = {"means": [], "horizons": [], "payback": []}
    for scenario in dict.fromkeys(scenario for scenario, _ in totals):
        means = {policy: {name: Mean(study) for name in wanted} for policy in study.policies}
        horizons, done = {policy: Horizons(study) for policy in study.policies}, 0
        for baseline in totals[scenario, study.baseline]:
            replicates = range(done, done := done + len(baseline["catch"]))
            for policy in study.policies:
                own = baseline if policy == study.baseline else next(totals[scenario, policy])
                horizons[policy].add(own, baseline, replicates)
                for name, quantity in wanted.items():
                    means[policy][name].add(quantity.by_replicate(own), replicates)
        for policy in study.policies:
            found = horizons[policy].tables(first_year)
            found["means"] = [{"quantity": n, **m.statistics()} for n, m in means[policy].items()]
            for name, own_rows in found.items():
                rows[name] += [{"scenario": scenario, "policy": policy} | row for row in own_rows]

    better = {name: quantity.better for name, quantity in wanted.items()}
    table = _with_regret(pd.DataFrame(rows["means"]), "mean", better)
    by_policy = table.groupby(["policy", "quantity"], sort=False)
    worst = table.loc[by_policy["regret"].idxmax()].rename(
        columns={"scenario": "worst_scenario", "regret": "worst_regret"}
    )
    least = worst["worst_regret"] == worst.groupby("quantity")["worst_regret"].transform("min")
    return {
        "decision_table": table,
        "regret": worst.assign(least_regret=least),
        "scenario_horizons": _with_regret(pd.DataFrame(rows["horizons"]), "policy_mean", better),
        "scenario_payback": pd.DataFrame(rows["payback"]),
    }


def _with_regret(table: pd.DataFrame, column: str, better: Mapping[str, int]) -> pd.DataFrame:
    """Regret is how far a policy's mean falls short of the best policy's in the same scenario."""
    merit = table[column] * table["quantity"].map(better)
    labels = [table[label] for label in ("scenario", "quantity", "horizon") if label in table]
    best = merit.groupby(labels).transform("max")
    regret = (best - merit).where(best - merit > ROUNDING * best.abs(), 0.0)
    return table.assign(regret=regret, relative_regret=regret / best.abs().where(best != 0))
