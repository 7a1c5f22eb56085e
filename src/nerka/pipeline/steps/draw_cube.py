"""Draw the figures that need single years."""

from nerka.analyses.comparison.distributions import FIGURES
from nerka.cube import open_cube
from nerka.pipeline.context import Context
from nerka.pipeline.drawing import draw


def run(job: Context) -> None:
    """Write their figures."""
    for item in job.pending():
        draw(job, item, FIGURES, open_cube(job.results.out, chunks=None))
