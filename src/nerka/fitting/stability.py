"""Whether a posterior mean is ruled by a few draws, so that another seed would give another."""

import numpy as np
from numpy.typing import NDArray

from nerka.fitting.curves import Draws, Floats

FEW = 1e-3
# Draws this rare are missing from most samples of the usual size, and turn up in one of 25.
RARE = 1e-5
MOST_SHIFT = 0.05


def ruled_by_few(values: Floats, least: Floats | float = 0) -> NDArray[np.bool_]:
    """For (draw, ...): whether the largest thousandth of the draws, at least one, moves the mean.

    A shift is judged against the mean size of the other draws, or `least` if that is more.
    """
    sizes = np.sort(np.abs(values), axis=0)
    usual = sizes[: max(len(sizes) - max(1, int(FEW * len(sizes))), 1)].mean(axis=0)
    return np.asarray(~(sizes.mean(axis=0) - usual <= MOST_SHIFT * np.maximum(usual, least)))


def ruled_by_phi(draws: Draws, bounds: tuple[float, float], broods: int, expectation: str) -> bool:
    """The same of mean recruits under AR(1), for the phi that this sample may have missed.

    Phi's posterior is taken as a normal within its prior's bounds, and independent of sigma.
    """
    edges = np.linspace(*bounds, 401)
    phi, sampled = (edges[1:] + edges[:-1])[:, None] / 2, draws["phi"]
    sigma = np.sort(draws["sigma"].ravel())[:: -max(1, len(sampled) // 2000)]
    # Near a bound the curve's level is hardly known, and the deviations' own variance explodes.
    spread = 1 / (1 - phi**2 + (broods - 1) * (1 - phi) ** 2)
    spread += (expectation == "mean") / (1 - phi**2)
    log_factors = (spread * sigma**2 / 2).ravel()
    order = np.argsort(-log_factors)
    density = -0.5 * ((phi - sampled.mean()) / max(sampled.std(), 1e-9)) ** 2
    weights = np.repeat(np.exp(density - density.max()), len(sigma))[order]
    beyond = np.cumsum(weights) / weights.sum()
    with np.errstate(over="ignore"):
        whole, usual = (
            np.average(np.exp(log_factors[order][kept]), weights=weights[kept])
            for kept in (beyond > RARE, beyond > FEW)
        )
    return not whole < (1 + MOST_SHIFT) * usual
