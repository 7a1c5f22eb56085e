"""One stock under many annual rules, keeping only sums (Bue, Hilborn and Link 2006)."""

from typing import NamedTuple

from nerka.simulation.annual import TINY, annual_catch
from nerka.simulation.arrays import Floats, Spawning
from nerka.simulation.compiling import entry
from nerka.simulation.elementary import exp, log
from nerka.simulation.lanes import LaneArray, every, maximum
from nerka.simulation.spawning import spawn

SUMS = ("catch", "escapement", "discounted_catch", "discounted_value")


class Valuation(NamedTuple):
    """A fish's wholesale price is in proportion to (catch + other_catch) ** elasticity."""

    other_catch: float
    elasticity: float
    discount: Floats  # (year)


@entry
def try_rules(
    spawning: Spawning,
    at_sea: LaneArray,
    rules: Floats,
    valuation: Valuation,
    runs: LaneArray,
    sums: LaneArray,
) -> None:
    """Fill `sums`, (group, rule, sum), for `rules` of shape (rule, rate | withheld | ceiling)."""
    for group in range(len(sums)):
        for rule in range(len(rules)):
            for year in range(len(runs)):
                runs[year, 0] = at_sea[group, year, 0] if year < at_sea.shape[1] else every(0)
            caught = escaped = discounted = value = every(0)
            for year in range(len(valuation.discount)):
                catch = annual_catch(runs[year, 0], rules[rule, 0], rules[rule, 1], rules[rule, 2])
                spawners = runs[year, 0] - catch
                spawn(spawning, spawners, every(0), runs, group, year, 0)
                price = exp(
                    valuation.elasticity * log(maximum(catch + valuation.other_catch, TINY))
                )
                caught += catch
                escaped += spawners
                discounted += valuation.discount[year] * catch
                value += valuation.discount[year] * catch * price
            for index, total in enumerate((caught, escaped, discounted, value)):
                sums[group, rule, index] = total
