"""Tabulate the grids of annual rules."""

from nerka.analyses.grid.tables import grid_tables
from nerka.pipeline.batches import load_arrays
from nerka.pipeline.context import Context


def run(job: Context) -> None:
    """Write `policy_grid` and the tables beside it."""
    for item in job.pending():
        grids = [
            (job.case(need), load_arrays(at / "means.npz")) for need, at in job.inputs(item).items()
        ]
        job.write_tables(item, grid_tables(grids))
