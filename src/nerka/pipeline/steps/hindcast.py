"""Manage past seasons again, and tune the areas' rates to them."""

import numpy as np

from nerka.analyses.hindcast.replay import hindcast_tables
from nerka.pipeline.context import Context


def run(job: Context) -> None:
    """Write the hindcast's tables."""
    for item in job.pending():
        library = np.load(job.input(item, "build_arrivals") / "library.npy")
        job.write_tables(item, hindcast_tables(job.case(item), library))
