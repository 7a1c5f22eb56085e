"""The ages at which each brood returns."""

from functools import cached_property

import numpy as np
from numpy.random import Generator

from nerka.case import AgeRecord, Case
from nerka.fitting.curves import Draws, Floats
from nerka.futures import environment
from nerka.futures.streams import Streams, normal
from nerka.settings.stocks import LognormalAges, total_age

# Counts of a class that is all but absent are mostly error, and their logs would rule a variance.
LEAST_SHARE = 0.005
LEAST_SD = 0.02
MOST_PERSISTENCE = 0.9


class LogShares:
    """The log shares of every stock with an `AgeRecord`, as AR(1) series that move together.

    A series is one class of one stock. Broods start a year before the oldest that is at sea.
    """

    def __init__(self, case: Case, replicates: range) -> None:
        self.case, self.lead = case, case.oldest_age + 1
        records = dict(sorted(case.age_records.items()))
        self.series = [(name, age) for name, own in records.items() for age in own.classes]
        self.of = {n: [i for i, (s, _) in enumerate(self.series) if s == n] for n in records}
        self._logs = [
            (np.array(own.years), values) for own in records.values() for values in _logs(own).T
        ]
        self.mean = np.array([values.mean() for _, values in self._logs])
        self.sd = np.array([max(values.std(ddof=1), LEAST_SD) for _, values in self._logs])
        self.phi = np.array([_persistence(records[name]) for name, _ in self.series])
        streams = Streams(case, replicates, self.lead)
        self.normals = np.zeros((len(replicates), len(streams.broods), len(self.series)))
        for index, (name, age) in enumerate(self.series):
            self.normals[..., index] = streams.by_brood(normal, f"log share {age}", name)

    @cached_property
    def root(self) -> Floats:
        """The square root of the correlation between the series."""
        matrix, counts = environment.pairwise(self._logs)
        stocks = np.array([name for name, _ in self.series])
        between = stocks[:, None] != stocks
        if self.case.study.environment.correlation is None:
            counts = np.where(between, 0, counts)
        # A stock's shares sum to 1, so few broods could make one seem to follow from the others.
        kept = np.where(between, 1, counts / (counts + 1))
        matrix = environment.shrunk(matrix * kept, counts, 0, between)
        np.fill_diagonal(matrix, 1)
        return environment.square_root(environment.nearest_valid(matrix))

    def departures(self, normals: Floats) -> Floats:
        """(..., brood, series): each log share less its mean. It is linear in the normals."""
        values = normals @ self.root * self.sd
        values[..., 1:, :] *= np.sqrt(1 - self.phi**2)
        for brood in range(1, values.shape[-2]):
            values[..., brood, :] += self.phi * values[..., brood - 1, :]
        return np.asarray(values)

    def values(self) -> dict[str, Floats]:
        """By stock: (replicate, brood, class), from the oldest brood that is at sea."""
        every = self.mean + self.departures(self.normals)[:, 1:] if self.series else self.normals
        return {name: every[..., own] for name, own in self.of.items()}


def _logs(record: AgeRecord) -> Floats:
    return np.asarray(np.log(np.maximum(record.shares, LEAST_SHARE)))


def _persistence(record: AgeRecord) -> float:
    """The mean over a stock's classes of the correlation between consecutive broods."""
    logs = _logs(record)
    scaled = (logs - logs.mean(axis=0)) / np.maximum(logs.std(axis=0), LEAST_SD)
    products = (scaled[1:] * scaled[:-1])[np.diff(record.years) == 1]
    return float(np.clip(products.mean() if products.size else 0, 0, MOST_PERSISTENCE))


def brood_shares(streams: Streams, name: str, own: Draws, logs: Floats | None) -> Floats:
    """(replicate, brood, total age), from the oldest brood that is at sea.

    `own` is each replicate's draw from the posterior, and `logs` the stock's `LogShares`.
    """
    case, stock, oldest = streams.case, streams.study.stocks[name], streams.case.oldest_age
    streams = Streams(case, streams.replicates, oldest)
    weights = np.zeros((len(streams.replicates), len(streams.broods), oldest + 1))
    if name in case.known and "age_alphas" in own:
        _own_ages(streams, name, own, weights)
    elif isinstance(stock.ages, LognormalAges):
        assert logs is not None
        for index, age in enumerate(case.age_records[name].classes):
            weights[..., total_age(age)] += np.exp(logs[..., index])
    else:
        weights[..., : stock.oldest_age + 1] = stock.age_shares
    for age, alpha in sorted(case.dirichlets.get(name, {}).items()):

        def gamma(generator: Generator, size: tuple[int, int], alpha: float = alpha) -> Floats:
            return generator.standard_gamma(alpha, size) + 1e-300

        weights[..., total_age(age)] += streams.by_brood(gamma, f"age {age}", name)
    return np.asarray(weights / weights.sum(axis=2, keepdims=True))


def _own_ages(streams: Streams, name: str, own: Draws, weights: Floats) -> None:
    """A state-space draw's shares for the broods that it has, and its Dirichlet for the rest."""
    from scipy.special import gammaincinv

    ages = own["age"].astype(int)
    for index, age in enumerate(ages):
        uniforms = streams.by_brood(Generator.random, f"own age {age}", name)
        weights[..., age] = gammaincinv(own["age_alphas"][:, [index]], uniforms) + 1e-300
    shares = own["brood_shares"].reshape(len(weights), -1, len(ages))
    past = streams.broods[: streams.lead]
    _, ours, theirs = np.intersect1d(past, own["brood_year"], return_indices=True)
    weights[:, ours[:, None], ages] = shares[:, theirs]
