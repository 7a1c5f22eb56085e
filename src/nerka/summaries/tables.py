"""The tables of a policy evaluation, made from a cube of any size a slab at a time."""

from collections.abc import Iterator

import dask
import pandas as pd
import xarray as xr

from nerka.settings.schema import Study
from nerka.summaries.catalog import CUBE_TABLES
from nerka.summaries.distribution import QUANTILES, Distribution
from nerka.summaries.leaders import leaders
from nerka.summaries.measures import TABLES, Measure
from nerka.summaries.slab import Slab, slab_ranges

Rows = dict[str, list[dict[str, object]]]


def summarize(study: Study, cube: xr.Dataset, *, threads: int = 1) -> dict[str, pd.DataFrame]:
    """Every table by name. One with nothing to report, such as a lone policy's, has no rows."""
    tasks = [dask.delayed(lambda policy: _rows(study, cube, policy))(p) for p in study.policies]
    by_policy = dask.compute(*tasks, scheduler="threads", num_workers=threads)
    tables = {name: [row for rows in by_policy for row in rows[name]] for name in TABLES}
    frames = {
        name: pd.DataFrame(rows, columns=CUBE_TABLES[name].columns) for name, rows in tables.items()
    }
    return frames | {"policy_leaders": leaders(study, cube, frames["policy_comparison"])}


def _rows(study: Study, cube: xr.Dataset, policy: str) -> Rows:
    def measures(slab: Slab) -> Iterator[tuple[str, Measure]]:
        return ((name, measure) for name, table in TABLES.items() for measure in table(slab))

    *earlier, last = slab_ranges(cube)
    held = Slab(study, cube, policy, last)  # serves both passes, so a small cube is read once
    found: dict[int, Distribution] = {}
    for replicates in earlier:
        _add(found, measures(Slab(study, cube, policy, replicates)))
    _add(found, measures(held))
    for replicates in earlier:
        for index, (_, measure) in enumerate(measures(Slab(study, cube, policy, replicates))):
            found[index].refine(measure.values)

    rows: dict[str, dict[str, dict[str, object]]] = {name: {} for name in TABLES}
    for index, (name, measure) in enumerate(measures(held)):
        found[index].refine(measure.values)
        statistics = found[index].statistics()
        row = rows[name].setdefault(repr(measure.row), {"policy": policy, **measure.row})
        row |= {column: statistics[statistic] for column, statistic in measure.columns.items()}
    return {name: list(table.values()) for name, table in rows.items()}


def _add(found: dict[int, Distribution], measures: Iterator[tuple[str, Measure]]) -> None:
    for index, (_, measure) in enumerate(measures):
        if index not in found:
            found[index] = Distribution(quantiles=bool(QUANTILES.keys() & measure.columns.values()))
        found[index].add(measure.values)
