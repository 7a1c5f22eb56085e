"""The futures of a range of replicates: parameters, regimes, deviations and seasons."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from nerka.streams import by_replicate
from nerka.study.schema import Study

Floats = NDArray[np.float64]
# A stock's posterior as `a`, `b`, `sigma` and `stay`, each of shape (draw, regime).
Draws = Mapping[str, Floats]
REGIMES = 2


class Futures(NamedTuple):
    """Broods start as many years before the first year as the oldest age of any stock."""

    draw: NDArray[np.int32]  # (replicate, stock): the row of the posterior
    a: Floats  # (replicate, regime, stock)
    b: Floats  # (replicate, regime, stock)
    sigma: Floats  # (replicate, regime, stock)
    regime: NDArray[np.int8]  # (replicate, brood, stock)
    deviation: NDArray[np.float32]  # (replicate, brood, stock): standard normal
    season: NDArray[np.int32]  # (replicate, year): the row of the arrival library
    forecast_error: NDArray[np.float32]  # (replicate, year): log of forecast over run

    def recruitment(self) -> tuple[Floats, Floats]:
        """Growth and crowding by (replicate, brood, stock): R = S exp(growth - crowding S)."""

        def in_force(parameter: Floats) -> Floats:
            return np.where(self.regime, parameter[:, 1:], parameter[:, :1])

        return in_force(self.a) + in_force(self.sigma) * self.deviation, in_force(self.a / self.b)


def draw_futures(
    study: Study, posteriors: Mapping[str, Draws], seasons: int, replicates: range
) -> Futures:
    """The futures of `replicates`, with an arrival library of `seasons` seasons."""
    lead = max(stock.oldest_age for stock in study.stocks.values())
    by_stock = [
        _stock_futures(study, name, posteriors[name], replicates, lead)
        for name in study.labels["stock"]
    ]
    season = by_replicate(Generator.random, (study.seed, "season", ""), replicates, study.years)
    error = by_replicate(_normal, (study.seed, "forecast", ""), replicates, study.years)
    forecast = study.season.forecast_error
    return Futures(
        **{field: np.stack([stock[field] for stock in by_stock], axis=-1) for field in by_stock[0]},
        season=(season * seasons).astype(np.int32),
        forecast_error=forecast.mean + forecast.sd * error,
    )


def regime_paths(stay: Floats, uniforms: Floats) -> NDArray[np.int8]:
    """(replicate, brood) states from even odds, given each state's chance of lasting a year."""
    paths = np.empty(uniforms.shape, np.int8)
    paths[:, 0] = high = uniforms[:, 0] < 0.5
    for brood in range(1, uniforms.shape[1]):
        paths[:, brood] = high = uniforms[:, brood] < np.where(high, stay[:, 1], 1 - stay[:, 0])
    return paths


def _stock_futures(
    study: Study, name: str, posterior: Draws, replicates: range, lead: int
) -> dict[str, NDArray[Any]]:
    # The streams start at the stock's own first brood, so no other stock's ages move them.
    broods = study.stocks[name].oldest_age + study.years
    before = ((0, 0), (lead + study.years - broods, 0))
    pick = by_replicate(Generator.random, (study.seed, "parameters", name), replicates, 1)
    draw = (pick[:, 0] * len(posterior["a"])).astype(np.int32)
    deviation = by_replicate(_normal, (study.seed, "deviation", name), replicates, broods)
    regime = np.zeros(deviation.shape, np.int8)
    if posterior["a"].shape[1] > 1:
        uniforms = by_replicate(Generator.random, (study.seed, "regime", name), replicates, broods)
        regime = regime_paths(posterior["stay"][draw], uniforms)
    shape = (len(replicates), REGIMES)
    return {
        "draw": draw,
        **{key: np.broadcast_to(posterior[key][draw], shape) for key in ("a", "b", "sigma")},
        "regime": np.pad(regime, before),
        "deviation": np.pad(deviation, before),
    }


def _normal(generator: Generator, shape: tuple[int, int]) -> NDArray[np.float32]:
    return generator.standard_normal(shape, np.float32)
