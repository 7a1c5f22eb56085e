"""Draw the fits and the goal analysis."""

from nerka.analyses.goals.figures import FIGURES
from nerka.pipeline.context import Context
from nerka.pipeline.drawing import draw


def run(job: Context) -> None:
    """Write their figures."""
    for item in job.pending():
        draw(job, item, FIGURES)
