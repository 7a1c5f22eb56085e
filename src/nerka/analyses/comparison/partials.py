"""The files of the reduction: lists of arrays, any of which can be read alone."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from nerka.errors import RunError
from nerka.settings.schema import Study
from nerka.summaries.loops import Keys
from nerka.summaries.tally import Tally, Wanted


def write_arrays(file: Path, arrays: Sequence[NDArray[Any]]) -> None:
    """Their number, where each ends, and then the arrays, which are flat and of one type."""
    ends = np.cumsum([0, *(array.nbytes for array in arrays)])
    file.write_bytes(
        b"".join([np.int64(len(arrays)).tobytes(), ends.tobytes(), *(a.data for a in arrays)])
    )


def read_arrays(file: Path, dtype: type, first: int = 0, stop: int | None = None) -> list[Any]:
    """Some of them, or all."""
    with file.open("rb") as stream:
        count = _number(stream)
        ends = np.frombuffer(stream.read(8 * count + 8), np.int64)[first : (stop or count) + 1]
        stream.seek(int(ends[0]), 1)
        content = stream.read(int(ends[-1] - ends[0]))
    if len(content) != ends[-1] - ends[0]:
        raise RunError(f"{file} was cut short during the run.")
    values: NDArray[Any] = np.frombuffer(content, dtype)
    return [values[a:b] for a, b in pairwise(((ends - ends[0]) // values.itemsize).tolist())]


def write_tally(folder: Path, tally: Tally) -> None:
    """`cells.json` and `states`."""
    (folder / "cells.json").write_text(json.dumps(tally.cells))
    write_arrays(folder / "states", tally.states())


def merged(study: Study, parts: Iterable[tuple[Path, range]]) -> Tally:
    """From the folders of tallies, and their replicates."""
    whole = None
    for folder, replicates in parts:
        whole = whole or Tally(study, json.loads((folder / "cells.json").read_text()))
        whole.merge(read_arrays(folder / "states", np.float64), replicates)
    assert whole is not None
    return whole


def write_wanted(folder: Path, wanted: Wanted) -> None:
    """`wanted.json`, which is all that the second pass needs of the first."""
    (folder / "wanted.json").write_text(json.dumps(wanted))


def read_wanted(folder: Path) -> Wanted:
    """The inverse."""
    return dict(json.loads((folder / "wanted.json").read_bytes()))


def write_picks(folder: Path, by_slab: Sequence[Sequence[Keys]]) -> None:
    """`picks`, measure after measure, and within each slab after slab."""
    write_arrays(folder / "picks", [keys for own in zip(*by_slab, strict=True) for keys in own])


def read_picks(parts: Sequence[tuple[Path, int]]) -> Iterator[list[Keys]]:
    """Each measure's in turn, from the parts' folders, each with its number of slabs."""
    with (parts[0][0] / "picks").open("rb") as stream:
        measures = _number(stream) // parts[0][1]
    for place in range(measures):
        yield [
            keys
            for folder, slabs in parts
            for keys in read_arrays(folder / "picks", np.uint32, place * slabs, (place + 1) * slabs)
        ]


def _number(stream: BinaryIO) -> int:
    return int(np.frombuffer(stream.read(8), np.int64)[0])
