"""Simulating each stock and model under its grid of annual rules, as a dask task."""

from functools import partial
from pathlib import Path

import numpy as np

from nerka.analyses.grid.means import simulate_grid
from nerka.analyses.grid.settings import Study
from nerka.case import Case
from nerka.futures.draws import Futures
from nerka.pipeline.scheduler import run_tasks
from nerka.pipeline.store import Place
from nerka.pipeline.stored import in_batches, load_arrays
from nerka.pipeline.work import Failures, Work, carrying_on


def simulate(works: list[Work[Study]]) -> Failures:
    """Write `means.npz`, which has each rule's means and none of its years."""
    job, tasks = works[0].job, []
    for work in works:
        blocks = [futures.folder for futures in work.inputs()]
        tasks.append(partial(_simulate, work.case, blocks, work.place, job.scratch, work.made_from))
    return run_tasks(tasks, works[0].study.execution, job.threads, job.scratch)


def _simulate(
    case: Case, blocks: list[Path], place: Place, scratch: Path, made_from: str
) -> Failures:
    batches = in_batches(case.study, blocks, lambda folder: load_arrays(folder / "futures.npz"))
    with carrying_on(failures := Failures(), place.key), place.writing(scratch, made_from) as draft:
        means = simulate_grid(case, (Futures(**batch) for batch in batches))
        np.savez(draft.folder / "means.npz", allow_pickle=False, **means)
    return failures
