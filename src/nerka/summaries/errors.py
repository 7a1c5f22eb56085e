"""The error of a mean over replicates that comes of having only so many posterior draws.

More replicates do not shrink it. Each stock's draws are cut into batches that follow one another
in their chains. Two replicates whose draws share a batch covary by the variance of a batch's
mean, and that variance over the number of batches is the stock's part of the error.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from nerka.settings.schema import Study
from nerka.streams import by_replicate
from nerka.summaries.distribution import Distribution

# Several times the sampler's autocorrelation time. Longer batches would give a noisier estimate.
DRAWS_IN_A_BATCH = 25
FEWEST_BATCHES, MOST_BATCHES = 8, 400
Batches = NDArray[np.int64]  # (replicate, stock): numbered on from one stock to the next


def batch_count(study: Study) -> int:
    """For each stock."""
    draws = study.fitting.chains * study.fitting.draws
    return min(max(draws // DRAWS_IN_A_BATCH, FEWEST_BATCHES), MOST_BATCHES)


class PosteriorError:
    """Give it every replicate's value once, through `add`."""

    def __init__(self, study: Study) -> None:
        self._key = study.seed, _uncertain_stocks(study), batch_count(study)
        self._sums = np.zeros((3, len(self._key[1]), self._key[2]))  # of 1, x and x squared
        self._origin: float | None = None  # near the mean, so that the squares keep their digits

    def add(self, values: NDArray[Any], replicates: range) -> None:
        """The values of some replicates."""
        self._origin = float(values.mean(dtype=float)) if self._origin is None else self._origin
        batches = _batches(*self._key, replicates)
        shifted = np.repeat(np.subtract(values, self._origin, dtype=float), batches.shape[1])
        for power, sums in enumerate(self._sums):
            sums += np.bincount(batches.ravel(), shifted**power, sums.size).reshape(sums.shape)

    @property
    def variance(self) -> float:
        """Its square. It is 0 where the replicates are too few to show it."""
        count, sums, squares = self._sums
        pairs = (count * (count - 1)).sum(axis=1)
        if not pairs.size or pairs.min() < count.shape[1]:
            return 0
        total = count[0].sum()
        mean = sums[0].sum() / total
        squares, sums = squares - 2 * mean * sums + count * mean**2, sums - count * mean
        # Taking out the mean lowers every covariance by the mean's own variance.
        covariances = (sums**2 - squares).sum(axis=1) / pairs + squares[0].sum() / total / (
            total - 1
        )
        return max(float(covariances.sum()) / (count.shape[1] - 1), 0)


def _uncertain_stocks(study: Study) -> tuple[str, ...]:
    """One for each stream of draws."""
    return tuple(
        name
        for name, stock in sorted(study.stocks.items())
        if study.draw_stream(name) == name
        and (not stock.parameters or any(each.sd for each in stock.parameters.given.values()))
    )


@lru_cache(maxsize=8)
def _batches(seed: int, stocks: tuple[str, ...], count: int, replicates: range) -> Batches:
    """From the same random numbers that pick each replicate's draw."""
    batches = np.empty((len(replicates), len(stocks)), np.int64)
    for index, name in enumerate(stocks):
        picks = by_replicate(Generator.random, (seed, "parameters", name), replicates, 1)
        batches[:, index] = index * count + (picks[:, 0] * count).astype(np.int64)
    return batches


class Mean:
    """The mean of one value for each replicate, with its errors."""

    def __init__(self, study: Study) -> None:
        self._values, self._posterior = Distribution(quantiles=False), PosteriorError(study)
        self._largest = 0.0

    def add(self, values: NDArray[Any], replicates: range) -> "Mean":
        """The values of some more replicates."""
        self._values.add(values)
        self._posterior.add(values, replicates)
        self._largest = max(self._largest, float(values.max()))
        return self

    def statistics(self) -> dict[str, float]:
        """`standard_error` is of both the replicates and the posterior sample."""
        found = self._values.statistics()
        posterior, total = self._posterior.variance**0.5, found["mean"] * found["count"]
        return found | {
            "standard_error": float(np.hypot(found["standard_error"], posterior)),
            "posterior_error": posterior if found["count"] > 1 else np.nan,
            "largest_share": self._largest / total if total > 0 else np.nan,
        }
