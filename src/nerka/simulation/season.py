"""One season in the districts: arrivals, the manager's daily decision, and fishing.

Cunningham et al. (2019), "Management simulation model". `at` is (group, year).
"""

from nerka.simulation.arrays import Areas, Chances, Fishery, Goals, Outcomes, Scratch, Seasons
from nerka.simulation.compiling import part
from nerka.simulation.lanes import (
    WIDTH,
    Lanes,
    every,
    maximum,
    minimum,
    read_across,
    where,
)

At = tuple[int, int]
TINY = 1e-30


@part
def goal_for(goals: Goals, group: int, stock: int, run: Lanes) -> Lanes:
    """The goal for a forecast or projected run, before any step to a high tier."""
    at = (group, stock)
    return minimum(maximum(goals.share[at] * run, goals.floor[at]), goals.ceiling[at])


@part
def plan_season(
    seasons: Seasons, goals: Goals, chances: Chances, out: Outcomes, work: Scratch, at: At
) -> None:
    """Lay out each stock's daily arrivals and targets. Neither depends on the fishing."""
    runs, season, group = out.run[at], chances.season[at], at[0]
    for first in range(0, len(runs), WIDTH):
        shares = read_across(seasons.by_midpoint, season, first)
        curves = read_across(seasons.curve_of, season, first)
        for k in range(WIDTH):
            work.projection[first + k] = 2 * shares[k]  # equation 8, as a share of the run
            work.curve[first + k] = curves[k]

    for stock in range(len(runs)):
        run = runs[stock]
        projection = work.projection[stock] * run
        early = goal_for(goals, group, stock, chances.forecast[at] * run)
        late = where(
            projection > goals.breakpoint[group, stock],
            goals.high[group, stock],
            goal_for(goals, group, stock, projection),
        )
        out.goal[at][stock] = late
        midpoint = seasons.midpoint[stock]
        for first in range(0, len(work.fish), WIDTH):
            arriving = read_across(seasons.arrivals, season * len(runs) + stock, first)
            expected = read_across(seasons.curves, work.curve[stock], first)
            for k in range(WIDTH):
                day = first + k
                work.fish[day, stock] = run * arriving[k]
                work.target[day, stock] = (early if day <= midpoint else late) * expected[k]


@part
def decide(seasons: Seasons, areas: Areas, work: Scratch, day: int) -> None:
    """Open the areas whose rules the morning's counts meet."""
    for stock in range(len(seasons.lag)):
        count = work.left[max(day - seasons.lag[stock], 0), stock]
        ahead = count >= work.target[day, stock]
        work.state[2 * stock] = ahead
        work.state[2 * stock + 1] = 1 - ahead
    for area in range(len(work.is_open)):
        is_open = every(1)
        for condition in range(areas.rule_start[area], areas.rule_start[area + 1]):
            is_open *= work.state[areas.rule_state[condition]]
        work.is_open[area] = is_open


@part
def fish(residence: int, areas: Areas, work: Scratch, day: int) -> None:
    """Take the day's catch, credit it to districts, and let the oldest arrivals leave."""
    for district in range(work.landed.shape[1]):
        work.landed[day, district] = every(0)
    total = every(0)
    oldest = day - residence + 1
    for stock in range(work.caught.shape[1]):
        takes = range(areas.take_start[stock], areas.take_start[stock + 1])
        spared, pressure = every(1), every(0)
        for take in takes:
            is_open = work.is_open[areas.take_area[take]]
            spared *= 1 - is_open * areas.take_rate[take]
            pressure += is_open * areas.take_pressure[take]

        present = every(0)
        for arrival in range(max(oldest, 0), day + 1):
            present += work.fish[arrival, stock]
            work.fish[arrival, stock] *= spared
        caught = present * (1 - spared)
        work.caught[day, stock] = caught
        total += caught
        leaving = work.fish[oldest, stock] if oldest >= 0 else every(0)
        work.left[day + 1, stock] = work.left[day, stock] + leaving

        per_pressure = caught / maximum(pressure, TINY)
        for take in takes:
            share = work.is_open[areas.take_area[take]] * areas.take_pressure[take]
            work.landed[day, areas.take_district[take]] += share * per_pressure
    work.total[day] = total


@part
def fish_season(fishery: Fishery, out: Outcomes, work: Scratch, at: At) -> None:
    """Decide and fish on every day, and count the openings."""
    seasons, areas = fishery.seasons, fishery.areas
    days_open, days_closed = out.days_open[at], out.days_closed[at]
    for day in range(len(work.caught)):
        decide(seasons, areas, work, day)
        fish(seasons.residence, areas, work, day)
        if day < seasons.days:
            for area in range(len(days_open)):
                days_open[area] += work.is_open[area]
        if areas.window_start <= day < areas.window_stop:
            for area in range(len(days_closed)):
                days_closed[area] += 1 - work.is_open[area]
