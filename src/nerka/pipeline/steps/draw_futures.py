"""Draw each block's parameters, regime paths, deviations, seasons and forecast errors."""

from functools import cache
from pathlib import Path

import numpy as np

from nerka.futures.draws import Draws, draw_futures
from nerka.pipeline.context import Context


def run(job: Context) -> None:
    """Write `futures.npz`, and `regime`, which is a chunk of the cube."""
    for item in job.pending():
        assert item.block is not None
        study = job.case(item).study
        fits = {
            job.product(need).subject: _draws(at) for need, at in job.inputs(item, "fit").items()
        }
        seasons = len(np.load(job.input(item, "build_arrivals") / "library.npy", mmap_mode="r"))
        futures = draw_futures(study, fits, seasons, job.plan.replicates(item.block))
        with job.writing(item) as draft:
            np.savez(draft.folder / "futures.npz", allow_pickle=False, **futures._asdict())
            (draft.folder / "regime").write_bytes(futures.regime[:, -study.years :].tobytes())


@cache
def _draws(folder: Path) -> Draws:
    with np.load(folder / "draws.npz") as stored:
        return dict(stored)
