"""Play one season again, keeping its every day."""

from nerka.analyses.season.trace import example_season
from nerka.pipeline.context import Context
from nerka.pipeline.trials import block_source


def run(job: Context) -> None:
    """Write `example_season` and `example_openings`."""
    for item in job.pending():
        block = block_source(job, item).draw(range(1))
        job.write_tables(item, example_season(block, job.study.baseline, job.study.burn_in_years))
