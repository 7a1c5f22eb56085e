"""Simulate blocks of which only the fishery-wide totals are wanted."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from nerka.pipeline.blocks import simulate_blocks
from nerka.pipeline.context import Context
from nerka.pipeline.plan import Item
from nerka.simulation.block import Arrays, totals_of

# A fixed number, so that the block size cannot change a sum.
BATCH = 1024


def run(job: Context) -> None:
    """Write `totals.npz`, whose arrays are (replicate, year)."""
    simulate_blocks(job, _write)


def _write(variables: Arrays, folder: Path) -> None:
    np.savez(folder / "totals.npz", allow_pickle=False, **totals_of(variables))


def read_totals(job: Context, key: str) -> Iterator[Arrays]:
    """The totals of the study's replicates under one product's policy, a batch at a time."""
    size, replicates = job.study.execution.block_replicates, job.study.replicates
    for start in range(0, replicates, BATCH):
        stop, blocks = min(start + BATCH, replicates), []
        for block in range(start // size, (stop - 1) // size + 1):
            with np.load(job.results.place(Item(key, block)).folder / "totals.npz") as stored:
                blocks.append(dict(stored))
        wanted = slice(start % size, start % size + stop - start)
        yield {name: np.concatenate([each[name] for each in blocks])[wanted] for name in blocks[0]}
