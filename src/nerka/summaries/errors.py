"""The error of a mean over replicates that comes of having only so many posterior draws.

More replicates do not shrink it. Each stock's draws are cut into batches that follow one another
in their chains. Two replicates whose draws share a batch covary by the variance of a batch's
mean, and that variance over the number of batches is the stock's part of the error.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from nerka.settings.schema import Study
from nerka.streams import by_replicate
from nerka.summaries.distribution import State
from nerka.summaries.loops import PLAIN, Loops

# Several times the sampler's autocorrelation time. Longer batches would give a noisier estimate.
DRAWS_IN_A_BATCH = 25
FEWEST_BATCHES, MOST_BATCHES = 8, 400


class Chains(NamedTuple):
    """How replicates fall in batches of draws."""

    seed: int
    stocks: tuple[str, ...]  # one for each stream of draws that differ
    batches: int


def chains_of(study: Study) -> Chains:
    """A study's."""
    stocks = tuple(
        name
        for name, stock in sorted(study.stocks.items())
        if study.draw_stream(name) == name
        and (not stock.parameters or any(each.sd for each in stock.parameters.given.values()))
    )
    batches = study.fitting.chains * study.fitting.draws // DRAWS_IN_A_BATCH
    return Chains(study.seed, stocks, min(max(batches, FEWEST_BATCHES), MOST_BATCHES))


class Mean:
    """The mean of one value for each replicate, with its errors."""

    def __init__(self, study: Study | Chains) -> None:
        self._chains = study if isinstance(study, Chains) else chains_of(study)
        self._count, self._mean, self._squares, self._largest = 0.0, 0.0, 0.0, 0.0
        self._sums = np.zeros(len(self._chains.stocks) * self._chains.batches)
        self._replicates: list[range] = []

    def add(self, values: NDArray[Any], replicates: range, loops: Loops = PLAIN) -> "Mean":
        """The values of some more replicates."""
        values, batches = np.asarray(values, float), _batches(self._chains, replicates)
        deviations = values - (mean := float(values.sum()) / len(values))
        moments = [len(values), mean, float((deviations * deviations).sum()), float(values.max())]
        self._take(moments, loops.by_batch(values, batches, len(self._sums)), replicates)
        return self

    def state(self) -> State:
        """For `merge`."""
        return np.concatenate([[self._count, self._mean, self._squares, self._largest], self._sums])

    def merge(self, state: State, replicates: range) -> None:
        """Take in the state of some more replicates."""
        self._take(state[:4].tolist(), state[4:], replicates)

    def _take(self, moments: list[float], sums: State, replicates: range) -> None:
        """After Chan, Golub and LeVeque (1979)."""
        count, mean, squares, largest = moments
        step, whole = mean - self._mean, self._count + count
        self._squares += squares + step * step * self._count * count / whole
        self._count, self._mean = whole, self._mean + step * (count / whole)
        self._largest = max(self._largest, largest)
        self._sums += sums
        if self._replicates and self._replicates[-1].stop == replicates.start:
            replicates = range(self._replicates.pop().start, replicates.stop)
        self._replicates.append(replicates)

    def statistics(self) -> dict[str, float]:
        """`standard_error` is of both the replicates and the posterior sample."""
        count, total = self._count, self._mean * self._count
        own = self._squares / (count - 1) / count if count > 1 else np.nan
        posterior = self._posterior_variance(own) if count > 1 else np.nan
        return {
            "count": count,
            "mean": self._mean,
            "standard_error": (own + posterior) ** 0.5,
            "posterior_error": posterior**0.5,
            "largest_share": self._largest / total if total > 0 else np.nan,
        }

    def _posterior_variance(self, own: float) -> float:
        """It is 0 where the replicates are too few to show it."""
        counts = np.sum([_counts(self._chains, each) for each in self._replicates], axis=0)
        pairs = (counts * (counts - 1)).sum(axis=1)
        if not (pairs.size and own) or pairs.min() < self._chains.batches:
            return 0
        sums = self._sums.reshape(counts.shape) - counts * self._mean
        # Taking out the mean lowers every covariance by the mean's own variance.
        covariances = ((sums**2).sum(axis=1) - self._squares) / pairs + own
        return max(float(covariances.sum()) / (self._chains.batches - 1), 0)


@lru_cache(maxsize=8)
def _batches(chains: Chains, replicates: range) -> NDArray[np.intp]:
    """(stock, replicate), from the random numbers that pick the draws. Stocks number them on."""
    batches = np.empty((len(chains.stocks), len(replicates)), np.intp)
    for row, name in zip(batches, chains.stocks, strict=True):
        picks = by_replicate(Generator.random, (chains.seed, "parameters", name), replicates, 1)
        row[:] = picks[:, 0] * chains.batches
    return batches + np.arange(len(batches))[:, None] * chains.batches


@lru_cache(maxsize=8)
def _counts(chains: Chains, replicates: range) -> NDArray[np.float64]:
    """(stock, batch)."""
    size = len(chains.stocks) * chains.batches
    counts = np.bincount(_batches(chains, replicates).ravel(), minlength=size)
    return counts.astype(float).reshape(-1, chains.batches)
