"""A tight scalar numba build of the model: one replicate at a time, in double precision.

It is the yardstick for the kernel's speed, and `benchmarks.yardstick` checks that it gives the
same answers. Its loops allocate nothing, take no slices and count no references, and it skips
whatever a closed area makes needless. It takes the study's fishery as the kernel's own arrays.
"""

import math
from typing import Any

import numba
import numpy as np

from nerka.simulation.arrays import Fishery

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
    fish, left, caught, landed, total, kept, early, late, curve, state, is_open = work
    library, areas, plants, market = fishery.seasons, fishery.areas, fishery.plants, fishery.market
    replicates, years, stocks = growth.shape
    days, products, residence = len(total), made.shape[2], library.residence

    for r in range(replicates):
        for y in range(years):
            season, whole_run = seasons[r, y], 0.0
            for s in range(stocks):
                whole_run += (own := run[r, y, s])
                projection = 2 * own * library.by_midpoint[season, s]
                early[s] = min(max(goals[s, 0] * forecasts[r, y] * own, goals[s, 1]), goals[s, 2])
                late[s] = min(max(goals[s, 0] * projection, goals[s, 1]), goals[s, 2])
                late[s] = goals[s, 4] if projection > goals[s, 3] else late[s]
                curve[s] = library.curve_of[season, s]
                for day in range(np.uint64(days)):
                    fish[s, day] = own * library.arrivals[np.uint64(season * stocks + s), day]

            for day in range(days):
                for s in range(stocks):
                    goal = late[s] if day > library.midpoint[s] else early[s]
                    count = left[s, np.uint64(max(day - library.lag[s], 0))]
                    state[2 * s] = ahead = count >= goal * library.curves[curve[s], day]
                    state[2 * s + 1] = not ahead
                for a in range(len(is_open)):
                    opens = True
                    for condition in range(areas.rule_start[a], areas.rule_start[a + 1]):
                        opens &= state[areas.rule_state[condition]]
                    is_open[a] = opens
                    days_open[r, y, a] += opens and day < library.days
                for d in range(len(landed)):
                    landed[d, day] = 0
                oldest, everything = day - residence + 1, 0.0
                for s in range(stocks):
                    spared, pressure, taken = 1.0, 0.0, 0.0
                    for take in range(areas.take_start[s], areas.take_start[s + 1]):
                        share = is_open[areas.take_area[take]]
                        spared *= 1 - share * areas.take_rate[take]
                        pressure += share * areas.take_pressure[take]
                    if pressure > 0:
                        for arrival in range(np.uint64(max(oldest, 0)), np.uint64(day + 1)):
                            taken += fish[s, arrival]
                            fish[s, arrival] *= spared
                        taken *= 1 - spared
                        each = taken / pressure
                        for take in range(areas.take_start[s], areas.take_start[s + 1]):
                            share = is_open[areas.take_area[take]] * areas.take_pressure[take]
                            landed[areas.take_district[take], day] += share * each
                    caught[s, day] = taken
                    everything += taken
                    leaving = fish[s, np.uint64(oldest)] if oldest >= 0 else 0.0
                    left[s, day + 1] = left[s, day] + leaving
                total[day] = everything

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
                    catch[r, y, s] += caught[s, day] * total[day]
                for d in range(len(landed)):
                    district[r, y, d] += landed[d, day] * total[day]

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
    by_day = ((stocks, days), (stocks, days + 1), (stocks, days), (districts, days), days, days)
    flags = np.zeros(stocks, np.uint32), np.zeros(2 * stocks, bool), np.zeros(areas)
    work = (*map(np.zeros, (*by_day, stocks, stocks)), *flags)
    _simulate(fishery, ages, goals, capacity, chances, (run, *out), work)
    return out[:-1]
