"""The closed loop: each year's run is fished, processed and sold, and what escapes spawns."""

from nerka.simulation.arrays import Chances, Fishery, Floats, Goals, Outcomes, Scratch
from nerka.simulation.compiling import entry, part
from nerka.simulation.lanes import exp
from nerka.simulation.processing import apply_limits, make_products, sell, staffing
from nerka.simulation.season import At, fish_season, plan_season


@part
def spawn(ages: Floats, chances: Chances, out: Outcomes, at: At) -> None:
    """Add the brood's recruits to the runs of later years (Cunningham et al. 2019, eqs 2, 4)."""
    group, year = at
    growth, crowding, spawners = chances.growth[at], chances.crowding[at], out.escapement[at]
    for stock in range(len(spawners)):
        recruits = spawners[stock] * exp(growth[stock] - crowding[stock] * spawners[stock])
        for age in range(1, ages.shape[1]):
            out.run[group, year + age, stock] += ages[stock, age] * recruits


@entry
def advance(
    fishery: Fishery,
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
            fish_season(fishery, out, work, at)
            scale = goals.capacity[group] * staffing(fishery.plants, out.run[at])
            apply_limits(fishery.plants, scale, out, work, at)
            if len(fishery.plants.recovery):
                round_pounds = make_products(fishery.plants, scale, work, out.production[at])
                sell(fishery.market, round_pounds, out, at)
            spawn(fishery.ages, chances, out, at)
