"""The Ricker model as a straight line: ln(R/S) = ln_alpha - beta S + e."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nerka.errors import InputError


class Line(NamedTuple):
    """The least-squares fit, which is also the maximum-likelihood one."""

    ln_alpha: float
    beta: float
    residuals: NDArray[np.float64]


def fit_line(spawners: NDArray[np.float64], recruits: NDArray[np.float64]) -> Line:
    """Regress log recruits per spawner on spawners."""
    if np.ptp(spawners) == 0:
        raise InputError("every brood has the same escapement, so no curve can be fitted.")
    productivity = np.log(recruits / spawners)
    centred = spawners - spawners.mean()
    beta = -float(np.sum(centred * productivity) / np.sum(centred**2))
    ln_alpha = float(productivity.mean() + beta * spawners.mean())
    return Line(ln_alpha, beta, productivity - ln_alpha + beta * spawners)
