"""The dask tasks of the steps that simulate, each a block of replicates under a few policies."""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nerka.case import Case
from nerka.futures.draws import Futures
from nerka.pipeline.batches import load_arrays
from nerka.pipeline.context import Context
from nerka.pipeline.scheduler import run_tasks
from nerka.pipeline.store import Place
from nerka.settings.policies import Policy
from nerka.simulation.arrays import Fishery
from nerka.simulation.block import Block, fishery_of
from nerka.simulation.run import Arrays

# Policies of one task share the work of laying out their futures.
POLICIES_A_TASK = 8
Writer = Callable[[Arrays, Path], None]


class _Stored(NamedTuple):
    """All that a worker needs to lay out a block."""

    case_json: str
    library: Path
    futures: Path

    def load(self) -> Block:
        """The block."""
        case, fishery, _ = load_fishery(self.case_json, self.library)
        return Block(case, fishery, Futures(**load_arrays(self.futures)))


def portable_case(case: Case) -> str:
    """A case as JSON, less the bulk that a simulation does not use."""
    return case.model_dump_json(
        exclude={"observed", "past", "timings", "published", "provenance", "escapements", "notes"}
    )


def simulate_blocks(job: Context, write: Writer) -> None:
    """Simulate a job's pending items, and have `write` put each one's variables in its folder."""
    results, tasks = job.results, []
    cases = {name: portable_case(case) for name, case in job.plan.cases.items()}
    for (name, _), same in groupby(
        job.pending(), lambda item: (job.product(item).case, item.block)
    ):
        items = list(same)
        source = _Stored(
            cases[name],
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
    source: _Stored, targets: list[tuple[Policy, Place, str]], write: Writer, scratch: Path
) -> None:
    block = source.load()
    for policy, place, made_from in targets:
        if place.fault(made_from):  # A lost worker may have finished some.
            variables = block.simulate(policy)
            with place.writing(scratch, made_from) as draft:
                write(variables, draft.folder)


@lru_cache(maxsize=4)
def load_fishery(case_json: str, library_file: Path) -> tuple[Case, Fishery, int]:
    """A case, its fishery, and the number of seasons in its library."""
    case, library = Case.model_validate_json(case_json), np.load(library_file)
    return case, fishery_of(case, library), len(library)
