"""The closed loop: each year's run is fished, processed and sold, and what escapes spawns."""

from nerka.simulation.arrays import Chances, Fishery, Goals, Outcomes, Scratch, Spawning
from nerka.simulation.compiling import entry
from nerka.simulation.lanes import every
from nerka.simulation.processing import apply_limits, make_products, sell, staffing
from nerka.simulation.season import fish_season, plan_season, time_escapement
from nerka.simulation.spawning import spawn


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
    for group in range(len(out.run)):
        for year in range(first_year, stop_year):
            at = (group, year)
            plan_season(fishery.seasons, goals, chances, out, work, at)
            fish_season(fishery, goals, out, work, at)
            if len(out.escapement_day):
                time_escapement(out, work, at)
            foreseen = chances.hiring[at] if len(chances.hiring) else every(1)
            scale = goals.capacity[group] * staffing(fishery.plants, out.run[at], foreseen)
            apply_limits(fishery.plants, scale, out, work, at)
            if len(fishery.plants.recovery):
                round_pounds = make_products(fishery.plants, scale, work, out.production[at])
                sell(fishery.market, round_pounds, out, at)
            for stock in range(out.run.shape[2]):
                spawn(spawning, out.escapement[at][stock], out.run[group], group, year, stock)
