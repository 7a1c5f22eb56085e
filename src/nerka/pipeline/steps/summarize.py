"""Reduce the cube to tables."""

from nerka.cube import open_cube
from nerka.pipeline.context import Context
from nerka.summaries.tables import summarize


def run(job: Context) -> None:
    """Write the tables of the policy evaluation."""
    for item in job.pending():
        cube = open_cube(job.input(item, "assemble"), chunks=None)
        tables = summarize(job.study, cube, threads=job.threads)
        job.inputs(item, "assemble")  # A chunk lost meanwhile would have been read as zeros.
        job.write_tables(item, tables)
