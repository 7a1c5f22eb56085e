"""The tables of a policy evaluation, made from a cube of any size a slab at a time."""

from collections import deque
from collections.abc import Iterator

import dask
import pandas as pd
import xarray as xr

from nerka.settings.schema import Study
from nerka.summaries.catalog import CUBE_TABLES, STATUS_TABLES
from nerka.summaries.distribution import QUANTILES, Distribution
from nerka.summaries.errors import Mean
from nerka.summaries.horizons import Horizons
from nerka.summaries.leaders import leaders
from nerka.summaries.measures import TABLES, Measure
from nerka.summaries.slab import Slab, slab_ranges
from nerka.summaries.status import STATUS

Rows = dict[str, list[dict[str, object]]]


def summarize(study: Study, cube: xr.Dataset, *, threads: int = 1) -> dict[str, pd.DataFrame]:
    """Every table by name. One with nothing to report, such as a lone policy's, has no rows."""
    tasks = [dask.delayed(lambda policy: _rows(study, cube, policy))(p) for p in study.policies]
    by_policy = dask.compute(*tasks, scheduler="threads", num_workers=threads)
    tables = {name: [row for rows in by_policy for row in rows[name]] for name in by_policy[0]}
    frames = {
        name: pd.DataFrame(rows, columns=(CUBE_TABLES | STATUS_TABLES)[name].columns)
        for name, rows in tables.items()
    }
    return frames | {"policy_leaders": leaders(study, cube, frames["policy_comparison"])}


def _rows(study: Study, cube: xr.Dataset, policy: str) -> Rows:
    found: dict[int, Distribution | Mean] = {}
    horizons, wanted = Horizons(study), TABLES | (STATUS if study.has_status else {})

    def measures(slab: Slab) -> Iterator[tuple[int, tuple[str, Measure]]]:
        return enumerate((name, each) for name, table in wanted.items() for each in table(slab))

    def add(slab: Slab) -> None:
        horizons.add(slab, slab.baseline, slab.numbers)
        for index, (_, measure) in measures(slab):
            if index not in found:
                quantiles = bool(QUANTILES.keys() & measure.columns.values())
                has_errors = "standard_error" in measure.columns
                found[index] = Mean(study) if has_errors else Distribution(quantiles=quantiles)
            if isinstance(own := found[index], Mean):
                own.add(measure.values, slab.numbers)
            else:
                own.add(measure.values)

    def refine(slab: Slab) -> Iterator[tuple[str, Measure, Distribution | Mean]]:
        for index, (name, measure) in measures(slab):
            if isinstance(own := found[index], Distribution):
                own.refine(measure.values)
            yield name, measure, own

    *earlier, last = slab_ranges(cube)
    held = Slab(study, cube, policy, last)  # serves both passes, so a small cube is read once
    for replicates in earlier:
        add(Slab(study, cube, policy, replicates))
    add(held)
    for replicates in earlier:
        deque(refine(Slab(study, cube, policy, replicates)), 0)

    rows: dict[str, dict[str, dict[str, object]]] = {name: {} for name in wanted}
    for name, measure, own in refine(held):
        statistics = own.statistics()
        row = rows[name].setdefault(repr(measure.row), {"policy": policy, **measure.row})
        row |= {column: statistics[statistic] for column, statistic in measure.columns.items()}
    return {name: list(table.values()) for name, table in rows.items()} | {
        name: [{"policy": policy} | row for row in table]
        for name, table in horizons.tables(int(cube["year"][0])).items()
    }
