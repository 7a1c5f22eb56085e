"""Work out each stock's reference points, profiles and goal ranges."""

from nerka.analyses.goals.tables import goal_tables
from nerka.pipeline.context import Context
from nerka.tables import read_fit


def run(job: Context) -> None:
    """Write `reference_points` and the tables beside it."""
    for item in job.pending():
        fits = [(job.fit_job(need), read_fit(at)) for need, at in job.inputs(item).items()]
        job.write_tables(item, goal_tables(job.case(item), fits))
