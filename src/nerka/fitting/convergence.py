"""Whether a sample can be trusted, by the diagnostics of Vehtari et al. (2021).

Tests hold them to ArviZ's, whose import would take longer than most fits.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

MOST_R_HAT = 1.01
LEAST_ESS = 400
MOST_DIVERGENCES = 5


class Convergence(NamedTuple):
    """The worst value of each diagnostic over the parameters."""

    r_hat: float
    ess_bulk: float
    divergences: int

    @property
    def shortfalls(self) -> list[str]:
        """Each test that fails, in words. A diagnostic that is NaN fails."""
        tests = (
            (self.r_hat <= MOST_R_HAT, f"R-hat is {self.r_hat:.3f}, above {MOST_R_HAT}"),
            (self.ess_bulk >= LEAST_ESS, f"bulk ESS is {self.ess_bulk:.0f}, below {LEAST_ESS}"),
            (self.divergences <= MOST_DIVERGENCES, f"{self.divergences} draws diverged"),
        )
        return [words for passed, words in tests if not passed]


def diagnose(draws: Mapping[str, NDArray[Any]], diverging: NDArray[np.bool_]) -> Convergence:
    """Diagnostics of parameters of shape (chain, draw, ...)."""
    series = [
        values.reshape(*values.shape[:2], -1)[..., index]
        for values in draws.values()
        for index in range(values[0, 0].size)
    ]
    r_hats, sizes = [], []
    with np.errstate(all="ignore"):
        for values in series:
            half = values.shape[1] // 2
            split = np.concatenate([values[:, :half], values[:, -half:]])
            bulk, tails = _normal_scores(split), _normal_scores(abs(split - np.median(split)))
            r_hats.append(max(_r_hat(bulk), _r_hat(tails)))
            sizes.append(_effective_size(bulk) if np.ptp(split) else split.size)
    return Convergence(float(np.max(r_hats)), float(np.min(sizes)), int(diverging.sum()))


def _normal_scores(values: NDArray[Any]) -> NDArray[Any]:
    _, which, ties = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (ties.cumsum() - (ties - 1) / 2)[which].reshape(values.shape)
    return np.where(np.isnan(values), np.nan, ndtri((ranks - 3 / 8) / (values.size + 1 / 4)))


def _variances(chains: NDArray[Any]) -> tuple[float, float]:
    """Within the chains, and with that between them (their equations 2 and 3)."""
    within = chains.var(axis=1, ddof=1).mean()
    return within, within * (1 - 1 / chains.shape[1]) + chains.mean(axis=1).var(ddof=1)


def _r_hat(chains: NDArray[Any]) -> float:
    within, whole = _variances(chains)
    return float(np.sqrt(whole / within))


def _effective_size(chains: NDArray[Any]) -> float:
    """Autocorrelations are summed in pairs, for as long as those are positive and falling."""
    length, (within, whole) = chains.shape[1], _variances(chains)
    power = abs(np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), 2 * length)) ** 2
    rho = 1 - (within - np.fft.irfft(power).mean(axis=0)[:length] / length) / whole
    rho[0] = 1
    pairs = rho[: max((length - 1) // 2, 1) * 2].reshape(-1, 2).sum(axis=1)
    kept = np.flatnonzero(pairs <= 0).min(initial=len(pairs) - 1)
    last = rho[2 * kept] if pairs[kept] >= 0 else max(rho[2 * kept], 0)
    time = 2 * np.minimum.accumulate(pairs[:kept]).sum() + last - 1
    return float(chains.size / np.maximum(time, 1 / np.log10(chains.size)))
