"""A policy against the baseline by horizon: what it costs first, and when that is repaid."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from nerka.settings.schema import Study
from nerka.summaries.distribution import State
from nerka.summaries.errors import Mean, chains_of
from nerka.summaries.loops import PLAIN
from nerka.summaries.scores import (
    DISCOUNTED,
    EARLY,
    TIE,
    YIELDS,
    Quantity,
    discounts,
    horizon_quantities,
    quantities,
)
from nerka.summaries.series import Series, Values
from nerka.summaries.slab import Slab

Rows = list[dict[str, object]]
LONG_RUN = "long_run"


class Horizons:
    """Give it every batch of replicates through `add`."""

    def __init__(self, study: Study) -> None:
        self.study, self.count, chains = study, 0, chains_of(study)
        settled = slice(study.burn_in_years, None)
        self.wanted = {
            (name, LONG_RUN): quantity._replace(years=settled)
            for name, quantity in quantities(study, by_stock=False).items()
        }
        for name, quantity in horizon_quantities(study).items():
            horizon = EARLY if name.startswith(EARLY) else DISCOUNTED
            self.wanted[name.removeprefix(horizon), horizon[:-1]] = quantity
        self.differences = {key: Mean(chains) for key in self.wanted}
        self.sums = {key: np.zeros(3) for key in self.wanted}  # own, the baseline's, and wins
        # By year: own, the baseline's, and the replicates that are not behind in all so far.
        self.paths = {y: np.zeros((3, study.years)) for y in YIELDS if (y, LONG_RUN) in self.wanted}

    def add(self, own: Series, baseline: Series, replicates: range) -> None:
        """Some replicates' totals under the policy, and under the baseline."""
        self.count += len(replicates)
        loops = own.loops if isinstance(own, Slab) else PLAIN
        for key, quantity in self.wanted.items():
            ours, theirs = (_score(quantity, totals) for totals in (own, baseline))
            self.differences[key].add(ours - theirs, replicates, loops)
            won = quantity.wins(ours, theirs)
            self.sums[key] += [ours.sum(), theirs.sum(), won.sum()]
        for name, sums in self.paths.items():
            ours, theirs = own[name], baseline[name]
            sums[:2] += [each.sum(axis=0, dtype=float).cumsum() for each in (ours, theirs)]
            sums[2] += loops.ahead(ours, theirs, 1 - TIE)

    def states(self) -> list[State]:
        """For `merge`."""
        sums = [each.ravel() for each in (*self.sums.values(), *self.paths.values())]
        return [*sums, *(mean.state() for mean in self.differences.values())]

    def merge(self, states: Iterator[State], replicates: range) -> None:
        """Take in the states of some more replicates."""
        self.count += len(replicates)
        for sums in (*self.sums.values(), *self.paths.values()):
            sums += next(states).reshape(sums.shape)
        for mean in self.differences.values():
            mean.merge(next(states), replicates)

    def tables(self, first_year: int) -> dict[str, Rows]:
        """The policy's rows of `horizons` and of `payback`."""
        years = range(first_year, first_year + self.study.years)
        about: dict[str, object] = {"baseline": self.study.baseline}
        horizons: Rows = []
        for name, horizon in sorted(self.wanted, key=lambda key: self._order(*key)):
            own, base, won = self.sums[name, horizon] / self.count
            found = self.differences[name, horizon].statistics()
            span = years[cast(slice, self.wanted[name, horizon].years)]
            horizons.append(
                about
                | found
                | {"quantity": name, "horizon": horizon, "first_year": span[0]}
                | {"last_year": span[-1], "baseline_mean": base, "policy_mean": own}
                | {"difference": found["mean"], "share_won": won}
            )
        payback = [about | self._payback(name, years) for name in self.paths]
        return {"horizons": horizons, "payback": payback}

    def _order(self, name: str, horizon: str) -> tuple[int, int]:
        horizons = [EARLY[:-1], LONG_RUN, DISCOUNTED[:-1]]
        return list(self.wanted).index((name, LONG_RUN)), horizons.index(horizon)

    def _payback(self, name: str, years: range) -> dict[str, object]:
        own, base, ahead = self.paths[name] / self.count
        worth = discounts(self.study.summary.discount_rate, len(years))
        present = [(np.diff(sums, prepend=0) * worth).cumsum() for sums in (own, base)]
        wait, short = years_to_repay(own, base), base - own
        # Where the shortfall levels off, rounding would choose among the years that follow.
        deepest = int((short >= short.max() - TIE * base[short.argmax()]).argmax())
        later = years_to_repay(*present)
        return {
            "quantity": name,
            "deepest_shortfall": short.max() if wait else 0.0,
            "deepest_year": years[deepest] if wait else None,
            "repaid_year": years[wait] if wait < len(years) else None,
            "share_repaid": ahead[min(wait, len(years) - 1)],
            "discounted_repaid_year": years[later] if later < len(years) else None,
        }


def _score(quantity: Quantity, series: Series) -> Values:
    return series.score(quantity) if isinstance(series, Slab) else quantity.by_replicate(series)


def years_to_repay(own: Values, baseline: Values) -> int:
    """From two running sums: the years until the first is, for good, no less than the second."""
    return int(np.flatnonzero(own < baseline * (1 - TIE)).max(initial=-1)) + 1
