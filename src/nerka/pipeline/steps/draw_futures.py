"""Draw the futures of blocks of replicates."""

import numpy as np

from nerka.futures.draws import draw_futures
from nerka.pipeline.stored import load_draws
from nerka.pipeline.work import Work
from nerka.settings.schema import Study


def draw_block(work: Work[Study]) -> None:
    """Write `futures.npz`, and the chunks of the cube that no policy changes."""
    fits = {fit.product.subject: load_draws(fit.folder) for fit in work.inputs("fit")}
    seasons = len(np.load(work.input("build_arrivals") / "library.npy", mmap_mode="r"))
    futures = draw_futures(work.case, fits, seasons, work.replicates)
    with work.writing() as draft:
        np.savez(draft.folder / "futures.npz", allow_pickle=False, **futures.arrays())
        for name, values in futures.of_cube().items():
            (draft.folder / name).write_bytes(values.tobytes())
