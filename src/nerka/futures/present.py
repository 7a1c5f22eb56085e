"""Futures that agree with what is known: the last residuals, and the fish seen to return.

Given its parameters and regimes, a replicate's log returns by brood, stock and age are linear in
normal random numbers. Moving those numbers by the regression on what they got wrong gives an
exact draw from the conditional distribution (Matheron's rule).
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from nerka.case import Case
from nerka.fitting.curves import Floats, productivity
from nerka.futures.ages import LEAST_SHARE, LogShares
from nerka.futures.deviations import Deviations
from nerka.settings.stocks import total_age

MOST_LEAD = 100
# Stocks that are said to be perfectly correlated can still have residuals that differ.
NUGGET = 1e-8
# A class that is absent from more broods than this says little of one's size.
MOST_ABSENT = 0.2
VALUES_AT_ONCE = 4_000_000


def lead_of(case: Case) -> int:
    """The broods to draw before the first year: back to where each stock was last known."""
    lead = case.oldest_age + bool(case.known)
    for name, known in case.known.items():
        pairs = zip(reversed(known.spawners), reversed(known.recruits), strict=True)
        ago = [i + 1 for i, pair in enumerate(pairs) if all(pair)]
        walk = case.fits[name].years[-1:] if case.fits[name].model == "ricker-walk" else []
        lead = max([lead, *ago[: case.fits[name].step], *(case.first_year - year for year in walk)])
    return min(lead, MOST_LEAD)


class Seen(NamedTuple):
    """One count of a brood: its recruits, or the fish of one age class."""

    stock: str
    ago: int  # the brood is so many years before the first year
    log_fish: Floats  # (replicate)
    series: int | None = None  # that of the class, among the `LogShares`


class Present:
    """Making one conditions the random numbers of the `stocks` and of the `ages`, in place."""

    def __init__(
        self, case: Case, stocks: Mapping[str, Deviations], ages: LogShares, correlation: Floats
    ) -> None:
        self.case, self.stocks, self.ages = case, stocks, ages
        self.count, self.lead = len(ages.normals), lead_of(case)
        # By stock: (replicate, brood) to the one before the first year, and (brood, class).
        self.spawners: dict[str, Floats] = {}
        self.recruits: dict[str, Floats] = {}
        self.returns: dict[str, Floats] = {}
        for name in stocks:
            self._gather(name)
        parts = [seen for name in case.known for seen in self._parts(name)]
        self._updated = {(seen.stock, seen.ago) for seen in parts}
        expected, to_ages = self._condition_ages(parts)
        for name, stock in stocks.items():
            if "stay" in stock.own:
                known = name in case.known
                stock.draw_regimes(self._regimes(name, parts, expected, to_ages) if known else None)
        wholes = [seen for name in case.known for seen in self._wholes(name)]
        if wholes or parts:
            self._condition(parts + wholes, to_ages, correlation)

    def _gather(self, name: str) -> None:
        known = self.case.known.get(name) or self.case.given_broods(name)
        own = self.stocks[name].own
        years = np.arange(self.case.first_year - len(known.spawners), self.case.first_year)
        self.spawners[name], self.recruits[name] = (
            np.tile(np.array(values, float), (self.count, 1))
            for values in (known.spawners, known.recruits)
        )
        self.returns[name] = np.array(known.returns or [[]] * self.ages.lead, float)
        if "true_recruits" in own:  # A state-space draw knows better than the table.
            for kind, axis in (("spawners", "year"), ("recruits", "brood_year")):
                _, ours, theirs = np.intersect1d(years, own[axis], return_indices=True)
                getattr(self, kind)[name][:, ours] = own[f"true_{kind}"][:, theirs]
            self.returns[name][np.isin(years[-self.ages.lead :], own["brood_year"])] = np.nan

    def _usable(self, name: str, ago: int) -> bool:
        """Not before a deviation that is given; nor before a walk's last, at another level."""
        stock = self.stocks[name]
        passed = (
            "walk_sigma" in stock.own and self.case.first_year - ago < stock.own["brood_year"][-1]
        )
        given = self.lead - ago < stock.first
        return bool(self.spawners[name][0, -ago] > 0) and not (passed or given)

    def _wholes(self, name: str) -> list[Seen]:
        recruits = self.recruits[name]
        agos = range(1, min(self.lead, recruits.shape[1]) + 1)
        found = [ago for ago in agos if recruits[0, -ago] >= 1 and self._usable(name, ago)]
        return [Seen(name, ago, np.log(recruits[:, -ago])) for ago in found[: self.ages.lead]]

    def _parts(self, name: str) -> list[Seen]:
        """The classes that have returned, of the broods that are not complete."""
        if name not in self.case.age_records:
            return []
        shares, found = np.array(self.case.age_records[name].shares), []
        telling = (shares <= LEAST_SHARE).mean(axis=0) <= MOST_ABSENT
        for ago, fish in enumerate(self.returns[name][::-1], 1):
            seen = telling & np.isfinite(fish)
            if seen.any() and np.isnan(self.recruits[name][0, -ago]) and self._usable(name, ago):
                size = fish[seen].sum() / shares.mean(axis=0)[seen].sum()
                least = LEAST_SHARE * np.maximum(size, self.spawners[name][:, -ago])
                found += [
                    Seen(name, ago, np.log(np.maximum(fish[i], least)), self.ages.of[name][i])
                    for i in np.flatnonzero(seen)
                ]
        return found

    def _condition_ages(self, parts: list[Seen]) -> tuple[Floats, Floats]:
        """Condition the log shares on those of the complete broods.

        It gives the mean log share of each part, and how that moves with the normals left free.
        """
        ages = self.ages
        size, width = ages.lead * len(ages.series), len(ages.series)
        if not size:
            return np.zeros(0), np.zeros((0, 0))
        response = ages.departures(np.eye(size).reshape(size, ages.lead, width)).reshape(size, -1).T
        known = np.full((ages.lead, width), np.nan)
        for name, own in ages.of.items():
            total = self.returns[name].sum(axis=1, keepdims=True)
            shares = self.returns[name] / np.where(total >= 1, total, np.nan)
            known[:, own] = np.log(np.maximum(shares, LEAST_SHARE)) - ages.mean[own]
        exact = response[(rows := np.isfinite(known.ravel()))]
        gain = np.linalg.solve(exact @ exact.T + 1e-4 * np.eye(len(exact)), exact)
        normals = ages.normals[:, : ages.lead].reshape(self.count, 1, size)
        self._move_ages((known.ravel()[rows] - normals @ exact.T) @ gain)
        partial = response[[(ages.lead - p.ago) * width + (p.series or 0) for p in parts]]
        mean = ages.mean[[p.series or 0 for p in parts]] + partial @ (known.ravel()[rows] @ gain)
        return mean, partial - partial @ gain.T @ exact

    def _move_ages(self, change: Floats) -> None:
        self.ages.normals[:, : self.ages.lead] += change.reshape(self.count, self.ages.lead, -1)

    def _curve(self, name: str) -> Floats:
        """(replicate, regime, brood): log recruits with no deviation; NaN with no spawners."""
        spawners = np.where(self.spawners[name] > 0, self.spawners[name], np.nan)
        return np.asarray(np.log(spawners)[:, None] + productivity(self.stocks[name].own, spawners))

    def _regimes(self, name: str, parts: list[Seen], expected: Floats, to_ages: Floats) -> Floats:
        """(replicate, brood, regime): the likelihood of each brood, by the stock's own counts."""
        recruits = self.recruits[name]
        size, error = np.log(np.where(recruits >= 1, recruits, np.nan)), np.zeros(recruits.shape[1])
        for ago in {part.ago for part in parts if part.stock == name}:
            rows = [i for i, part in enumerate(parts) if part[:2] == (name, ago)]
            weights = np.linalg.solve(to_ages[rows] @ to_ages[rows].T, np.ones(len(rows)))
            error[-ago] = 1 / weights.sum()
            estimates = np.array([parts[i].log_fish - expected[i] for i in rows])
            size[:, -ago] = error[-ago] * (weights[:, None] * estimates).sum(axis=0)
        variance = self.stocks[name].own["sigma"][..., None] ** 2 + error
        logs = np.nan_to_num(
            -0.5 * ((size[:, None] - self._curve(name)) ** 2 / variance + np.log(variance))
        )
        return np.asarray(np.exp((logs - logs.max(axis=1, keepdims=True)).clip(-30)).swapaxes(1, 2))

    def log_recruits(self, name: str) -> Floats:
        """(replicate, brood): as drawn, for the broods of the lead that the stock knows."""
        stock, curve = self.stocks[name], self._curve(name)
        lead = slice(max(self.lead - curve.shape[2], 0), self.lead)
        own = np.take_along_axis(curve[..., -self.lead :], stock.regime[:, None, lead], axis=1)
        return np.asarray(own[:, 0] + stock.values()[:, lead])

    def _condition(self, counts: list[Seen], to_ages: Floats, correlation: Floats) -> None:
        """The counts of classes come first, as many as `to_ages` has rows."""
        names, ages, parts = list(self.stocks), self.ages, len(to_ages)
        drawn = {name: self.log_recruits(name) for name in self.case.known}
        wrong = np.stack([seen.log_fish - drawn[seen.stock][:, -seen.ago] for seen in counts], 1)
        noise = NUGGET * np.eye(len(counts))
        if parts:
            logs = ages.mean + ages.departures(ages.normals[:, : ages.lead])
            wrong[:, :parts] -= np.stack([logs[:, -s.ago, s.series] for s in counts[:parts]], 1)
            noise[:parts, :parts] += to_ages @ to_ages.T
        responses = [self.stocks[seen.stock].responses(self.lead - seen.ago) for seen in counts]
        to_shocks, to_steps = (np.stack(each, axis=1) for each in zip(*responses, strict=True))
        whose = np.array([names.index(seen.stock) for seen in counts])
        weights, most = np.empty_like(wrong), max(VALUES_AT_ONCE // len(counts) ** 2, 1)
        for some in (slice(first, first + most) for first in range(0, self.count, most)):
            shocks, steps = (
                each[some] @ each[some].swapaxes(1, 2) for each in (to_shocks, to_steps)
            )
            covariance = shocks * correlation[np.ix_(whose, whose)] + noise
            covariance += steps * (whose[:, None] == whose)
            weights[some] = np.linalg.solve(covariance, wrong[some, :, None])[..., 0]
        for index, stock in enumerate(self.stocks.values()):
            shared = (weights * correlation[index, whose])[:, None]
            stock.shocks[:, : self.lead] += (shared @ to_shocks)[:, 0]
            if "walk_sigma" in stock.own:
                stock.steps[:, : self.lead] += ((weights * (whose == index))[:, None] @ to_steps)[
                    :, 0
                ]
        if parts:
            self._move_ages(weights[:, None, :parts] @ to_ages)

    def broods_at_sea(self, name: str, shares: Floats, logs: Floats | None) -> Floats:
        """(replicate, brood, total age): the fish of the broods that may still be at sea.

        `shares` are the stock's `brood_shares`, and `logs` its `LogShares`.
        """
        oldest = self.case.oldest_age
        drawn = np.nan_to_num(np.exp(self.log_recruits(name)[:, -oldest:]))
        known, cap = self.recruits[name][:, -oldest:], self.case.most_recruits.get(name, np.inf)
        fish = (
            np.where(np.isnan(known), np.minimum(drawn, cap), known)[..., None] * shares[:, :oldest]
        )
        for brood, counted in enumerate(self.returns[name][-oldest:] if logs is not None else ()):
            if np.isfinite(counted).all() or (name, oldest - brood) in self._updated:
                assert logs is not None
                to_come = drawn[:, brood, None] * np.exp(logs[:, brood]) * np.isnan(counted)
                to_come /= np.maximum(to_come.sum(axis=1, keepdims=True) / cap, 1)
                fish[:, brood] = 0
                for index, age in enumerate(self.case.age_records[name].classes):
                    seen = np.isfinite(counted[index])
                    fish[:, brood, total_age(age)] += counted[index] if seen else to_come[:, index]
        return np.asarray(fish)
