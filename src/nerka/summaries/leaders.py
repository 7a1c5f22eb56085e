"""Which policy does best on each headline quantity, and whether its lead is more than chance."""

import math
from collections.abc import Callable

from nerka.settings.schema import Study
from nerka.summaries.catalog import CUBE_TABLES
from nerka.summaries.errors import Mean
from nerka.summaries.horizons import Rows
from nerka.summaries.scores import YIELDS, Quantity, quantities
from nerka.summaries.series import Values

CLEAR = 2  # standard errors
ROUNDING = 1e-12  # A lead of this share of the mean comes of the order of a sum, and is a tie.
MOST_NEEDED = 1e10  # replicates; more would not be written as a whole number


def led_quantities(study: Study) -> dict[str, Quantity]:
    """Catch, revenue and low catch."""
    return {n: q for n, q in quantities(study, by_stock=False).items() if q.variable in YIELDS}


def leaders(study: Study, scores: Callable[[str, str], Values]) -> Rows:
    """The leader against the runner-up, given the scores by replicate of a policy on a quantity."""
    found: Rows = []
    for name, quantity in led_quantities(study).items() if len(study.policies) > 1 else ():
        means = {
            p: scores(p, name).mean() for p in dict.fromkeys([study.baseline, *study.policies])
        }
        first, second = sorted(means, key=lambda policy: -quantity.better * means[policy])[:2]
        leads = quantity.better * (scores(first, name) - scores(second, name))
        statistics = Mean(study).add(leads, range(len(leads))).statistics()
        keys = ("mean", "standard_error", "posterior_error", "count")
        lead, error, floor, count = map(statistics.__getitem__, keys)
        lead = lead if lead > ROUNDING * max(map(abs, means.values())) else 0.0
        room = (lead / CLEAR) ** 2 - floor**2  # More replicates do not lower the floor.
        needed = count * (error**2 - floor**2) / room if room > 0 else math.inf
        needed = math.ceil(needed) if needed < MOST_NEEDED else math.nan
        row = (name, first, second, lead, error, lead > CLEAR * error, needed, floor)
        found.append(dict(zip(CUBE_TABLES["policy_leaders"].columns, row, strict=True)))
    return found
