"""Find the best catch at each run."""

from nerka.analyses.dynamic.solution import dynamic_tables
from nerka.pipeline.context import Context


def run(job: Context) -> None:
    """Write `optimal_catch` and the tables beside it."""
    for item in job.pending():
        job.write_tables(item, dynamic_tables(job.case(item)))
