"""One stock under a grid of annual rules."""

from collections.abc import Iterable

import numpy as np

from nerka.analyses.grid.kernel import SUMS, Valuation, try_rules
from nerka.analyses.grid.settings import Study
from nerka.case import Case
from nerka.fitting.curves import Floats
from nerka.futures.draws import Futures
from nerka.settings.economics import listed
from nerka.simulation import lanes
from nerka.simulation.arrays import UNLIMITED
from nerka.simulation.block import lay_out_spawning

FIXED_ESCAPEMENTS = 400


def simulate_grid(case: Case, batches: Iterable[Futures]) -> dict[str, Floats]:
    """Means over replicates of the kernel's sums, for the one stock of a case.

    `grid` is (ceiling, floor, rate, sum), and its first ceiling is none. `fixed` is (escapement,
    sum), for the fixed escapements in `escapements`. `floors`, `rates` and `ceilings` label them.
    """
    study, [(name, fit)] = case.study, case.fits.items()
    assert isinstance(study, Study)
    assert study.policy_grid is not None
    grid, own, economics = study.policy_grid, study.policy_grid.stocks[name], study.economics
    floors, rates = own.scale * np.array(listed(grid.floors)), np.array(listed(grid.rates))
    ceilings = np.array([np.inf, *(own.scale * c for c in listed(grid.ceilings or []))])
    ceiling, floor, rate = np.meshgrid(
        np.minimum(ceilings, UNLIMITED), floors, rates, indexing="ij"
    )
    reach = max(4 * floors[-1], 2 * max(fit.recruits or case.start[name]))
    escapements = (
        reach * np.linspace(0, 1, FIXED_ESCAPEMENTS) ** 2
    )  # closer together at the low end
    rules = np.vstack(
        [
            np.stack(
                [rate, floor * (rate if grid.rate_of == "excess" else 1), ceiling], -1
            ).reshape(-1, 3),
            np.column_stack(
                [np.ones_like(escapements), escapements, np.full_like(escapements, UNLIMITED)]
            ),
        ]
    ).astype(np.float32)
    discount = (1 + (economics.discount_rate if economics else 0)) ** -np.arange(
        1.0, study.years + 1
    )
    elasticity = economics.wholesale.elasticity if economics else 0.0
    valuation = Valuation(own.other_catch, elasticity, discount.astype(np.float32))

    totals = np.zeros((len(rules), len(SUMS)))
    for futures in batches:
        spawning, at_sea = lay_out_spawning(case, futures)
        runs, start = lanes.zeros(study.years + at_sea.shape[1], 1), lanes.pack(at_sea)
        for first in range(0, len(rules), 1000):
            sums = lanes.zeros(len(start), len(some := rules[first : first + 1000]), len(SUMS))
            try_rules(spawning, start, some, valuation, runs, sums)
            totals[first : first + 1000] += lanes.unpack(sums, len(at_sea)).sum(axis=0, dtype=float)
    if not np.isfinite(totals).all():
        raise OverflowError(f"the runs of {name} grew too large to hold. Check its priors.")
    fished = max(sum(case.has_fish(name, year) for year in case.years), 1)
    means = totals / study.replicates / [fished, fished, 1, 1]
    labels = {"floors": floors, "rates": rates, "ceilings": ceilings, "escapements": escapements}
    return labels | {
        "grid": means[: rate.size].reshape(*rate.shape, -1),
        "fixed": means[rate.size :],
    }
