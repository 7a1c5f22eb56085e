"""Whether a sample can be trusted, by ArviZ's diagnostics (Vehtari et al. 2021)."""

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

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
    with warnings.catch_warnings(action="ignore", category=FutureWarning):  # of its next version
        import arviz

    series = [
        values.reshape(*values.shape[:2], -1)[..., index]
        for values in draws.values()
        for index in range(values[0, 0].size)
    ]
    with np.errstate(all="ignore"):
        r_hat = np.max([arviz.rhat(values) for values in series])
        ess = np.min([arviz.ess(values, method="bulk") for values in series])
    return Convergence(float(r_hat), float(ess), int(diverging.sum()))
