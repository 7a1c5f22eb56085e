"""The lines of a life cycle: broods that are a whole number of steps apart."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Whole = NDArray[np.int64]


def predecessors(years: Whole | Sequence[int], step: int) -> tuple[Whole, Whole]:
    """For each brood, the place of the last one in its line, and the steps since.

    A line's first brood has its own place, and no steps.
    """
    years, before = np.asarray(years), np.arange(len(years))
    last: dict[int, int] = {}
    for place, line in enumerate((years % step).tolist()):
        before[place], last[line] = last.get(line, place), place
    return before, (years - years[before]) // step
