"""The arrival library of a case."""

import numpy as np
from numpy.typing import NDArray

from nerka.case import Case
from nerka.futures.synthetic import synthetic_library


def arrival_library(case: Case) -> NDArray[np.float64]:
    """(season, stock, day): the observed seasons if the study names any, or else drawn ones."""
    return synthetic_library(case.study) if case.observed is None else np.array(case.observed)
