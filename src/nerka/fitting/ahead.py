"""Each brood's predictive density from the broods before it alone."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from nerka.fitting.broods import innovations, observed_deviations
from nerka.fitting.curves import Draws, Floats, flat_draws, step_of


def log_density_ahead(fit: xr.DataTree) -> Floats:
    """(draw, brood): the log density of each brood's ln(R/S), given the earlier broods.

    A walk has no level until a brood is seen, so every model starts with its second brood.
    """
    draws, (years, deviation) = flat_draws(fit), observed_deviations(fit)
    gaps = np.diff(years)
    if "stay" in draws:
        return _regimes(draws, gaps, deviation)
    if "walk_sigma" in draws:
        return _walk(draws, gaps, deviation[:, 0])
    return _normal(*innovations(draws, years, deviation[:, 0], step_of(fit)))[:, 1:]


def _normal(error: Floats, variance: Floats) -> Floats:
    return np.asarray(-0.5 * (error**2 / variance + np.log(2 * np.pi * variance)))


def _walk(draws: Draws, gaps: NDArray[np.int64], deviation: Floats) -> Floats:
    """A Kalman filter from a flat start, in which the sampled ln alpha cancels."""
    noise, step = draws["sigma"][:, 0] ** 2, draws["walk_sigma"][:, 0] ** 2
    level, variance, densities = deviation[:, 0], noise, []
    for gap, seen in zip(gaps, deviation.T[1:], strict=True):
        variance = variance + gap * step
        densities.append(_normal(seen - level, variance + noise))
        gain = variance / (variance + noise)
        level, variance = level + gain * (seen - level), (1 - gain) * variance
    return np.column_stack(densities)


def _regimes(draws: Draws, gaps: NDArray[np.int64], deviation: Floats) -> Floats:
    """The forward filter, from even odds."""
    emission, stay = _normal(deviation, draws["sigma"][..., None] ** 2), draws["stay"]
    chances, densities = np.full(stay.shape, 0.5), []
    for gap, seen in zip([0, *gaps], np.moveaxis(emission, 2, 0), strict=True):
        for _ in range(gap):
            chances = chances * stay + (chances * (1 - stay))[:, ::-1]
        joint = np.log(chances) + seen
        densities.append(np.logaddexp.reduce(joint, axis=1))
        chances = np.exp(joint - densities[-1][:, None])
    return np.column_stack(densities[1:])
