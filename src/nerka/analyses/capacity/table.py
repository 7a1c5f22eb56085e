"""The processing capacity that suits each policy (Cunningham et al. 2015, chapter 2, Table 2)."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from nerka.analyses.capacity.settings import Study
from nerka.simulation.run import Arrays
from nerka.summaries.distribution import Distribution
from nerka.summaries.errors import Mean
from nerka.summaries.series import counted, cycle_of


def capacity_table(
    study: Study, totals: Mapping[tuple[str, float], Iterable[Arrays]]
) -> pd.DataFrame:
    """Days on limits by policy and capacity, from fishery-wide totals in batches of replicates."""
    assert study.capacity_choice is not None
    assert study.processing is not None
    hiring, rows = study.processing.hiring, []
    for (policy, capacity), batches in totals.items():
        every, staffed, done = Mean(study), Distribution(quantiles=False), 0
        for batch in batches:
            settled = counted(slice(study.burn_in_years, None), cycle_of(study), batch)
            days, run = (batch[name][:, settled] for name in ("days_on_limits", "run"))
            every.add(days.mean(axis=1, dtype=float), range(done, done := done + len(days)))
            if hiring:
                workers = hiring.base_workers + hiring.workers_per_million_fish * run / 1e6
                days = days[workers >= hiring.full_workers]
            staffed.add(days)
        found = every.statistics()
        rows.append(
            {
                "policy": policy,
                "capacity": capacity,
                "days_on_limits": found["mean"],
                "standard_error": found["standard_error"],
                "posterior_error": found["posterior_error"],
                "days_when_fully_staffed": staffed.statistics()["mean"],
            }
        )
    table = pd.DataFrame(rows)
    gap = np.abs(table["days_on_limits"] - study.capacity_choice.days_on_limits)
    return table.assign(chosen=table.index.isin(pd.Series(gap).groupby(table["policy"]).idxmin()))
