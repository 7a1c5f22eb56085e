"""What a fit says of each past brood: its residual, productivity and predictive density."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from nerka.fitting.curves import (
    Draws,
    Floats,
    deviation_variance,
    flat_draws,
    flattened,
    productivity,
    step_of,
)
from nerka.fitting.lines import predecessors


class Broods(NamedTuple):
    """Each array but `years` is (draw, brood)."""

    years: NDArray[np.int64]
    spawners: Floats
    recruits: Floats
    ln_alpha: Floats  # that of the brood's own regime, or of its place in a walk
    residual: Floats  # from the curve with that ln alpha
    shock: Floats  # the part of the residual that was new, over its standard deviation


def fitted_broods(fit: xr.DataTree) -> Broods:
    """A state-space fit's broods are its own estimates; the others' are the data."""
    draws, count = flat_draws(fit), len(flattened(fit, "sigma"))
    if "recruits" in fit["posterior"]:
        years, recruits = fit["posterior"].indexes["brood_year"].values, flattened(fit, "recruits")
        spawners = flattened(fit, "spawners")[:, : len(years)]
    else:
        data = fit["observed_data"].to_dataset()
        years = data["brood_year"].values
        spawners, recruits = (
            np.tile(data[name].values, (count, 1)) for name in ("spawners", "recruits")
        )
    by_regime = np.log(recruits / spawners)[:, None] - _expected(fit, draws, spawners)
    chances = _regime_chances(fit, years)
    ln_alpha = (chances * draws["a"][..., None]).sum(axis=1)
    residual = (chances * by_regime).sum(axis=1)
    shock = (chances * by_regime / np.maximum(draws["sigma"], 1e-9)[..., None]).sum(axis=1)
    if "walk_sigma" in draws:
        # The smoothed noise is its variance times the precision matrix times the deviations.
        noise = draws["sigma"] ** 2 * _precision_terms(draws, years, residual)[0]
        ln_alpha, residual, shock = ln_alpha + residual - noise, noise, noise / draws["sigma"]
    if "phi" in draws:
        new, variance = innovations(draws, years, residual, step_of(fit))
        shock = new / np.sqrt(variance)
    return Broods(years, spawners, recruits, ln_alpha, residual, shock)


def innovations(
    draws: Draws, years: NDArray[np.int64], deviation: Floats, step: int
) -> tuple[Floats, Floats]:
    """(draw, brood): what the last deviation of its line did not foretell, and its variance."""
    before, gaps = predecessors(years, step)
    memory = np.where(gaps > 0, draws.get("phi", 0.0) ** gaps, 0)
    return deviation - memory * deviation[:, before], deviation_variance(draws) * (1 - memory**2)


def observed_deviations(fit: xr.DataTree) -> tuple[NDArray[np.int64], Floats]:
    """The years of the pairs, and (draw, regime, brood): their ln(R/S) less the curve's."""
    data = fit["observed_data"].to_dataset()
    spawners = data["spawners"].values
    expected = _expected(fit, flat_draws(fit), spawners)
    return data["brood_year"].values, np.log(data["recruits"].values / spawners) - expected


def held_out_log_density(fit: xr.DataTree) -> Floats:
    """(draw, brood): the log density of each brood's ln(R/S), given every other brood.

    Where broods are not independent, this is what leave-one-out cross-validation needs
    (Bürkner, Gabry and Vehtari 2021).
    """
    draws, (years, deviation) = flat_draws(fit), observed_deviations(fit)
    if "phi" in draws or "walk_sigma" in draws:
        pull, precision = _precision_terms(draws, years, deviation[:, 0], step_of(fit))
        return np.asarray(0.5 * (np.log(precision / (2 * np.pi)) - pull**2 / precision))
    sigma = draws["sigma"][..., None]
    log_density = -0.5 * (deviation / sigma) ** 2 - np.log(sigma * np.sqrt(2 * np.pi))
    if "stay" in draws:
        log_density += np.log(_chances_by_the_rest(draws["stay"], years, log_density))
    return np.asarray(np.logaddexp.reduce(log_density, axis=1))


def _chances_by_the_rest(stay: Floats, years: NDArray[np.int64], log_density: Floats) -> Floats:
    """(draw, regime, brood), by the forward and backward algorithms without the brood itself.

    Dividing its density out of `p_high` would lose every digit where a regime is all but certain.
    """
    density, gaps = np.exp(log_density - log_density.max(axis=1, keepdims=True)), np.diff(years)
    before, after = np.full_like(density, 0.5), np.ones_like(density)
    for brood, gap in enumerate(gaps):
        chances = before[..., brood] * density[..., brood]
        for _ in range(gap):
            chances = chances * stay + (chances * (1 - stay))[:, ::-1]
        before[..., brood + 1] = chances / chances.sum(axis=1, keepdims=True)
    for brood, gap in reversed(list(enumerate(gaps))):
        later = after[..., brood + 1] * density[..., brood + 1]
        for _ in range(gap):
            later = later * stay + later[:, ::-1] * (1 - stay)
        after[..., brood] = later / later.sum(axis=1, keepdims=True)
    return np.asarray(before * after / (before * after).sum(axis=1, keepdims=True))


def _expected(fit: xr.DataTree, draws: Draws, spawners: Floats) -> Floats:
    """(draw, regime, brood): ln(R/S) with no deviation, after the years that came before."""
    expected = productivity(draws, spawners)
    if "lagged" in draws:
        earlier = fit["observed_data"].to_dataset()["earlier_spawners"].values
        expected -= (draws["lagged"] @ earlier.T)[:, None]
    return expected


def _regime_chances(fit: xr.DataTree, years: NDArray[np.int64]) -> Floats:
    """(draw, regime, brood)."""
    if "p_high" not in fit["posterior"]:
        return np.ones((1, 1, len(years)))
    high = flattened(fit, "p_high")[:, years - years[0]].clip(0, 1)
    return np.stack([1 - high, high], axis=1)


def _precision_terms(
    draws: Draws, years: NDArray[np.int64], deviation: Floats, step: int = 1
) -> tuple[Floats, Floats]:
    """The precision matrix times the deviations, and its diagonal."""
    pull, diagonal = np.empty_like(deviation), np.empty_like(deviation)
    for index, covariance in enumerate(_covariances(draws, years, step)):
        precision = np.linalg.inv(covariance)
        pull[index], diagonal[index] = precision @ deviation[index], precision.diagonal()
    return pull, diagonal


def _covariances(draws: Draws, years: NDArray[np.int64], step: int) -> Iterator[Floats]:
    apart, steps_shared = (
        np.abs(np.subtract.outer(years, years)),
        years[-1] - np.maximum.outer(years, years),
    )
    for index, variance in enumerate(deviation_variance(draws)[:, 0]):
        if "phi" in draws:
            memory = draws["phi"][index] ** np.arange(apart.max() + 1)
            yield variance * memory[apart // step] * (apart % step == 0)
        else:
            yield variance * (apart == 0) + draws["walk_sigma"][index] ** 2 * steps_shared
