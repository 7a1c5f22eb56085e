"""Draw the policies and the further analyses."""

from nerka.analyses.comparison import figures as policies
from nerka.analyses.grid import figures as analyses
from nerka.pipeline.context import Context
from nerka.pipeline.drawing import draw


def run(job: Context) -> None:
    """Write their figures."""
    for item in job.pending():
        draw(job, item, {**policies.FIGURES, **analyses.FIGURES})
