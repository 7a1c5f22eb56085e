"""Set the study's results beside the published ones."""

from nerka.analyses.references.comparison import compare
from nerka.pipeline.context import Context
from nerka.tables import read_table


def run(job: Context) -> None:
    """Write `reference_comparison`."""
    for item in job.pending():
        job.inputs(item)
        published = job.case(item).published
        tables = {name: read_table(job.results.out, name) for name in {p.table for p in published}}
        job.write_tables(item, {"reference_comparison": compare(published, tables)})
