"""From one year's spawners to the runs of later years (Cunningham et al. 2019, equations 2, 4)."""

from nerka.simulation.arrays import Spawning
from nerka.simulation.compiling import part
from nerka.simulation.elementary import exp
from nerka.simulation.lanes import LaneArray, Lanes, every, minimum


@part
def crowded_by(spawning: Spawning, spawners: LaneArray, group: int, year: int, stock: int) -> Lanes:
    """What the simulated (year, stock) spawners of earlier years take from a brood's ln(R/S)."""
    total = every(0)
    for lag in range(min(spawning.lagged.shape[1], year)):
        total += spawning.lagged[group, lag, stock] * spawners[year - 1 - lag, stock]
    return total


@part
def spawn(
    spawning: Spawning,
    spawners: Lanes,
    crowded: Lanes,
    runs: LaneArray,
    group: int,
    year: int,
    stock: int,
) -> None:
    """Add a brood's recruits to `runs`, which is (year, stock). `crowded` is Larkin's term."""
    brood = (group, year, stock)
    recruits = spawners * exp(
        spawning.growth[brood] - spawning.crowding[brood] * spawners - crowded
    )
    recruits /= 1 + spawning.saturation[group, stock] * spawners
    recruits = minimum(recruits, spawning.most[group, stock])
    for age in range(1, spawning.ages.shape[1]):
        if len(spawning.drawn_ages):
            runs[year + age, stock] += spawning.drawn_ages[group, year, age, stock] * recruits
        else:
            runs[year + age, stock] += spawning.ages[stock, age] * recruits
