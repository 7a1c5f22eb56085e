"""Reading stored blocks in batches of a fixed size, so that the block size cannot change a sum."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nerka.settings.schema import Study

BATCH = 1024
Arrays = dict[str, NDArray[Any]]


def load_arrays(file: Path) -> Arrays:
    """The arrays of an npz file."""
    with np.load(file) as stored:
        return dict(stored)


def in_batches(
    study: Study, blocks: Sequence[Path], read: Callable[[Path], Arrays]
) -> Iterator[Arrays]:
    """The study's replicates, from each block's folder. Every array has replicates first."""
    size = study.execution.block_replicates
    for start in range(0, study.replicates, BATCH):
        stop = min(start + BATCH, study.replicates)
        parts = [read(folder) for folder in blocks[start // size : (stop - 1) // size + 1]]
        wanted = slice(start % size, start % size + stop - start)
        yield {name: np.concatenate([each[name] for each in parts])[wanted] for name in parts[0]}
