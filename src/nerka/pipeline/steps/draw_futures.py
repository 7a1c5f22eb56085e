"""Draw the futures of blocks of replicates."""

from functools import partial
from pathlib import Path

import numpy as np

from nerka.pipeline.futures import FutureSource, future_source
from nerka.pipeline.scheduler import run_tasks
from nerka.pipeline.store import Place
from nerka.pipeline.work import Failures, Work, carrying_on
from nerka.settings.schema import Study


def draw_blocks(works: list[Work[Study]]) -> Failures:
    """Write `futures.npz`, and the chunks of the cube that no policy changes."""
    job = works[0].job
    sources = {case: future_source(w) for case, w in {w.product.case: w for w in works}.items()}
    tasks = [
        partial(_draw, sources[w.product.case], w.replicates, w.place, w.made_from, job.scratch)
        for w in works
    ]
    return run_tasks(tasks, works[0].study.execution, job.threads, job.scratch)


def _draw(
    source: FutureSource, replicates: range, place: Place, made_from: str, scratch: Path
) -> Failures:
    with carrying_on(failures := Failures(), place.key), place.writing(scratch, made_from) as draft:
        futures = source.futures(replicates)
        np.savez(draft.folder / "futures.npz", allow_pickle=False, **futures.arrays())
        for name, values in futures.of_cube().items():
            draft.write(name, np.ascontiguousarray(values).data)
    return failures
