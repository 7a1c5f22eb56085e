"""What the stocks' futures share: correlated deviations, regime shifts and climate."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nerka.case import Case
from nerka.fitting.curves import Draws, Floats
from nerka.settings.schema import Study

FEWEST_SHARED_BROODS = 5


def correlation_matrix(study: Study, posteriors: Mapping[str, Draws]) -> Floats:
    """(stock, stock), of the new deviations."""
    stocks, given = study.labels["stock"], study.environment.correlation
    if not isinstance(given, str):
        return np.array(study.environment.given_correlations(stocks), float)
    fits = [posteriors[name] for name in stocks]
    matrix, counts = pairwise([(fit.get("brood_year", ()), fit.get("shock", ())) for fit in fits])
    if given == "pooled" and counts.any():
        mean = float(matrix[counts > 0].mean())
        matrix = shrunk(matrix, counts, mean, ~np.eye(len(stocks), dtype=bool))
    return nearest_valid(matrix)


def pairwise(series: Sequence[tuple[Any, Any]]) -> tuple[Floats, Floats]:
    """The correlations of some (years, values), and the years that each pair shares.

    Both are 0 for a pair with too few years, or with a series that never varies.
    """
    matrix, counts = np.eye(len(series)), np.zeros((len(series), len(series)))
    for (i, (years, first)), (j, (others, second)) in combinations(enumerate(series), 2):
        _, ours, theirs = np.intersect1d(years, others, return_indices=True)
        if len(ours) >= FEWEST_SHARED_BROODS and np.ptp(first[ours]) and np.ptp(second[theirs]):
            matrix[i, j] = matrix[j, i] = np.corrcoef(first[ours], second[theirs])[0, 1]
            counts[i, j] = counts[j, i] = len(ours)
    return matrix, counts


def shrunk(matrix: Floats, counts: Floats, target: float, pairs: NDArray[np.bool_]) -> Floats:
    """With some pairs drawn toward a target, by as much of their spread as is sampling error.

    That is the intensity of Schäfer and Strimmer (2005). A pair with no estimate gets the target.
    """
    known = pairs & (counts > 0)
    noise = np.sum((1 - matrix[known] ** 2) ** 2 / (counts[known] - 1))
    spread = np.sum((matrix[known] - target) ** 2)
    kept = 1 - noise / spread if spread > noise else 0
    return np.where(pairs, target + known * kept * (matrix - target), matrix)


def nearest_valid(matrix: Floats) -> Floats:
    """A correlation matrix, with any negative eigenvalue clipped."""
    root = square_root(matrix)
    scale = np.sqrt((root**2).sum(axis=1))
    return np.asarray(root @ root / np.outer(scale, scale))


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


def productivity_change(case: Case, stock: str, broods: NDArray[np.int64]) -> Floats:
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
