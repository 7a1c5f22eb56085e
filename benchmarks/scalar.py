"""A straightforward numba build of the model: one replicate at a time, in double precision.

It is the yardstick for the kernel's speed, and `benchmarks.simulator` checks that it gives
the same answers. It takes the study's fishery as the kernel's own arrays.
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


@numba.njit(error_model="numpy")
def fish_season(
    fishery: Fishery, goals: Any, run: Any, season: int, forecast: float, work: Any, days_open: Any
) -> None:
    seasons, areas = fishery.seasons, fishery.areas
    fish, left, caught, landed, goal, state, is_open = work
    stocks = len(run)
    landed[:] = 0
    for s in range(stocks):
        share, floor, ceiling = goals[s, 0], goals[s, 1], goals[s, 2]
        projection = 2 * run[s] * seasons.by_midpoint[season, s]
        goal[0, s] = min(max(share * forecast * run[s], floor), ceiling)
        goal[1, s] = min(max(share * projection, floor), ceiling)
        if projection > goals[s, 3]:
            goal[1, s] = goals[s, 4]
    for day in range(len(caught)):
        for s in range(stocks):
            fish[day, s] = run[s] * seasons.arrivals[season * stocks + s, day]
            expected = seasons.curves[int(seasons.curve_of[season, s]), day]
            target = goal[1 if day > seasons.midpoint[s] else 0, s] * expected
            state[2 * s] = left[max(day - seasons.lag[s], 0), s] >= target
            state[2 * s + 1] = not state[2 * s]
        for a in range(len(is_open)):
            is_open[a] = True
            for condition in range(areas.rule_start[a], areas.rule_start[a + 1]):
                is_open[a] &= state[areas.rule_state[condition]]
            if is_open[a] and day < seasons.days:
                days_open[a] += 1
        oldest = day - seasons.residence + 1
        for s in range(stocks):
            spared, pressure, catch = 1.0, 0.0, 0.0
            for take in range(areas.take_start[s], areas.take_start[s + 1]):
                if is_open[areas.take_area[take]]:
                    spared *= 1 - areas.take_rate[take]
                    pressure += areas.take_pressure[take]
            if pressure > 0:
                for arrival in range(max(oldest, 0), day + 1):
                    catch += fish[arrival, s] * (1 - spared)
                    fish[arrival, s] *= spared
                for take in range(areas.take_start[s], areas.take_start[s + 1]):
                    if is_open[areas.take_area[take]]:
                        part = areas.take_pressure[take] / pressure
                        landed[day, areas.take_district[take]] += catch * part
            caught[day, s] = catch
            left[day + 1, s] = left[day, s] + (fish[oldest, s] if oldest >= 0 else 0.0)


@numba.njit(error_model="numpy")
def process(
    fishery: Fishery, scale: float, caught: Any, landed: Any, catch: Any, district: Any, made: Any
) -> tuple[int, float]:
    plants, days = fishery.plants, len(caught)
    on_limits, round_pounds = 0, 0.0
    for day in range(days):
        before, after = max(day - 1, 0), min(day + 1, days - 1)  # three days' smoothing
        volume = 0.0
        for s in range(len(catch)):
            volume += (caught[before, s] + caught[day, s] + caught[after, s]) / 3
        volume *= plants.pounds_per_fish
        kept = 1.0
        if volume > plants.daily_limit * scale:
            on_limits += 1
            kept = plants.daily_limit * scale / volume
            volume *= kept
        for s in range(len(catch)):
            catch[s] += (caught[before, s] + caught[day, s] + caught[after, s]) / 3 * kept
        for d in range(len(district)):
            district[d] += (landed[before, d] + landed[day, d] + landed[after, d]) / 3 * kept
        round_pounds += volume
        if day > plants.pack_after and made[plants.pack_product] < plants.pack_pounds:
            made[plants.pack_product] += volume
            continue
        tier = 0
        while volume > plants.tier_top[tier] * scale:
            tier += 1
        for p in range(len(made) - 1):
            taken = min(plants.tier_share[tier, p] * volume, plants.daily_max[p] * scale)
            made[p] += taken
            volume -= taken
        made[-1] += volume
    return on_limits, round_pounds


@numba.njit(error_model="numpy")
def simulate(
    fishery: Fishery,
    ages: Any,
    goals: Any,
    capacity: float,
    chances: Any,
    at_sea: Any,
    districts: int,
) -> tuple[Any, ...]:
    growth, crowding, season, forecast = chances
    replicates, years, stocks = growth.shape
    plants, market, lead = fishery.plants, fishery.market, at_sea.shape[1]
    days = fishery.seasons.days + fishery.seasons.residence - 1
    areas = len(fishery.areas.rule_start) - 1
    run = np.zeros((replicates, years + lead, stocks))
    run[:, :lead] = at_sea
    catch, escapement = np.zeros(growth.shape), np.zeros(growth.shape)
    days_open = np.zeros((replicates, years, areas))
    district = np.zeros((replicates, years, districts))
    made = np.zeros((replicates, years, len(plants.recovery)))
    on_limits, wholesale, exvessel = np.zeros((3, replicates, years, 1))
    caught, landed = np.zeros((days, stocks)), np.zeros((days, districts))
    flags = np.zeros(2 * stocks, np.bool_), np.zeros(areas, np.bool_)
    fish, left = np.zeros((days, stocks)), np.zeros((days + 1, stocks))
    work = (fish, left, caught, landed, np.zeros((2, stocks)), *flags)

    for r in range(replicates):
        for y in range(years):
            fish_season(
                fishery, goals, run[r, y], season[r, y], forecast[r, y], work, days_open[r, y]
            )
            staffed = min(1, plants.base_staffing + plants.staffing_per_fish * run[r, y].sum())
            on_limits[r, y, 0], round_pounds = process(
                fishery, capacity * staffed, caught, landed, catch[r, y], district[r, y], made[r, y]
            )
            paid = market.exvessel_offset
            for p in range(len(plants.recovery)):
                made[r, y, p] *= plants.recovery[p]
                if made[r, y, p] > 0:
                    value = math.exp(
                        market.log_value[p] + market.power[p] * math.log(made[r, y, p])
                    )
                    wholesale[r, y, 0] += market.inflation * value
                    paid += market.exvessel_share[p] * value
            exvessel[r, y, 0] = market.inflation * max(paid, market.exvessel_floor * round_pounds)
            for s in range(stocks):
                escapement[r, y, s] = spawners = run[r, y, s] - catch[r, y, s]
                recruits = spawners * math.exp(growth[r, y, s] - crowding[r, y, s] * spawners)
                for age in range(1, lead + 1):
                    run[r, y + age, s] += ages[s, age] * recruits
    return catch, escapement, days_open, district, on_limits, wholesale, exvessel
