"""Build the arrival library."""

import numpy as np

from nerka.futures.library import arrival_library
from nerka.pipeline.work import Work
from nerka.settings.schema import Study


def build_arrivals(work: Work[Study]) -> None:
    """Write `library.npy`, of shape (season, stock, day)."""
    with work.writing() as draft:
        np.save(draft.folder / "library.npy", arrival_library(work.case))
