"""The closed loop: each year's run is fished, processed and sold, and what escapes spawns."""

from nerka.simulation.annual import fish_year, settle
from nerka.simulation.arrays import Chances, Fishery, Goals, Outcomes, Scratch, Spawning
from nerka.simulation.compiling import entry
from nerka.simulation.lanes import every
from nerka.simulation.processing import apply_limits, deliver, make_products, sell, staffing
from nerka.simulation.season import fish_season, plan_season, time_escapement
from nerka.simulation.spawning import crowded_by, spawn


@entry
def advance(
    fishery: Fishery,
    spawning: Spawning,
    goals: Goals,
    chances: Chances,
    out: Outcomes,
    work: Scratch,
    first_year: int,
    stop_year: int,
) -> None:
    """Simulate the years from `first_year` to before `stop_year`, into zeroed `out`."""
    daily = fishery.has_days
    for is_annual in goals.is_annual:
        daily |= is_annual
    for group in range(len(out.run)):
        for year in range(first_year, stop_year):
            at = (group, year)
            sold = fish_year(fishery.annual, goals.rules, chances, out, work, at)
            if daily:
                plan_season(fishery.seasons, goals, chances, out, work, at)
                fish_season(fishery, goals, out, work, at)
                if len(out.escapement_day):
                    time_escapement(out, work, at)
                foreseen = chances.hiring[at] if len(chances.hiring) else every(1)
                scale = goals.capacity[group] * staffing(fishery.plants, work.reaching, foreseen)
                apply_limits(fishery.plants, scale, out, work, at)
                if len(fishery.plants.recovery):
                    if len(fishery.annual.sold):
                        deliver(fishery.plants, sold, work)
                    round_pounds = make_products(fishery.plants, scale, work, out.production[at])
                    sell(fishery.market, round_pounds, out, at)
            settle(fishery.river, out, at)
            for stock in range(out.run.shape[2]):
                crowded = crowded_by(spawning, out.escapement[group], group, year, stock)
                spawners = out.escapement[at][stock]
                spawn(spawning, spawners, crowded, out.run[group], group, year, stock)
