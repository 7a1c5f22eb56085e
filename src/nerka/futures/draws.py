"""The futures of a range of replicates: parameters, regimes, deviations, ages and seasons."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from nerka.case import Case
from nerka.fitting.curves import LAGS, Draws, Floats, lag_effect
from nerka.futures import environment
from nerka.futures.ages import LogShares, brood_shares
from nerka.futures.deviations import Deviations
from nerka.futures.present import Present, lead_of
from nerka.futures.streams import Singles, Streams, normal
from nerka.settings.status import POINTS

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
    lagged: Floats | None = None  # (replicate, lag, stock): Larkin's, for the simulated spawners
    annual_forecast_error: Singles | None = None  # (replicate, year, fishery)
    outcome_error: Singles | None = None  # (replicate, year, fishery)
    # Each (replicate, stock), and infinite in a draw that has no such point.
    s_gen: Singles | None = None
    s_msy: Singles | None = None
    s_max: Singles | None = None
    at_sea: Floats | None = None  # (replicate, year, stock): due from earlier broods, if known

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Those that are modelled, by name."""
        return {name: values for name, values in self._asdict().items() if values is not None}

    def of_cube(self) -> dict[str, NDArray[Any]]:
        """The cube's variables that are the same under every policy."""
        points = {name: values for name, values in self.arrays().items() if name in POINTS}
        return points | {"regime": self.regime[:, -self.season.shape[1] :]}

    def in_force(self, broods: slice) -> tuple[Floats, Floats]:
        """a + deviation, and crowding, by (replicate, brood, stock)."""
        regime = self.regime[:, broods].astype(bool)
        a, crowding = (np.where(regime, p[:, 1:], p[:, :1]) for p in (self.a, self.crowding))
        return a + self.deviation[:, broods], crowding

    def recruits(self, spawners: NDArray[Any], broods: slice) -> Floats:
        """(replicate, brood, stock): what those broods' spawners give."""
        growth, crowding = self.in_force(broods)
        if self.lagged is not None and broods.start:  # Earlier spawners are in the deviations.
            for stock, lagged in enumerate(np.moveaxis(self.lagged, 2, 0)):
                growth[..., stock] -= lag_effect(lagged, spawners[..., stock])
        free = spawners * np.exp(growth - crowding * spawners)
        free /= 1 + self.saturation[:, None] * spawners
        return np.asarray(np.minimum(free, self.most_recruits[:, None]))


def draw_futures(
    case: Case, posteriors: Mapping[str, Draws], seasons: int, replicates: range
) -> Futures:
    """The futures of `replicates`, with an arrival library of `seasons` seasons."""
    study, streams = case.study, Streams(case, replicates, lead_of(case))
    names, correlation = study.labels["stock"], environment.correlation_matrix(study, posteriors)
    shocks = np.stack([streams.by_brood(normal, "deviation", name) for name in names], axis=-1)
    if study.environment.correlation is not None:
        shocks = environment.correlated(shocks, correlation)
    stocks = {n: Deviations(streams, n, posteriors[n], shocks[..., i]) for i, n in enumerate(names)}
    ages = LogShares(case, replicates)
    present = Present(case, stocks, ages, correlation) if case.known else None
    for stock in () if present else stocks.values():
        if "stay" in stock.own:
            stock.draw_regimes()
    logs = ages.values()
    by_stock = [_stock_futures(stock, logs.get(name), present) for name, stock in stocks.items()]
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


def _stock_futures(
    stock: Deviations, logs: Floats | None, present: Present | None
) -> dict[str, NDArray[Any]]:
    streams, own, name = stock.streams, stock.own, stock.name
    case, count = streams.case, len(streams.replicates)
    kept = slice(streams.lead - case.oldest_age, None)
    futures = {
        "draw": stock.draw,
        **{key: np.broadcast_to(own[key], (count, REGIMES)) for key in ("a", "crowding")},
        "saturation": own["saturation"][:, 0],
        "most_recruits": np.full(count, case.most_recruits.get(name, NO_CAP)),
        "regime": stock.regime[:, kept],
        "deviation": stock.values()[:, kept].astype(np.float32),
    }
    if case.earlier:
        futures["lagged"] = own.get("lagged", np.zeros((count, len(LAGS))))
    if case.study.needs_points:
        futures |= _points(own)
    if case.draws_ages or present:
        shares = brood_shares(streams, name, own, logs)
        if case.draws_ages:
            futures["ages"] = shares.astype(np.float32)
        if present:
            futures["at_sea"] = by_year_due(present.broods_at_sea(name, shares, logs))
    return futures


def _points(own: Draws) -> dict[str, Singles]:
    """Of each draw's own curve, which is the median unless its deviations are centred."""
    from nerka.fitting.points import productions, reference_points

    *_, production = productions(own, "median").values()
    found, viable = reference_points(production.viable()), production.alpha > 1
    points = {name: np.full(len(viable), np.inf, np.float32) for name in POINTS}
    for name in found.keys() & points.keys():
        points[name][viable] = found[name].clip(max=NO_CAP)
    if "s_max" in found and production.weights.shape[1] == 1:
        points["s_max"][:] = 1 / production.curves["crowding"][:, 0].clip(1 / NO_CAP)
    return points


def by_year_due(fish: Floats) -> Floats:
    """(replicate, year, ...), from (replicate, brood before the first year, total age, ...)."""
    due, lead = np.zeros_like(fish[:, :, 0]), fish.shape[1]
    for age in range(1, lead + 1):
        due[:, :age] += fish[:, lead - age :, age]
    return due


def _errors(streams: Streams) -> dict[str, Any]:
    study, errors = streams.study, dict[str, Singles]()

    def by_stock(purpose: str) -> Singles:
        return np.stack(
            [streams.by_year(normal, purpose, s) for s in study.labels["stock"]], axis=-1
        )

    def with_mean_one(cv: float, normals: Singles) -> Singles:
        variance = float(np.log1p(cv**2))
        return np.asarray(variance**0.5 * normals - variance / 2)

    if cv := study.manager.count_cv:
        errors["count_error"] = with_mean_one(cv, by_stock("count"))
    forecasts, outcomes = [], []
    for name, fishery in study.fisheries.items():
        wrong = fishery.forecast_error
        forecasts.append(wrong.mean + wrong.sd * streams.by_year(normal, "annual forecast", name))
        outcomes.append(with_mean_one(fishery.outcome_cv, streams.by_year(normal, "outcome", name)))
    if study.fisheries:
        errors["annual_forecast_error"] = np.stack(forecasts, axis=-1)
        errors["outcome_error"] = np.stack(outcomes, axis=-1)
    if index := study.manager.test_fishery:
        errors["index_error"] = index.sd * by_stock("test fishery")
    if (
        study.processing
        and study.processing.hiring
        and (error := study.processing.hiring.forecast_error)
    ):
        errors["hiring_error"] = error.mean + error.sd * streams.by_year(normal, "hiring")
    return errors
