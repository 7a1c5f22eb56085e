"""Judging a search's candidates in futures that the search never saw."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from nerka.analyses.search.evolution import losses, undominated
from nerka.analyses.search.settings import RECOMMENDED, Study
from nerka.fitting.curves import Floats
from nerka.settings.policies import Policy
from nerka.summaries.errors import Mean
from nerka.summaries.scores import is_wait

# A constraint must hold by this many standard errors of the replicates, so that it holds in
# other futures from the same fits.
MARGIN = 2
Scores = Mapping[str, Floats]  # by quantity and replicate


def frontier_table(
    study: Study, tried: list[tuple[Policy, Scores]]
) -> tuple[pd.DataFrame, Policy | None]:
    """The table, and any policy to recommend. `tried` starts with the study's own policies."""
    search = study.search
    assert search is not None
    own = len(study.policies)
    named = dict(zip(study.policies, (scores for _, scores in tried), strict=False))
    rows = []
    for index, (policy, scores) in enumerate(tried):
        excess = [
            sign * (scores[name] - (named[level][name] if isinstance(level, str) else level))
            for name, sign, level in search.limits
        ]
        row: dict[str, object] = {
            "policy": list(study.policies)[index]
            if index < own
            else f"candidate_{index - own + 1}",
            "kind": "study" if index < own else "candidate",
            "feasible": all(values.mean() + MARGIN * _error(values) <= 0 for values in excess),
        }
        for name in search.quantities:
            change = scores[name] - named[search.like][name]
            for column, values in ((name, scores[name]), (f"{name}_change", change)):
                found = Mean(study).add(values, range(len(values))).statistics()
                row[column] = values.mean()
                for end, error in (("se", "standard_error"), ("pe", "posterior_error")):
                    row[f"{column}_{end}"] = np.nan if is_wait(name) else found[error]
        terms = zip(search.terms, search.values_in(policy, otherwise=np.nan), strict=True)
        rows.append(row | {f"{term or 'goal'}_{stock}": value for (stock, term, _), value in terms})

    table = pd.DataFrame(rows)
    points = np.array(
        [losses(search, {k: v.mean() for k, v in scores.items()}) for _, scores in tried]
    )
    table.insert(3, "on_frontier", table.index.isin(undominated(points)))
    feasible = table[table["feasible"] & (table["kind"] == "candidate")]
    if feasible.empty:
        return table, None
    best = int(feasible.index[int(feasible[search.maximize].argmax())])
    table.loc[best, ["policy", "kind"]] = RECOMMENDED
    return table, tried[best][0]


def _error(values: Floats) -> float:
    return float(values.std(ddof=1) / np.sqrt(len(values)))
