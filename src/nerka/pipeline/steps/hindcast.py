"""Manage past seasons again, and tune the areas' rates to them."""

import numpy as np

from nerka.analyses.hindcast import hindcast_tables
from nerka.pipeline.context import Context
from nerka.pipeline.files import write_tables


def run(job: Context) -> None:
    """Write the hindcast's tables."""
    for item in job.pending():
        library = np.load(job.input(item, "build_arrivals") / "library.npy")
        with job.writing(item) as draft:
            write_tables(hindcast_tables(job.case(item), library), draft.folder)
