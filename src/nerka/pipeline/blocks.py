"""The dask tasks of the steps that simulate, each a block of replicates under a few policies."""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nerka.futures.draws import Futures
from nerka.pipeline.context import Context
from nerka.pipeline.scheduler import run_tasks
from nerka.pipeline.store import Place
from nerka.simulation.arrays import Fishery
from nerka.simulation.block import Arrays, Block
from nerka.simulation.fishery import build_fishery
from nerka.study.policies import Policy
from nerka.study.schema import Study

# Policies of one task share the work of laying out their futures.
POLICIES_A_TASK = 8
Writer = Callable[[Arrays, Path], None]


class BlockSource(NamedTuple):
    """All that a worker needs to lay out a block."""

    study_json: str
    start: dict[str, list[float]]
    library: Path
    futures: Path

    def load(self) -> Block:
        """The block."""
        study, fishery = _fishery(self.study_json, self.library)
        with np.load(self.futures) as stored:
            return Block(study, fishery, Futures(**stored), self.start)


def simulate_blocks(job: Context, write: Writer) -> None:
    """Simulate a job's pending items, and have `write` put each one's variables in its folder."""
    results, tasks = job.results, []
    studies = {name: case.study.model_dump_json() for name, case in job.plan.cases.items()}
    for (name, _), same in groupby(
        job.pending(), lambda item: (job.product(item).case, item.block)
    ):
        items = list(same)
        source = BlockSource(
            studies[name],
            job.plan.cases[name].start,
            job.input(items[0], "build_arrivals") / "library.npy",
            job.input(items[0], "draw_futures") / "futures.npz",
        )
        targets = [
            (Policy(**job.product(item).arguments), results.place(item), results.made_from(item))
            for item in items
        ]
        for first in range(0, len(items), POLICIES_A_TASK):
            some = targets[first : first + POLICIES_A_TASK]
            tasks.append(partial(_simulate, source, some, write, results.scratch))
    run_tasks(tasks, job.study.execution, job.threads, results.scratch)


def _simulate(
    source: BlockSource, targets: list[tuple[Policy, Place, str]], write: Writer, scratch: Path
) -> None:
    block = source.load()
    for policy, place, made_from in targets:
        if place.fault(made_from):  # A lost worker may have finished some.
            variables = block.simulate(policy)
            with place.writing(scratch, made_from) as draft:
                write(variables, draft.folder)


@lru_cache(maxsize=4)
def _fishery(study_json: str, library: Path) -> tuple[Study, Fishery]:
    study = Study.model_validate_json(study_json)
    return study, build_fishery(study, np.load(library))
