"""Blocks of replicates for dask's workers: read from stored futures, or drawn on the spot."""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from nerka.futures.draws import Futures
from nerka.pipeline.futures import FutureSource, future_source, load_case
from nerka.pipeline.scheduler import run_tasks
from nerka.pipeline.store import Draft, Place
from nerka.pipeline.stored import load_arrays
from nerka.pipeline.work import Failures, Work, carrying_on
from nerka.settings.policies import Policy
from nerka.settings.schema import Study

# The kernel takes half a second to import, and not every user of this simulates.
if TYPE_CHECKING:
    from nerka.simulation.arrays import Fishery
    from nerka.simulation.block import Block
    from nerka.simulation.run import Arrays

# Policies of one task share the work of laying out their futures.
POLICIES_A_TASK = 8
Writer = Callable[["Block", "Arrays", Draft], None]


class BlockSource(FutureSource):
    """All that a worker needs to lay out a case's blocks."""

    def load(self, futures: Path) -> "Block":
        """The block of some stored futures."""
        return self._block(Futures(**load_arrays(futures / "futures.npz")))

    def draw(self, replicates: range) -> "Block":
        """The block of those replicates, from the fits."""
        return self._block(self.futures(replicates))

    def _block(self, futures: Futures) -> "Block":
        from nerka.simulation.block import Block

        return Block(self.case, _load_fishery(self.case_json, self.library), futures)


def block_source(work: Work[Study]) -> BlockSource:
    """From the arrival library, and any fits, that a result needs."""
    return BlockSource(*future_source(work))


def simulate_blocks(works: list[Work[Study]], write: Writer) -> Failures:
    """Simulate each block and policy, and have `write` put its variables in its folder."""
    job, tasks = works[0].job, []
    sources = {case: block_source(w) for case, w in {w.product.case: w for w in works}.items()}
    for (case, futures), same in groupby(
        works, lambda w: (w.product.case, w.input("draw_futures"))
    ):
        targets = [(Policy(**work.arguments), work.place, work.made_from) for work in same]
        for first in range(0, len(targets), POLICIES_A_TASK):
            some = targets[first : first + POLICIES_A_TASK]
            tasks.append(partial(_simulate, sources[case], futures, some, write, job.scratch))
    return run_tasks(tasks, works[0].study.execution, job.threads, job.scratch)


def _simulate(
    source: BlockSource,
    futures: Path,
    targets: list[tuple[Policy, Place, str]],
    write: Writer,
    scratch: Path,
) -> Failures:
    block, failures = source.load(futures), Failures()
    for policy, place, made_from in targets:
        if place.fault(made_from):  # A lost worker may have finished some.
            with carrying_on(failures, place.key), place.writing(scratch, made_from) as draft:
                write(block, block.simulate(policy), draft)
    return failures


@lru_cache(maxsize=4)
def _load_fishery(case_json: str, library: Path) -> "Fishery":
    from nerka.simulation.block import fishery_of

    return fishery_of(load_case(case_json), np.load(library))
