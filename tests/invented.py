"""An invented record with known parameters, and the tables and studies that a user would have."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nerka.settings.layers import overlay
from nerka.study.load import study_from
from tests.support import point_posterior

STOCKS, AGES = ("Alder", "Birch"), np.array([4, 5, 6])
A, B, SIGMA, PHI, RHO = 1.5, 2e5, 0.4, 0.7, 0.6
TRUTH = point_posterior(A, B, SIGMA, phi=PHI)
ESTIMATED = {"model": "ricker-mle", "cv": {"a": 0.1, "b": 0.1, "sigma": 0.1}}
FIXED, LOGNORMAL = {"4": 0.3, "5": 0.5, "6": 0.2}, {"lognormal": ["4", "5", "6"]}


def log_curve(spawners):
    return np.log(spawners) + A * (1 - spawners / B)


@dataclass
class Record:
    """The truth, of which a table shows only what had been counted."""

    years: np.ndarray
    spawners: np.ndarray  # (year, stock)
    returns: np.ndarray  # (brood, stock, age)

    def residual(self, brood, stock=0):
        row = brood - self.years[0]
        return np.log(self.returns[row, stock].sum()) - log_curve(self.spawners[row, stock])

    @property
    def runs(self):
        """(year, stock, age), and NaN where the brood is before the record."""
        runs = np.full_like(self.returns, np.nan)
        for index, age in enumerate(AGES):
            runs[age:, :, index] = self.returns[:-age, :, index]
        return runs

    def table(self, layout="brood", last=None):
        """As it stood at the end of `last`. The layouts are brood, run and pairs."""
        last, frames = last or self.years[-1], []
        counted = np.where((self.years[:, None] + AGES <= last)[:, None], self.returns, np.nan)
        for index, stock in enumerate(STOCKS):
            fish = (self.runs if layout == "run" else counted)[:, index]
            year, total = ("year", "run") if layout == "run" else ("brood_year", "recruits")
            own = {"stock": stock, year: self.years, "escapement": self.spawners[:, index]}
            ages = {f"age{age}": fish[:, i] for i, age in enumerate(AGES) if layout != "pairs"}
            frame = pd.DataFrame(own | {total: fish.sum(axis=1)} | ages)
            frames.append(frame[self.years.searchsorted(self.years[0] + 6 * (layout == "run")) :])
        table = pd.concat(frames)
        return table[table[year] <= last]


def invent(seed=1, first=1975, last=2020):
    """Two AR(1) Rickers whose shocks are correlated, fished at random rates."""
    generator, count = np.random.default_rng(seed), last - first + 1
    shocks = SIGMA * generator.multivariate_normal([0, 0], [[1, RHO], [RHO, 1]], count)
    shares = np.array(list(FIXED.values())) * generator.lognormal(0, 0.3, (count, 2, 3))
    spawners, returns = np.empty((count, 2)), shares / shares.sum(axis=2, keepdims=True)
    deviation = shocks[0] / np.sqrt(1 - PHI**2)
    for row in range(count):
        run = returns[row - AGES, :, range(3)].sum(axis=0) if row >= AGES[-1] else B
        spawners[row] = np.round(run * generator.uniform(0.2, 0.7, 2))
        deviation = PHI * deviation + shocks[row] if row else deviation
        recruits = np.exp(log_curve(spawners[row]) + deviation)
        returns[row] = np.round(returns[row] * recruits[:, None])
    return Record(np.arange(first, last + 1), spawners, returns)


def values_of(file, stock=None, **changes):
    """A study of the stocks in a table. `stock` is laid over each one's settings."""
    names = list(pd.read_csv(file)["stock"].unique())
    own = {"model": "ricker-ar1", "data": {"file": str(file)}, "ages": FIXED} | (stock or {})
    own["timing"] = {"peak_day": 190, "peak_sd": 2, "spread_days": 4}
    values = {
        "name": "invented",
        "start": "present",
        "replicates": 64,
        "years": 12,
        "report": False,
        "summary": {"burn_in_years": 2},
        "stocks": dict.fromkeys(names, own),
        "season": {"first_day": 180, "last_day": 200},
        "arrivals": {"synthetic": {"seasons": 10}},
        "areas": {s: {"opens_when": {"ahead": [s]}, "rates": {s: 0.6}} for s in names},
        "policies": {
            policy: {"goals": dict.fromkeys(names, goal)}
            for policy, goal in (("low", 4e4), ("high", 9e4))
        },
    }
    return overlay(values, changes)


def study_of(folder, table, stock=None, **changes):
    table.to_csv(file := folder / "table.csv", index=False)
    return study_from(values_of(file, stock, **changes))
