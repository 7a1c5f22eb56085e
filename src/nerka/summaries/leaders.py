"""Which policy does best on each headline quantity, and whether its lead is more than chance."""

import math

import pandas as pd
import xarray as xr

from nerka.settings.schema import Study
from nerka.summaries.catalog import CUBE_TABLES
from nerka.summaries.errors import Mean
from nerka.summaries.scores import YIELDS, quantities
from nerka.summaries.slab import Slab, slab_ranges

CLEAR = 2  # standard errors
ROUNDING = 1e-12  # A lead of this share of the mean comes of the order of a sum, and is a tie.
MOST_NEEDED = 1e10  # replicates; more would not be written as a whole number


def leaders(study: Study, cube: xr.Dataset, comparison: pd.DataFrame) -> pd.DataFrame:
    """The leader against the runner-up, paired by replicate, for catch, revenue and low catch."""
    wanted = {
        name: quantity
        for name, quantity in quantities(study, by_stock=False).items()
        if len(study.policies) > 1 and (quantity.variable in YIELDS)
    }
    pairs, sizes = {}, {}
    for name, quantity in wanted.items():
        rows = comparison[comparison["quantity"] == name]
        means = {study.baseline: rows["baseline_mean"].iloc[0]} | dict(
            zip(rows["policy"], rows["policy_mean"], strict=True)
        )
        sizes[name] = max(map(abs, means.values()))
        pairs[name] = sorted(means, key=lambda policy: -quantity.better * means[policy])[:2]
    leads = {name: Mean(study) for name in wanted}
    for replicates in slab_ranges(cube):
        slabs = {
            policy: Slab(study, cube, policy, replicates)
            for pair in pairs.values()
            for policy in pair
        }
        for name, (first, second) in pairs.items():
            leads[name].add(
                wanted[name].better
                * (
                    wanted[name].by_replicate(slabs[first])
                    - wanted[name].by_replicate(slabs[second])
                ),
                slabs[first].numbers,
            )
    found = []
    for name, (first, second) in pairs.items():
        keys = ("mean", "standard_error", "posterior_error", "count")
        lead, error, floor, count = map(leads[name].statistics().__getitem__, keys)
        lead = lead if lead > ROUNDING * sizes[name] else 0.0
        room = (lead / CLEAR) ** 2 - floor**2  # More replicates do not lower the floor.
        needed = count * (error**2 - floor**2) / room if room > 0 else math.inf
        needed = math.ceil(needed) if needed < MOST_NEEDED else math.nan
        found.append((name, first, second, lead, error, lead > CLEAR * error, needed, floor))
    return pd.DataFrame(found, columns=CUBE_TABLES["policy_leaders"].columns)
