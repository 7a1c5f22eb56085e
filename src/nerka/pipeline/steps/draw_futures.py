"""Draw each block's parameters, regime paths, deviations, seasons and forecast errors."""

from functools import cache

import numpy as np

from nerka.futures.draws import draw_futures
from nerka.pipeline.batches import load_arrays
from nerka.pipeline.context import Context


def run(job: Context) -> None:
    """Write `futures.npz`, and `regime`, which is a chunk of the cube."""
    load = cache(load_arrays)
    for item in job.pending():
        assert item.block is not None
        case = job.case(item)
        fits = {
            job.product(need).subject: load(at / "draws.npz")
            for need, at in job.inputs(item, "fit").items()
        }
        seasons = len(np.load(job.input(item, "build_arrivals") / "library.npy", mmap_mode="r"))
        futures = draw_futures(case, fits, seasons, job.plan.replicates(item.block))
        with job.writing(item) as draft:
            np.savez(draft.folder / "futures.npz", allow_pickle=False, **futures.arrays())
            (draft.folder / "regime").write_bytes(futures.regime[:, -case.study.years :].tobytes())
