"""Reading kept results."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from nerka.settings.schema import Study

if TYPE_CHECKING:
    import xarray as xr

# Fixed, so that the block size cannot change a sum.
BATCH = 1024
Arrays = dict[str, NDArray[Any]]


def load_arrays(file: Path) -> Arrays:
    """The arrays of an npz file."""
    with np.load(file) as stored:
        return dict(stored)


@lru_cache(maxsize=64)
def load_draws(folder: Path) -> Arrays:
    """The draws in a fit's folder."""
    return load_arrays(folder / "draws.npz")


def load_fit(folder: Path) -> "xr.DataTree":
    """The posterior in a fit's folder."""
    import xarray as xr

    with xr.open_datatree((folder / "posterior.nc").read_bytes(), engine="h5netcdf") as fit:
        return fit.load()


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
