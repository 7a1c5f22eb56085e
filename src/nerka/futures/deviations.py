"""One stock's regimes and deviations, as functions of its random numbers."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from nerka.fitting.curves import Draws, Floats, deviation_variance, lag_effect
from nerka.futures import environment
from nerka.futures.streams import Singles, Streams, normal


class Deviations:
    """Arrays are (replicate, brood). `own` is each replicate's draw from the posterior."""

    def __init__(self, streams: Streams, name: str, posterior: Draws, shocks: Singles) -> None:
        self.streams, self.name, self.shocks = streams, name, shocks
        case, self.stock = streams.case, streams.study.stocks[name]
        pick = streams.of(Generator.random, "parameters", case.study.draw_stream(name), 1)[:, 0]
        self.draw = (pick * len(posterior["a"])).astype(np.int32)
        self.own = {k: v[self.draw] if v.ndim == 2 else v for k, v in posterior.items()}
        self.step = int(posterior.get("step", [1])[0])  # the years that a step of phi spans
        self.regime = np.zeros(shocks.shape, np.int8)
        # Its own first brood; and the last one at the level from which a walk sets out.
        self.first = 0 if name in case.known else streams.lead - self.stock.oldest_age
        self.level_known = self.first - 1
        if "last_deviation" in self.own:
            known = max(
                self.stock.start_recruits, default=case.first_year - self.stock.oldest_age - 1
            )
            self.first = int(known + 1 - streams.broods[0])
        if "walk_sigma" in self.own:
            self.steps = streams.by_brood(normal, "walk", name)
            if name in case.known:
                last = int(self.own["brood_year"][-1] - streams.broods[0])
                self.level_known = min(max(last, -1), streams.lead - 1)

    def draw_regimes(self, likelihood: Floats | None = None) -> None:
        """`likelihood` is (replicate, brood, regime), of all the broods before the first year."""
        streams = self.streams
        uniforms = streams.by_brood(Generator.random, "regime", self.name)
        if share := streams.study.environment.shared_regimes:
            common = streams.by_brood(normal, "shared regime", "")
            uniforms = environment.drawn_together(uniforms, common, share)
        stay, uniforms = self.own["stay"], uniforms[:, self.first :]
        if likelihood is None:
            self.regime[:, self.first :] = regime_paths(stay, uniforms)
        else:
            self.regime[:] = regime_paths(stay, uniforms, *_given(stay, likelihood, streams.lead))

    def values(self) -> Floats:
        """What is added to each brood's log recruits."""
        own, first = self.own, self.first
        deviation: Floats = _in_regime(own["sigma"], self.regime) * self.shocks
        if "phi" in own:
            for brood in range(first, min(first + self.step, deviation.shape[1])):
                if self._is_carried(brood):
                    deviation[:, brood] += (own["phi"] * own["last_deviation"])[:, 0]
                else:
                    deviation[:, brood] /= np.sqrt(1 - own["phi"][:, 0] ** 2)  # a stationary start
            for brood in range(first + self.step, deviation.shape[1]):
                deviation[:, brood] += own["phi"][:, 0] * deviation[:, brood - self.step]
        if "walk_sigma" in own:
            moving = slice(self.level_known + 1, None)
            deviation[:, moving] += own["walk_sigma"] * self.steps[:, moving].cumsum(1, float)
        if self.stock.centre_deviations:
            deviation -= _in_regime(deviation_variance(own), self.regime) / 2
        if "lagged" in own:
            deviation -= self._earlier_crowding()
        return deviation + self.climate

    def _is_carried(self, brood: int) -> bool:
        """Whether a brood's deviation follows from the given one: the last line's with fish."""
        if "last_deviation" not in self.own:
            return False
        case, years = self.streams.case, self.streams.broods
        lines = range(self.first, self.first + self.step)
        last = max(lines, key=lambda line: (case.has_fish(self.name, int(years[0]) + line), line))
        return brood == last

    def _earlier_crowding(self) -> Floats:
        """What Larkin's spawners before the first year take from later broods."""
        streams, lagged = self.streams, self.own["lagged"]
        length, past = streams.lead + lagged.shape[1], streams.case.earlier[self.name]
        spawners = np.pad((past[:1] * length + past)[-length:], (0, streams.study.years))
        return lag_effect(lagged, spawners)[:, lagged.shape[1] :]

    @property
    def climate(self) -> Floats:
        """(brood): what changes in productivity add."""
        return environment.productivity_change(self.streams.case, self.name, self.streams.broods)

    def responses(self, brood: int) -> tuple[Floats, Floats]:
        """How far a brood's deviation moves with the shock, and the step, of each in the lead."""
        own, earlier = self.own, np.arange(self.streams.lead)
        phi = own.get("phi", np.zeros((1, 1)))
        sigma = _in_regime(own["sigma"], self.regime[:, : len(earlier)])
        steps, apart = np.divmod(brood - earlier, self.step)
        to_shocks = sigma * phi ** steps.clip(0) * (steps >= 0) * (apart == 0)
        to_shocks[:, : self.first] = 0
        for start in earlier[self.first :][: self.step]:
            to_shocks[:, start] /= 1 if self._is_carried(start) else np.sqrt(1 - phi[:, 0] ** 2)
        walked = (earlier > self.level_known) & (earlier <= brood)
        return to_shocks, own.get("walk_sigma", 0 * sigma[:, :1]) * walked


def regime_paths(
    stay: Floats, uniforms: Floats, first: Floats | float = 0.5, odds: Floats | None = None
) -> NDArray[np.int8]:
    """(replicate, brood) states, given each state's chance of lasting a year.

    `first` is the chance of state 1 at the start, and `odds` multiply its odds in the first broods.
    """
    by_brood, chance = uniforms.T, first
    rises = np.less(by_brood, 1 - stay[:, 0], order="C")
    differs = np.less(by_brood, stay[:, 1], order="C") ^ rises  # after a high brood, from a low one
    paths, weighed = np.empty_like(rises), 0 if odds is None else odds.shape[1]
    for brood, high in enumerate(paths):
        if brood >= max(weighed, 1):
            high[:] = (paths[brood - 1] & differs[brood]) ^ rises[brood]
            continue
        if odds is not None and brood < weighed:
            chance = chance * odds[:, brood] / (chance * odds[:, brood] + 1 - chance)
        high[:] = by_brood[brood] < chance
        chance = np.where(high, stay[:, 1], 1 - stay[:, 0])
    return paths.T.view(np.int8)


def _in_regime(values: Floats, regime: NDArray[np.int8]) -> Floats:
    """(replicate, brood), from (replicate, regime). `values` may have a single regime."""
    return np.where(regime.view(bool), values[:, -1:], values[:, :1])


def _given(stay: Floats, likelihood: Floats, lead: int) -> tuple[Floats, Floats]:
    """For `regime_paths`: the forward algorithm up to the lead, and the backward one within it."""
    ratios = likelihood[..., 1] / likelihood[..., 0]
    ratios = np.pad(ratios, ((0, 0), (max(lead - ratios.shape[1], 0), 0)), constant_values=1)
    (low, high), chance = stay.T, np.full(len(stay), 0.5)
    for ratio in ratios[:, :-lead].T:
        chance = chance * ratio / (chance * ratio + 1 - chance)
        chance = chance * high + (1 - chance) * (1 - low)
    odds = ratios[:, -lead:].copy()
    for brood in range(lead - 2, -1, -1):
        later = odds[:, brood + 1]
        odds[:, brood] *= (high * later + 1 - high) / ((1 - low) * later + low)
    return chance, odds
