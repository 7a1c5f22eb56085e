"""Simulate blocks of replicates under policies, as dask tasks."""

from functools import lru_cache, partial
from itertools import groupby
from pathlib import Path

import numpy as np

from nerka.futures.draws import Futures
from nerka.pipeline.context import Context
from nerka.pipeline.scheduler import run_tasks
from nerka.pipeline.store import Place
from nerka.simulation.arrays import Fishery
from nerka.simulation.block import Block
from nerka.simulation.fishery import build_fishery
from nerka.study.schema import Study

# Policies of one task share the work of laying out their futures.
POLICIES_A_TASK = 8


def run(job: Context) -> None:
    """Write each variable of each block as a file, which is a chunk of the cube."""
    study, results = job.study.model_dump_json(), job.results
    tasks = []
    for _, same_block in groupby(job.pending(), lambda item: item.block):
        items = list(same_block)
        library = job.input(items[0], "build_arrivals") / "library.npy"
        futures = job.input(items[0], "draw_futures") / "futures.npz"
        for first in range(0, len(items), POLICIES_A_TASK):
            targets = {
                job.subject(item): (results.place(item), results.made_from(item))
                for item in items[first : first + POLICIES_A_TASK]
            }
            arguments = (study, job.plan.start, library, futures, targets, results.scratch)
            tasks.append(partial(_simulate, *arguments))
    run_tasks(tasks, job.study.execution, job.threads, results.scratch)


def _simulate(
    study_json: str,
    start: dict[str, list[float]],
    library: Path,
    futures: Path,
    targets: dict[str, tuple[Place, str]],
    scratch: Path,
) -> None:
    study, fishery = _fishery(study_json, library)
    with np.load(futures) as stored:
        block = Block(study, fishery, Futures(**stored), start)
    for policy, (place, made_from) in targets.items():
        if place.fault(made_from):  # A lost worker may have finished some.
            variables = block.simulate(study.policies[policy])
            with place.writing(scratch, made_from) as draft:
                for name, values in variables.items():
                    (draft.folder / name).write_bytes(values.data)


@lru_cache(maxsize=2)
def _fishery(study_json: str, library: Path) -> tuple[Study, Fishery]:
    study = Study.model_validate_json(study_json)
    return study, build_fishery(study, np.load(library))
