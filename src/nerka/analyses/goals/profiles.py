"""Probability profiles over escapement, and the goal ranges that follow from them."""

from typing import NamedTuple

import numpy as np

from nerka.fitting.curves import Floats
from nerka.fitting.points import Production, crossing, near_msy

SHARES = (0.7, 0.8, 0.9)
TIERS = {"20-60": (20, 60), "15-65": (15, 65), "5-65": (5, 65), "25-75": (25, 75)}
Range = tuple[float, float]
NO_RANGE = (np.nan, np.nan)


class Profiles(NamedTuple):
    """A stock's viable draws, with their reference points."""

    production: Production
    points: dict[str, Floats]

    def at(self, spawners: Floats) -> dict[tuple[str, float], Floats]:
        """By profile and share of the maximum: the share of draws, at each escapement."""
        recruits = self.production.recruits(spawners)
        of_msy = (recruits - spawners) / self.points["msy"][:, None]
        of_most = recruits / self.points["r_max"][:, None]
        too_few = spawners < self.points["s_msy"][:, None]
        return {
            (profile, share): np.mean(holds, axis=0)
            for share in SHARES
            for profile, holds in (
                ("optimal_yield", of_msy > share),
                ("overfishing", (of_msy <= share) & too_few),
                ("recruitment", of_most > share),
            )
        }

    def chance_of_good_yield(self, spawners: Floats) -> Floats:
        """The 90% optimal yield profile alone."""
        return np.asarray(
            np.mean(self.production.surplus(spawners) > 0.9 * self.points["msy"][:, None], axis=0)
        )

    def ranges(self, probability: float) -> dict[str, Range]:
        """The goal range by each method."""
        s_msy = float(np.median(self.points["s_msy"]))
        return {
            "profile": self._where_likely(probability, s_msy),
            "msy_90": near_msy(self.production.at_medians()),
            "eggers": (0.8 * s_msy, 1.6 * s_msy),
        }

    def _where_likely(self, probability: float, s_msy: float) -> Range:
        spawners = s_msy * np.geomspace(0.01, 100, 185)
        likely = np.flatnonzero(self.chance_of_good_yield(spawners) >= probability)
        if not len(likely):
            return NO_RANGE
        inside = likely[[0, -1]]
        outside = np.clip(inside + np.array([-1, 1]), 0, len(spawners) - 1)

        def margin(ends: Floats) -> Floats:
            return self.chance_of_good_yield(ends[:, 0])[:, None] - probability + 1e-12

        low, high = crossing(margin, spawners[inside], spawners[outside])
        return low, high


def percentile_range(escapements: Floats, tier: str) -> Range:
    """The percentile approach, which needs no recruits."""
    low, high = np.percentile(escapements, TIERS[tier])
    return low, high
