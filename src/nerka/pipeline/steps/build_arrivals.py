"""Build the arrival library."""

import numpy as np

from nerka.futures.library import arrival_library
from nerka.pipeline.context import Context


def run(job: Context) -> None:
    """Write `library.npy`, of shape (season, stock, day)."""
    for item in job.pending():
        with job.writing(item) as draft:
            np.save(draft.folder / "library.npy", arrival_library(job.case(item)))
