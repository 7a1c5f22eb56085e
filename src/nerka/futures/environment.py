"""What the stocks' futures share: correlated deviations, regime shifts and climate."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from nerka.case import Case
from nerka.fitting.curves import Draws, Floats
from nerka.settings.schema import Study

FEWEST_SHARED_BROODS = 5


def correlation_matrix(study: Study, posteriors: Mapping[str, Draws]) -> Floats:
    """(stock, stock). From residuals, each pair's estimate, with negative eigenvalues clipped."""
    stocks = study.labels["stock"]
    matrix = np.array(study.environment.given_correlations(stocks), float)
    if study.environment.correlation != "residuals":
        return matrix
    for (i, first), (j, second) in combinations(enumerate(stocks), 2):
        matrix[i, j] = matrix[j, i] = _residual_correlation(posteriors[first], posteriors[second])
    root = square_root(matrix)
    scale = np.sqrt((root**2).sum(axis=1))
    return np.asarray(root @ root / np.outer(scale, scale))


def _residual_correlation(first: Draws, second: Draws) -> float:
    if "shock" not in first or "shock" not in second:
        return 0
    _, ours, theirs = np.intersect1d(first["brood_year"], second["brood_year"], return_indices=True)
    if len(ours) < FEWEST_SHARED_BROODS:
        return 0
    return float(np.corrcoef(first["shock"][ours], second["shock"][theirs])[0, 1])


def square_root(matrix: Floats) -> Floats:
    """The symmetric root, with any negative eigenvalue taken as zero."""
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T)


def correlated(normals: NDArray[np.float32], matrix: Floats) -> NDArray[np.float32]:
    """Independent normals of shape (..., stock), given the correlation between stocks."""
    # A matrix product's rounding would depend on how many replicates there are.
    mixed = sum(normals[..., i, None] * row for i, row in enumerate(square_root(matrix)))
    return np.asarray(mixed, np.float32)


def drawn_together(uniforms: Floats, common: NDArray[np.float32], share: float) -> Floats:
    """Uniforms that are still uniform, but that follow common normals (a Gaussian copula)."""
    from scipy.special import ndtr, ndtri

    own = ndtri(uniforms.clip(1e-300))
    return np.asarray(ndtr(np.sqrt(share) * common + np.sqrt(1 - share) * own))


def productivity_change(case: Case, stock: str, broods: range) -> Floats:
    """What climate adds to each brood's log recruits."""
    total = np.zeros(len(broods))
    for _, change in sorted(case.study.environment.productivity.items()):
        if stock in (change.stocks or [stock]):
            total += np.log(change.factor) * np.array([change.progress(year) for year in broods])
    return total


def timing_shifts(case: Case) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The shifts that occur, in days, and which of them each year has."""
    shift = case.study.environment.timing
    days = [round(shift.days * shift.progress(year)) if shift else 0 for year in case.years]
    return np.unique(days, return_inverse=True)


def shifted(library: Floats, days: int) -> Floats:
    """Seasons that are `days` later. Fish pushed past either end come on the day at that end."""
    moved, length = np.zeros_like(library), library.shape[2]
    for day in range(length):
        moved[..., min(max(day + days, 0), length - 1)] += library[..., day]
    return moved
