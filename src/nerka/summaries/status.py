"""The tables of the stocks' status, and of the annual fisheries and their sectors."""

from collections.abc import Callable

import numpy as np

from nerka.summaries.measures import ERRORS, SPREAD, Measure, Measures
from nerka.summaries.scores import LOST, below, level_of, levels_of, of_annual, quantities
from nerka.summaries.series import Values
from nerka.summaries.slab import Slab

ABOVE_ALL = "above_all"


def performance(slab: Slab) -> Measures:
    """Every quantity's own mean."""
    for name, quantity in quantities(slab.study).items():
        row = {"quantity": name, **slab.period(quantity.places(slab))}
        yield Measure(row, (values := slab.score(quantity)), {"mean": "mean"} | ERRORS)
        yield Measure(row, values, {q: q for q in SPREAD if q != "mean"})


def status(slab: Slab) -> Measures:
    """Each stock against each of its levels."""
    for stock in slab.study.labels["stock"]:
        for name, level in levels_of(slab.study, stock).items():
            quantity = below(slab.study, stock, level)
            under, fish = quantity.by_year(slab), np.ravel(level_of(level, stock, slab))
            row = {"stock": stock, "benchmark": name, **slab.period(quantity.places(slab))}
            yield Measure(row, np.where(np.isfinite(fish), fish, np.nan), {"median_level": "q50"})
            yield Measure(row, np.isinf(fish), {"share_without_level": "mean"})
            yield Measure(row, under.mean(axis=1), {"share_below": "mean"} | ERRORS)
            yield Measure(row, under[:, -1], {"chance_in_last_year": "mean"})
            yield Measure(row, under.max(axis=1), {"chance_in_any_year": "mean"})


def zones(slab: Slab) -> Measures:
    """The stocks in each zone. A stock is in that of the first level that it is under."""
    study = slab.study
    names = [LOST, *study.summary.benchmarks, ABOVE_ALL]
    usual, last = np.zeros((2, len(names), len(slab.numbers)))
    for stock in study.labels["stock"]:
        placed: Values = np.zeros((1, 1), bool)
        for name, level in levels_of(study, stock).items():
            here = below(study, stock, level).by_year(slab) & ~placed
            usual[names.index(name)] += here.mean(axis=1)
            last[names.index(name)] += here[:, -1]
            placed = placed | here
        usual[-1] += 1 - placed.mean(axis=1)
        last[-1] += ~placed[:, -1]
    period = slab.period(quantities(study)[f"stocks_{LOST}"].places(slab))
    for index, name in enumerate(names):
        row = {"zone": name if name in (LOST, ABOVE_ALL) else f"below_{name}", **period}
        yield Measure(row, usual[index], {"mean_stocks": "mean"} | ERRORS)
        yield Measure(row, last[index], {"stocks_in_last_year": "mean"})


def annual_catch(slab: Slab) -> Measures:
    """Each annual fishery's catch, and each sector's."""
    for kind in ("fishery", "sector") if slab.study.fisheries else ():
        for name, catch in slab.each(f"{kind}_catch").items():
            settled = of_annual(slab.study, f"{kind}_catch", name).places(slab)
            row = {"kind": kind, "name": name, **slab.period(settled)}
            yield Measure(row, catch[:, settled], SPREAD)


STATUS: dict[str, Callable[[Slab], Measures]] = {
    table.__name__: table for table in (performance, status, zones, annual_catch)
}
