"""Dask tasks that score policies in futures which are drawn on the spot, and never stored."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nerka.analyses.search.evolution import score
from nerka.fitting.curves import Floats
from nerka.futures.draws import draw_futures
from nerka.pipeline.batches import load_arrays
from nerka.pipeline.blocks import load_fishery, portable_case
from nerka.pipeline.context import Context
from nerka.pipeline.plan import Item
from nerka.pipeline.scheduler import task_runner
from nerka.settings.policies import Policy
from nerka.simulation.block import Block
from nerka.streams import GROUP

POLICIES_A_TASK = 6
Scores = dict[str, Floats]


class BlockSource(NamedTuple):
    """All that a worker needs to draw futures."""

    case_json: str
    library: Path
    fits: tuple[tuple[str, Path], ...]

    def draw(self, replicates: range) -> Block:
        """The block of those replicates."""
        case, fishery, seasons = load_fishery(self.case_json, self.library)
        posteriors = {stock: load_arrays(folder / "draws.npz") for stock, folder in self.fits}
        return Block(case, fishery, draw_futures(case, posteriors, seasons, replicates))


def block_source(job: Context, item: Item) -> BlockSource:
    """From the fits and the arrival library that an item needs."""
    fits = tuple((job.product(need).subject, at) for need, at in job.inputs(item, "fit").items())
    return BlockSource(
        portable_case(job.case(item)), job.input(item, "build_arrivals") / "library.npy", fits
    )


@contextmanager
def scorer(
    job: Context, item: Item, replicates: range, *, again: bool
) -> Iterator[Callable[[Sequence[Policy]], list[Scores]]]:
    """A function from policies to their scores. If it will be called `again`, futures are kept."""
    source = block_source(job, item)
    groups = [replicates[first : first + GROUP] for first in range(0, len(replicates), GROUP)]

    with task_runner(job.study.execution, job.threads, job.results.scratch) as run:

        def scores(policies: Sequence[Policy]) -> list[Scores]:
            chunks = [
                policies[i : i + POLICIES_A_TASK] for i in range(0, len(policies), POLICIES_A_TASK)
            ]
            done = run(
                [
                    partial(_score, source, group, chunk, again)
                    for group in groups
                    for chunk in chunks
                ]
            )
            flat = [each for chunk in done for each in chunk]
            parts = [flat[index :: len(policies)] for index in range(len(policies))]
            return [
                {name: np.concatenate([p[name] for p in own]) for name in own[0]} for own in parts
            ]

        yield scores


def _score(
    source: BlockSource, replicates: range, policies: Sequence[Policy], keep: bool
) -> list[Scores]:
    block = (_kept_block if keep else BlockSource.draw)(source, replicates)
    return [score(block, policy) for policy in policies]


_kept_block = lru_cache(maxsize=80)(BlockSource.draw)
