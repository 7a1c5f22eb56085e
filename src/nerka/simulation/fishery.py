"""A study's fishery, as the arrays that the kernel reads."""

import numpy as np
from numpy.typing import NDArray

from nerka.settings.environment import Manager
from nerka.settings.fishery import MixTier, Processing
from nerka.settings.schema import Study
from nerka.simulation import lanes
from nerka.simulation.arrays import (
    Areas,
    Fishery,
    Floats,
    Market,
    Plants,
    Seasons,
    floats,
    indices,
    or_unlimited,
)
from nerka.simulation.rules import build_annual, build_river

# A rate of 1 has an infinite pressure; it is credited as if it spared this share.
LEAST_SPARED = 1e-12
# Shares that should sum to a half exactly may fall short by rounding.
HALF = 0.5 - 1e-9


def build_fishery(
    study: Study, library: NDArray[np.float64], usual: NDArray[np.float64] | None = None
) -> Fishery:
    """The fishery, with an arrival library of shape (season, stock, day).

    The manager expects the mean timing of the `usual` seasons, by default the library's own.
    """
    if library.shape[1:] != (len(study.stocks), len(study.season.days)):
        raise ValueError(f"an arrival library of shape {library.shape} does not fit this study")
    seasons = _seasons(study, library, library if usual is None else usual)
    return Fishery(
        seasons,
        _areas(study),
        _plants(study),
        _market(study),
        build_annual(study),
        build_river(study),
        bool(study.areas or study.processing or not study.fisheries),
    )


def age_table(study: Study) -> Floats:
    """(stock, total age): the fixed shares of recruits."""
    stocks = [study.stocks[name] for name in study.labels["stock"]]
    ages = np.zeros((len(stocks), max(stock.oldest_age for stock in stocks) + 1))
    for row, stock in zip(ages, stocks, strict=True):
        row[: stock.oldest_age + 1] = stock.age_shares
    return floats(ages)


def padded(length: int) -> int:
    """The least length of whole strips, as `lanes.read_across` reads, that holds `length`."""
    return length + -length % lanes.STRIP


def _seasons(study: Study, library: NDArray[np.float64], usual: NDArray[np.float64]) -> Seasons:
    stocks = [study.stocks[name] for name in study.labels["stock"]]
    days, residence = library.shape[2], study.season.residence_days
    width = padded(days + residence - 1)
    cumulative = library.cumsum(axis=2)
    mean = usual.cumsum(axis=2).mean(axis=0)
    midpoint = (mean >= HALF).argmax(axis=1)
    lags = [s.travel_days if s.count_lag_days is None else s.count_lag_days for s in stocks]

    lateness = (cumulative >= HALF).argmax(axis=2) - midpoint
    delay = np.add(lags, residence) + lateness * [stock.timing_known for stock in stocks]
    # One target curve for each delay of each stock that occurs in the library.
    curves: list[NDArray[np.float64]] = []
    curve_of = np.zeros(delay.shape)
    for stock, shares in enumerate(mean):
        delays, which = np.unique(delay[:, stock], return_inverse=True)
        curve_of[:, stock] = len(curves) + which
        curves.extend(_targets(study.manager, shares, delays, lags[stock] + residence, width))

    return Seasons(
        days=days,
        residence=residence,
        arrivals=_widened(library.reshape(-1, days), width),
        by_midpoint=_widened(cumulative[:, np.arange(len(stocks)), midpoint], padded(len(stocks))),
        curves=floats(curves),
        curve_of=_widened(curve_of, padded(len(stocks))),
        midpoint=midpoint.astype(np.int64),
        lag=np.array(lags, np.int64),
        index_day=index.day - study.season.first_day
        if (index := study.manager.test_fishery)
        else width,
    )


def _targets(
    manager: Manager,
    shares: NDArray[np.float64],
    delays: NDArray[np.int64],
    first_count: int,
    width: int,
) -> NDArray[np.float64]:
    """(delay, day): each morning's target as a share of the goal, from the cumulative `shares`."""
    through = np.arange(width) - delays[:, None] - manager.target_lag_days
    targets = np.where(through < 0, 0, shares[through.clip(0, len(shares) - 1)]) + manager.threshold
    # Until there is a count it is zero, which meets a target of 0 and fails one of 1.
    day = np.arange(min(first_count, width))
    held = {"open": day < 0, "open_after_first_day": day == 0, "alternate": day % 2 == 1}
    # A manager who knows of an early run may have a target already, and waits for it.
    targets[:, day] = np.where(held[manager.before_counts], 1, targets[:, day] - manager.threshold)
    return targets


def _areas(study: Study) -> Areas:
    labels = study.labels
    stocks, areas = labels["stock"], [study.areas[name] for name in labels["area"]]
    rules = [
        [2 * stocks.index(stock) for stock in area.opens_when.ahead]
        + [2 * stocks.index(stock) + 1 for stock in area.opens_when.behind]
        for area in areas
    ]
    district = [
        labels["district"].index(area.district or name)
        for name, area in zip(labels["area"], areas, strict=True)
    ]
    rates = np.array([[area.rates.get(stock, 0) for area in areas] for stock in stocks], float)
    take_stock, take_area = rates.nonzero()
    rate = rates[take_stock, take_area]
    window = study.season.closure_window or study.season
    return Areas(
        rule_start=indices(np.cumsum([0, *map(len, rules)])),
        rule_state=indices([state for rule in rules for state in rule]),
        take_start=indices(np.searchsorted(take_stock, np.arange(len(stocks) + 1))),
        take_area=indices(take_area),
        take_district=indices(np.array(district, int)[take_area]),
        take_rate=floats(rate),
        take_pressure=floats(-np.log(np.maximum(1 - rate, LEAST_SPARED))),
        home=indices(
            [
                labels["district"].index(study.home_district(s) or labels["district"][0])
                for s in stocks
            ]
        ),
        window_start=window.first_day - study.season.first_day,
        window_stop=window.last_day - study.season.first_day + 1,
    )


def _plants(study: Study) -> Plants:
    processing = study.processing or Processing(pounds_per_fish=1, smoothing_days=1)
    order = processing.products_in_order
    products = [processing.products[name] for name in order]
    hiring, pack, mix = processing.hiring, processing.minimum_pack, processing.mix or [MixTier()]
    return Plants(
        pounds_per_fish=processing.pounds_per_fish,
        daily_limit=or_unlimited(processing.daily_limit_lb),
        reach=processing.smoothing_days // 2,
        base_staffing=hiring.base_workers / hiring.full_workers if hiring else 1.0,
        staffing_per_fish=(
            hiring.workers_per_million_fish / 1e6 / hiring.full_workers if hiring else 0.0
        ),
        tier_top=floats([or_unlimited(tier.up_to_lb) for tier in mix]),
        tier_share=floats([[tier.shares.get(name, 0) for name in order] for tier in mix]),
        daily_max=floats([or_unlimited(product.daily_max_lb) for product in products]),
        recovery=floats([product.recovery for product in products]),
        pack_product=order.index(pack.product) if pack else 0,
        pack_after=pack.after_day - study.season.first_day if pack else 0,
        pack_pounds=pack.round_lb if pack else 0.0,
    )


def _market(study: Study) -> Market:
    order = study.processing.products_in_order if study.processing else []
    if (prices := study.prices) is None:
        nothing = floats([0] * len(order))
        return Market(nothing, nothing, nothing, 0.0, 0.0, 0.0)
    demands = [prices.wholesale[name] for name in order]
    return Market(
        log_value=floats([d.intercept - d.elasticity * np.log(d.unit_lb) for d in demands]),
        power=floats([1 + demand.elasticity for demand in demands]),
        exvessel_share=floats([prices.exvessel.shares.get(name, 0) for name in order]),
        exvessel_offset=prices.exvessel.offset,
        exvessel_floor=prices.exvessel.floor_per_lb,
        inflation=prices.inflation,
    )


def _widened(table: NDArray[np.float64], width: int) -> Floats:
    return floats(np.pad(table, ((0, 0), (0, width - table.shape[1]))))
