"""A tight scalar numba build of the model: one replicate at a time, in double precision.

It is the yardstick for the kernel's speed, and `benchmarks.yardstick` checks that it gives the
same answers. Its loops allocate nothing, take no slices and count no references, and they
skip closed areas. It takes the study's fishery as the kernel's own arrays.
"""

import math
from typing import Any

import numba
import numpy as np

from nerka.simulation.arrays import Areas, Fishery

OUTPUTS = (
    "catch",
    "escapement",
    "days_open",
    "district_catch",
    "days_on_limits",
    "wholesale_revenue",
    "exvessel_revenue",
)


@numba.njit(error_model="numpy", _nrt=False)
def _simulate(
    fishery: Fishery, ages: Any, goals: Any, capacity: float, chances: Any, out: Any, work: Any
) -> None:
    growth, crowding, seasons, forecasts = chances
    run, catch, escapement, days_open, district, on_limits, wholesale, exvessel, made = out
    fish, left, caught, landed, total, kept, early, late, spared, pressure = work[:10]
    curve, open_areas, rates, pressures, watched, home = work[10:]
    library, plants, market = fishery.seasons, fishery.plants, fishery.market
    midpoint, lag, curves = library.midpoint, library.lag, library.curves
    replicates, years, stocks = growth.shape
    days, products, residence = len(total), made.shape[2], library.residence

    for r in range(replicates):
        for y in range(years):
            season, whole_run = seasons[r, y], 0.0
            for s in range(stocks):
                own = run[r, y, s]
                whole_run += own
                projection = 2 * own * library.by_midpoint[season, s]
                early[s] = min(max(goals[s, 0] * forecasts[r, y] * own, goals[s, 1]), goals[s, 2])
                late[s] = min(max(goals[s, 0] * projection, goals[s, 1]), goals[s, 2])
                late[s] = goals[s, 4] if projection > goals[s, 3] else late[s]
                curve[s] = library.curve_of[season, s]
                for day in range(days):
                    fish[day, s] = own * library.arrivals[np.uint64(season * stocks + s), day]

            for day in range(days):
                ahead = 0  # a bit for each stock
                for s in range(stocks):
                    goal = late[s] if day > midpoint[s] else early[s]
                    count = left[np.uint64(max(day - lag[s], 0)), s]
                    ahead |= (count >= goal * curves[curve[s], day]) << s
                for s in range(stocks):
                    spared[s], pressure[s] = 1.0, 0.0
                opened = 0  # how many, of those listed in `open_areas`
                for a in range(len(rates)):
                    if ahead & watched[a, 0] == watched[a, 1]:
                        open_areas[opened], opened = a, opened + 1
                        days_open[r, y, a] += day < library.days
                        for s in range(stocks):
                            spared[s] *= 1 - rates[a, s]
                            pressure[s] += pressures[a, s]
                oldest, everything = day - residence + 1, 0.0
                for s in range(stocks):
                    caught[day, s] = 0
                for arrival in range(np.uint64(max(oldest, 0)), np.uint64(day + 1)):
                    for s in range(stocks):
                        caught[day, s] += fish[arrival, s] * (1 - spared[s])
                        fish[arrival, s] *= spared[s]
                for s in range(stocks):
                    everything += caught[day, s]
                    pressure[s] = caught[day, s] / max(pressure[s], 1e-30)
                    leaving = fish[np.uint64(oldest), s] if oldest >= 0 else 0.0
                    left[day + 1, s] = left[day, s] + leaving
                total[day] = everything
                for d in range(landed.shape[1]):
                    landed[day, d] = 0
                for index in range(opened):
                    area, taken = open_areas[index], 0.0
                    for s in range(stocks):
                        taken += pressures[area, s] * pressure[s]
                    landed[day, home[area]] += taken

            scale = capacity * min(1, plants.base_staffing + plants.staffing_per_fish * whole_run)
            limit, round_pounds = plants.daily_limit * scale, 0.0
            for day in range(days):  # three days' smoothing
                volume = total[max(day - 1, 0)] + total[day] + total[min(day + 1, days - 1)]
                volume *= plants.pounds_per_fish / 3
                kept[day] = 1.0
                if volume > limit:
                    on_limits[r, y] += 1
                    kept[day], volume = limit / volume, limit
                round_pounds += volume
                if day > plants.pack_after and made[r, y, plants.pack_product] < plants.pack_pounds:
                    made[r, y, plants.pack_product] += volume
                    continue
                tier = 0
                while volume > plants.tier_top[tier] * scale:
                    tier += 1
                for p in range(products - 1):
                    taken = min(plants.tier_share[tier, p] * volume, plants.daily_max[p] * scale)
                    made[r, y, p] += taken
                    volume -= taken
                made[r, y, products - 1] += volume
            for day in range(days):
                total[day] = (kept[max(day - 1, 0)] + kept[day] + kept[min(day + 1, days - 1)]) / 3
            for day in range(days):
                for s in range(stocks):
                    catch[r, y, s] += caught[day, s] * total[day]
                for d in range(landed.shape[1]):
                    district[r, y, d] += landed[day, d] * total[day]

            paid = market.exvessel_offset
            for p in range(products):
                made[r, y, p] *= plants.recovery[p]
                if made[r, y, p] > 0:
                    value = math.exp(
                        market.log_value[p] + market.power[p] * math.log(made[r, y, p])
                    )
                    wholesale[r, y] += market.inflation * value
                    paid += market.exvessel_share[p] * value
            exvessel[r, y] = market.inflation * max(paid, market.exvessel_floor * round_pounds)
            for s in range(stocks):
                escapement[r, y, s] = spawners = run[r, y, s] - catch[r, y, s]
                recruits = spawners * math.exp(growth[r, y, s] - crowding[r, y, s] * spawners)
                for age in range(1, ages.shape[1]):
                    run[r, y + age, s] += ages[s, age] * recruits


def _by_area(areas: Areas, stocks: int) -> tuple[Any, ...]:
    """Rates and pressures; the bits of the stocks watched, and of those to be ahead; districts."""
    count = len(areas.rule_start) - 1
    (rates, pressures), home = np.zeros((2, count, stocks)), np.zeros(count, np.uint32)
    takes = areas.take_area, np.repeat(np.arange(stocks), np.diff(areas.take_start))
    rates[takes], pressures[takes] = areas.take_rate, areas.take_pressure
    home[areas.take_area] = areas.take_district
    watched = np.zeros((count, 2), np.int64)
    for area, states in enumerate(np.split(areas.rule_state, areas.rule_start[1:-1])):
        for stock, behind in zip(*np.divmod(states.astype(int), 2), strict=True):
            watched[area] |= [1 << stock, (1 - behind) << stock]
    return rates, pressures, watched, home


def simulate(
    fishery: Fishery,
    ages: Any,
    goals: Any,
    capacity: float,
    chances: Any,
    at_sea: Any,
    districts: int,
) -> tuple[Any, ...]:
    replicates, years, stocks = chances[0].shape
    days = fishery.seasons.days + fishery.seasons.residence - 1
    areas, products = len(fishery.areas.rule_start) - 1, len(fishery.plants.recovery)
    run = np.zeros((replicates, years + at_sea.shape[1], stocks))
    run[:, : at_sea.shape[1]] = at_sea
    shapes = ((stocks,), (stocks,), (areas,), (districts,), (), (), (), (products,))
    out = tuple(np.zeros((replicates, years, *shape)) for shape in shapes)
    by_day = ((days, stocks), (days + 1, stocks), (days, stocks), (days, districts), days, days)
    lists = np.zeros(stocks, np.uint32), np.zeros(areas, np.uint32)
    work = (*map(np.zeros, (*by_day, *[stocks] * 4)), *lists, *_by_area(fishery.areas, stocks))
    _simulate(fishery, ages, goals, capacity, chances, (run, *out), work)
    return out[:-1]
