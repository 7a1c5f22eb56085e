"""Blocks of replicates for dask's workers: read from stored futures, or drawn on the spot."""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from nerka.case import Case
from nerka.futures.draws import Futures, draw_futures
from nerka.pipeline.scheduler import run_tasks
from nerka.pipeline.store import Place
from nerka.pipeline.stored import load_arrays
from nerka.pipeline.work import Failures, Work, carrying_on
from nerka.settings.policies import Policy
from nerka.settings.schema import Study
from nerka.simulation.arrays import Fishery
from nerka.simulation.block import Block, fishery_of
from nerka.simulation.run import Arrays

# Policies of one task share the work of laying out their futures.
POLICIES_A_TASK = 8
_NOT_NEEDED: dict[str, Any] = dict.fromkeys(
    ["observed", "provenance", "escapements", "notes"], True
)
_NOT_NEEDED["fits"] = {"__all__": {"given"}}
Writer = Callable[[Block, Arrays, Path], None]


class BlockSource(NamedTuple):
    """All that a worker needs to lay out a case's blocks."""

    case_json: str
    library: Path
    fits: tuple[tuple[str, Path], ...]

    def load(self, futures: Path) -> Block:
        """The block of some stored futures."""
        case, fishery, _ = _load_fishery(self.case_json, self.library)
        return Block(case, fishery, Futures(**load_arrays(futures / "futures.npz")))

    def draw(self, replicates: range) -> Block:
        """The block of those replicates, from the fits."""
        case, fishery, seasons = _load_fishery(self.case_json, self.library)
        posteriors = {stock: load_arrays(folder / "draws.npz") for stock, folder in self.fits}
        return Block(case, fishery, draw_futures(case, posteriors, seasons, replicates))


def block_source(work: Work[Study]) -> BlockSource:
    """From the arrival library, and any fits, that a result needs."""
    return BlockSource(
        work.case.model_dump_json(exclude=_NOT_NEEDED),
        work.input("build_arrivals") / "library.npy",
        tuple((fit.product.subject, fit.folder) for fit in work.inputs("fit")),
    )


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
                write(block, block.simulate(policy), draft.folder)
    return failures


@lru_cache(maxsize=4)
def _load_fishery(case_json: str, library_file: Path) -> tuple[Case, Fishery, int]:
    """A case, its fishery, and the number of seasons in its library."""
    case, library = Case.model_validate_json(case_json), np.load(library_file)
    return case, fishery_of(case, library), len(library)
