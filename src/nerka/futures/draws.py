"""The futures of a range of replicates: parameters, regimes, deviations, ages and seasons."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from nerka.case import Case
from nerka.fitting.curves import Draws, Floats, deviation_variance
from nerka.futures import environment
from nerka.futures.streams import Singles, Streams, normal
from nerka.settings.stocks import total_age

REGIMES = 2
NO_CAP = 1e30


class Futures(NamedTuple):
    """Broods start as many years before the first year as the oldest age of any stock.

    R = min(S exp(a - crowding S + deviation) / (1 + saturation S), most_recruits).
    Each error is the log of what is seen over the truth. What is None is not modelled.
    """

    draw: NDArray[np.int32]  # (replicate, stock): the row of the posterior
    a: Floats  # (replicate, regime, stock)
    crowding: Floats  # (replicate, regime, stock)
    saturation: Floats  # (replicate, stock)
    most_recruits: Floats  # (replicate, stock)
    regime: NDArray[np.int8]  # (replicate, brood, stock)
    deviation: Singles  # (replicate, brood, stock)
    season: NDArray[np.int32]  # (replicate, year): the row of the arrival library
    forecast_error: Singles  # (replicate, year)
    ages: Singles | None = None  # (replicate, brood, total age, stock), if any stock's are drawn
    count_error: Singles | None = None  # (replicate, year, stock)
    index_error: Singles | None = None  # (replicate, year, stock)
    hiring_error: Singles | None = None  # (replicate, year)

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Those that are modelled, by name."""
        return {name: values for name, values in self._asdict().items() if values is not None}

    def in_force(self, broods: slice) -> tuple[Floats, Floats]:
        """a + deviation, and crowding, by (replicate, brood, stock)."""
        regime = self.regime[:, broods]
        a, crowding = (np.where(regime, p[:, 1:], p[:, :1]) for p in (self.a, self.crowding))
        return a + self.deviation[:, broods], crowding

    def recruits(self, spawners: NDArray[Any], broods: slice) -> Floats:
        """(replicate, brood, stock): what those broods' spawners give."""
        growth, crowding = self.in_force(broods)
        free = spawners * np.exp(growth - crowding * spawners)
        free /= 1 + self.saturation[:, None] * spawners
        return np.asarray(np.minimum(free, self.most_recruits[:, None]))


def draw_futures(
    case: Case, posteriors: Mapping[str, Draws], seasons: int, replicates: range
) -> Futures:
    """The futures of `replicates`, with an arrival library of `seasons` seasons."""
    study, streams = case.study, Streams(case, replicates)
    stocks = study.labels["stock"]
    shocks = np.stack([streams.by_brood(normal, "deviation", name) for name in stocks], axis=-1)
    if study.environment.correlation is not None:
        shocks = environment.correlated(shocks, environment.correlation_matrix(study, posteriors))
    by_stock = [
        _stock_futures(streams, name, posteriors[name], shocks[..., index])
        for index, name in enumerate(stocks)
    ]
    # With a shift in timing, the library is repeated once for each shift.
    season = (streams.by_year(Generator.random, "season") * seasons).astype(np.int32)
    season += seasons * environment.timing_shifts(case)[1].astype(np.int32)
    forecast = study.season.forecast_error
    return Futures(
        **{field: np.stack([stock[field] for stock in by_stock], axis=-1) for field in by_stock[0]},
        season=season,
        forecast_error=forecast.mean + forecast.sd * streams.by_year(normal, "forecast"),
        **_errors(streams),
    )


def regime_paths(stay: Floats, uniforms: Floats) -> NDArray[np.int8]:
    """(replicate, brood) states from even odds, given each state's chance of lasting a year."""
    paths = np.empty(uniforms.shape, np.int8)
    paths[:, 0] = high = uniforms[:, 0] < 0.5
    for brood in range(1, uniforms.shape[1]):
        paths[:, brood] = high = uniforms[:, brood] < np.where(high, stay[:, 1], 1 - stay[:, 0])
    return paths


def _stock_futures(
    streams: Streams, name: str, posterior: Draws, shocks: Singles
) -> dict[str, NDArray[Any]]:
    case, stock, count = streams.case, streams.study.stocks[name], len(streams.replicates)
    pick = streams.of(Generator.random, "parameters", name, 1)[:, 0]
    draw = (pick * len(posterior["a"])).astype(np.int32)
    own = {key: values[draw] for key, values in posterior.items() if values.ndim == 2}
    first = streams.lead - stock.oldest_age  # the stock's own first brood

    regime = np.zeros(shocks.shape, np.int8)
    if "stay" in own:
        uniforms = streams.by_brood(Generator.random, "regime", name)
        if share := streams.study.environment.shared_regimes:
            common = streams.by_brood(normal, "shared regime", "")
            uniforms = environment.drawn_together(uniforms, common, share)
        regime[:, first:] = regime_paths(own["stay"], uniforms[:, first:])

    deviation = np.take_along_axis(own["sigma"], regime, axis=1) * shocks
    if "phi" in own:
        deviation[:, first] /= np.sqrt(1 - own["phi"][:, 0] ** 2)  # a stationary start
        for brood in range(first + 1, deviation.shape[1]):
            deviation[:, brood] += own["phi"][:, 0] * deviation[:, brood - 1]
    if "walk_sigma" in own:
        steps = streams.by_brood(normal, "walk", name)[:, first:]
        deviation[:, first:] += own["walk_sigma"] * steps.cumsum(axis=1, dtype=float)
    if stock.centre_deviations:
        deviation -= np.take_along_axis(deviation_variance(own), regime, axis=1) / 2
    broods = range(case.first_year - streams.lead, case.years.stop)
    deviation += environment.productivity_change(case, name, broods)

    futures = {
        "draw": draw,
        **{key: np.broadcast_to(own[key], (count, REGIMES)) for key in ("a", "crowding")},
        "saturation": own["saturation"][:, 0],
        "most_recruits": np.full(count, case.most_recruits.get(name, NO_CAP)),
        "regime": regime,
        "deviation": deviation.astype(np.float32),
    }
    return futures | ({"ages": _ages(streams, name, shocks.shape)} if case.dirichlets else {})


def _ages(streams: Streams, name: str, shape: tuple[int, ...]) -> Singles:
    """(replicate, brood, total age)."""
    fixed = streams.study.stocks[name].age_shares
    weights = np.zeros((*shape, streams.lead + 1)) + np.pad(
        fixed, (0, streams.lead + 1 - len(fixed))
    )
    for age, alpha in sorted(streams.case.dirichlets.get(name, {}).items()):

        def gamma(generator: Generator, size: tuple[int, int], alpha: float = alpha) -> Floats:
            return generator.standard_gamma(alpha, size) + 1e-300

        weights[..., total_age(age)] += streams.by_brood(gamma, f"age {age}", name)
    return np.asarray(weights / weights.sum(axis=2, keepdims=True), np.float32)


def _errors(streams: Streams) -> dict[str, Any]:
    study, errors = streams.study, {}

    def by_stock(purpose: str) -> Singles:
        return np.stack(
            [streams.by_year(normal, purpose, s) for s in study.labels["stock"]], axis=-1
        )

    if cv := study.manager.count_cv:
        variance = float(np.log1p(cv**2))
        errors["count_error"] = variance**0.5 * by_stock("count") - variance / 2
    if index := study.manager.test_fishery:
        errors["index_error"] = index.sd * by_stock("test fishery")
    if (
        study.processing
        and study.processing.hiring
        and (error := study.processing.hiring.forecast_error)
    ):
        errors["hiring_error"] = error.mean + error.sd * streams.by_year(normal, "hiring")
    return errors
