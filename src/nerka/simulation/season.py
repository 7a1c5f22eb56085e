"""One season in the districts: arrivals, the manager's daily decision, and fishing.

Cunningham et al. (2019), "Management simulation model". `at` is (group, year).
"""

from nerka.simulation.annual import TINY, At, annual_catch
from nerka.simulation.arrays import Areas, Chances, Fishery, Goals, Outcomes, Scratch, Seasons
from nerka.simulation.compiling import between, part
from nerka.simulation.lanes import STRIP, Lanes, every, maximum, minimum, read_across, where


@part
def goal_for(goals: Goals, at: At, run: Lanes, in_season: bool) -> Lanes:
    """A (group, stock)'s goal for an expected run. No forecast can raise it to a high tier."""
    goal = minimum(maximum(goals.share[at] * run, goals.least[at]), goals.most[at])
    return where(run > goals.breakpoint[at], goals.high[at], goal) if in_season else goal


@part
def plan_season(
    seasons: Seasons, goals: Goals, chances: Chances, out: Outcomes, work: Scratch, at: At
) -> None:
    """Lay out each stock's daily arrivals and targets. Neither depends on the fishing."""
    runs, season, group = work.reaching, chances.season[at], at[0]
    for first in range(0, len(runs), STRIP):
        shares = read_across(seasons.by_midpoint, season, first)
        curves = read_across(seasons.curve_of, season, first)
        for k in range(STRIP):
            work.projection[first + k] = 2 * shares[k]  # equation 8, as a share of the run
            work.curve[first + k] = curves[k]

    for stock in range(len(runs)):
        run, own = runs[stock], (group, stock)
        early = tested = goal_for(goals, own, chances.forecast[at] * run, False)
        if len(chances.index):
            tested = goal_for(goals, own, chances.index[at][stock] * run, True)
        out.goal[at][stock] = late = goal_for(goals, own, work.projection[stock] * run, True)
        if len(chances.count):  # A count that runs high is a target that runs low.
            bias = chances.count[at][stock]
            early, tested, late = early / bias, tested / bias, late / bias
        if goals.is_annual[stock]:
            catch = annual_catch(run, goals.rate[own], goals.withheld[own], goals.ceiling[own])
            work.annual_rate[stock] = catch / maximum(run, TINY)
            out.goal[at][stock] = run - catch
        midpoint, curve = seasons.midpoint[stock], work.curve[stock]
        for first in range(0, len(work.fish), STRIP):
            arriving = read_across(seasons.arrivals, season * len(runs) + stock, first)
            expected = read_across(seasons.curves, curve, first)
            for k in range(STRIP):
                day = first + k
                work.fish[day, stock] = run * arriving[k]
                goal = late if day > midpoint else tested if day >= seasons.index_day else early
                work.target[day, stock] = goal * expected[k]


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
        for condition in between(areas.rule_start[area], areas.rule_start[area + 1]):
            is_open *= work.state[areas.rule_state[condition]]
        work.is_open[area] = is_open


@part
def take_on_arrival(areas: Areas, work: Scratch, day: int, stock: int) -> Lanes:
    """An annual rule takes the same share of each day's fish, and leaves none to the areas.

    The stock's target is zero, so it is always ahead.
    """
    work.caught[day, stock] = caught = work.fish[day, stock] * work.annual_rate[stock]
    work.fish[day, stock] -= caught
    work.landed[day, areas.home[stock]] += caught
    return caught


@part
def fish(residence: int, areas: Areas, goals: Goals, work: Scratch, day: int) -> None:
    """Take the day's catch, credit it to districts, and let the oldest arrivals leave."""
    landed = work.landed[day]
    for district in range(len(landed)):
        landed[district] = every(0)
    total = every(0)
    oldest = day - residence + 1
    for stock in range(work.caught.shape[1]):
        if goals.is_annual[stock]:
            total += take_on_arrival(areas, work, day, stock)
            continue
        takes = between(areas.take_start[stock], areas.take_start[stock + 1])
        spared, pressure = every(1), every(0)
        for take in takes:
            is_open = work.is_open[areas.take_area[take]]
            spared *= 1 - is_open * areas.take_rate[take]
            pressure += is_open * areas.take_pressure[take]

        present = every(0)
        for arrival in between(max(oldest, 0), day + 1):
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
            landed[areas.take_district[take]] += share * per_pressure
    work.total[day] = total


@part
def fish_season(fishery: Fishery, goals: Goals, out: Outcomes, work: Scratch, at: At) -> None:
    """Decide and fish on every day, and count the openings."""
    seasons, areas = fishery.seasons, fishery.areas
    days_open, days_closed = out.days_open[at], out.days_closed[at]
    for day in range(len(work.caught)):
        decide(seasons, areas, work, day)
        fish(seasons.residence, areas, goals, work, day)
        if day < seasons.days:
            for area in range(len(days_open)):
                days_open[area] += work.is_open[area]
        if areas.window_start <= day < areas.window_stop:
            for area in range(len(days_closed)):
                days_closed[area] += 1 - work.is_open[area]


@part
def time_escapement(out: Outcomes, work: Scratch, at: At) -> None:
    """The mean day on which the fish that were never caught had arrived."""
    for stock in range(work.fish.shape[1]):
        total = weighted = every(0)
        for day in range(len(work.caught)):
            total += work.fish[day, stock]
            weighted += day * work.fish[day, stock]
        out.escapement_day[at][stock] = weighted / total
