"""Simulate each stock and model under its grid of annual rules, as a dask task."""

from functools import partial
from pathlib import Path

import numpy as np

from nerka.analyses.grid.means import simulate_grid
from nerka.case import Case
from nerka.futures.draws import Futures
from nerka.pipeline.batches import in_batches, load_arrays
from nerka.pipeline.context import Context
from nerka.pipeline.scheduler import run_tasks
from nerka.pipeline.store import Place


def run(job: Context) -> None:
    """Write `means.npz`, which has each rule's means and none of its years."""
    results, tasks = job.results, []
    for item in job.pending():
        blocks = list(job.inputs(item).values())
        target = (results.place(item), results.scratch, results.made_from(item))
        tasks.append(partial(_simulate, job.case(item).model_dump_json(), blocks, *target))
    run_tasks(tasks, job.study.execution, job.threads, results.scratch)


def _simulate(
    case_json: str, blocks: list[Path], place: Place, scratch: Path, made_from: str
) -> None:
    case = Case.model_validate_json(case_json)
    batches = in_batches(case.study, blocks, lambda folder: load_arrays(folder / "futures.npz"))
    means = simulate_grid(case, (Futures(**batch) for batch in batches))
    with place.writing(scratch, made_from) as draft:
        np.savez(draft.folder / "means.npz", allow_pickle=False, **means)
