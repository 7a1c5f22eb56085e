"""Build the arrival library."""

import numpy as np

from nerka.futures.synthetic import synthetic_library
from nerka.pipeline.context import Context


def run(job: Context) -> None:
    """Write `library.npy`, of shape (season, stock, day)."""
    for item in job.pending():
        with job.writing(item) as draft:
            np.save(draft.folder / "library.npy", synthetic_library(job.study))
