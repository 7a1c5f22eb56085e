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


class Curve(NamedTuple):
    """A fit in the form of `curves`: R = S exp(a - crowding S) / (1 + saturation S)."""

    a: float
    crowding: float
    saturation: float
    sigma: float


def fit_curve(
    spawners: NDArray[np.float64],
    recruits: NDArray[np.float64],
    *,
    saturating: bool,
    a: float | None = None,
) -> Curve:
    """Ricker; or if `saturating`, Beverton-Holt, whose `a` may be given."""
    if not saturating:
        line = fit_line(spawners, recruits)
        return Curve(line.ln_alpha, line.beta, 0, float(line.residuals.std(ddof=2)))
    from scipy.optimize import minimize_scalar

    def fitted(log_saturation: float) -> Curve:
        free = np.log(recruits / spawners) + np.log1p(np.exp(log_saturation) * spawners)
        level = float(free.mean()) if a is None else a
        sigma = np.sqrt(np.sum((free - level) ** 2) / (len(free) - 2))
        return Curve(level, 0, float(np.exp(log_saturation)), float(sigma))

    # From a straight line, to recruits that do not depend on spawners at all.
    grid = np.linspace(-18, 9, 109) - np.log(spawners.max())
    best = int(np.argmin([fitted(value).sigma for value in grid]).clip(1, len(grid) - 2))
    bounds = (grid[best - 1], grid[best + 1])
    return fitted(
        float(minimize_scalar(lambda x: fitted(x).sigma, bounds=bounds, method="bounded").x)
    )
