"""Each policy under each scenario, and how much it could be regretted."""

from collections.abc import Iterable, Mapping

import pandas as pd

from nerka.settings.schema import Study
from nerka.simulation.run import Arrays
from nerka.summaries.distribution import Distribution
from nerka.summaries.leaders import ROUNDING
from nerka.summaries.scores import quantities


def decision_tables(
    study: Study, totals: Mapping[tuple[str, str], Iterable[Arrays]]
) -> dict[str, pd.DataFrame]:
    """`decision_table` and `regret`, from totals by (scenario, policy), in batches of replicates.

    Regret is how far a policy's mean falls short of the best policy's in the same scenario.
    """
    wanted, rows = quantities(study, by_stock=False), []
    for (scenario, policy), batches in totals.items():
        found = {name: Distribution(quantiles=False) for name in wanted}
        for batch in batches:
            for name, quantity in wanted.items():
                found[name].add(quantity.by_replicate(batch, {}))
        rows += [
            {"scenario": scenario, "policy": policy, "quantity": name} | found[name].statistics()
            for name in wanted
        ]
    table = pd.DataFrame(rows)
    merit = table["mean"] * table["quantity"].map(lambda name: wanted[name].better)
    best = merit.groupby([table["scenario"], table["quantity"]]).transform("max")
    table["regret"] = (best - merit).where(best - merit > ROUNDING * best.abs(), 0.0)
    table["relative_regret"] = table["regret"] / best.abs().where(best != 0)

    by_policy = table.groupby(["policy", "quantity"], sort=False)
    worst = table.loc[by_policy["regret"].idxmax()].rename(
        columns={"scenario": "worst_scenario", "regret": "worst_regret"}
    )
    least = worst["worst_regret"] == worst.groupby("quantity")["worst_regret"].transform("min")
    return {"decision_table": table, "regret": worst.assign(least_regret=least)}
