"""One season in the plants: hiring, daily limits, the product mix and prices.

Cunningham et al. (2015), chapter 2. `at` is (group, year).
"""

from nerka.simulation.annual import TINY, At
from nerka.simulation.arrays import Market, Outcomes, Plants, Scratch
from nerka.simulation.compiling import part
from nerka.simulation.elementary import exp, log
from nerka.simulation.lanes import LaneArray, Lanes, every, maximum, minimum, where


@part
def staffing(plants: Plants, runs: LaneArray, foreseen: Lanes) -> Lanes:
    """The share of capacity that is staffed, if `foreseen` times the run is expected."""
    total = every(0)
    for stock in range(len(runs)):
        total += runs[stock]
    return minimum(plants.base_staffing + plants.staffing_per_fish * total * foreseen, 1)


@part
def smoothed(series: LaneArray, day: int, reach: int) -> Lanes:
    """A centred mean. The series is mirrored at its ends, so that no fish is lost there."""
    total = every(0)
    for near in range(day - reach, day + reach + 1):
        while not 0 <= near < len(series):
            near = -1 - near if near < 0 else 2 * len(series) - 1 - near
        total += series[near]
    return total / (2 * reach + 1)


@part
def weighted(total: Lanes, by_day: LaneArray, column: int, weights: LaneArray) -> Lanes:
    """With a column's days added to it, each times its weight."""
    for day in range(len(weights)):
        total += by_day[day, column] * weights[day]
    return total


@part
def apply_limits(plants: Plants, scale: Lanes, out: Outcomes, work: Scratch, at: At) -> None:
    """Hold each day's volume to the limit, and add what is kept to the catch."""
    limit = plants.daily_limit * scale
    days_on_limits = every(0)
    for day in range(len(work.total)):
        offered = smoothed(work.total, day, plants.reach) * plants.pounds_per_fish
        on_limits = offered > limit
        days_on_limits += on_limits
        work.volume[day] = minimum(offered, limit)
        work.kept[day] = where(on_limits, limit / offered, 1)
    out.days_on_limits[at] = days_on_limits

    # Smoothing is symmetric: weighting each day's catch by the smoothed share kept equals
    # smoothing every stock's catch and then cutting each day, with one smoothing for all.
    catch, district_catch = out.catch[at], out.district_catch[at]
    for day in range(len(work.total)):
        work.total[day] = smoothed(work.kept, day, plants.reach)
    for stock in range(len(catch)):
        catch[stock] = weighted(catch[stock], work.caught, stock, work.total)
    for district in range(len(district_catch)):
        district_catch[district] = weighted(every(0), work.landed, district, work.total)


@part
def deliver(plants: Plants, sold: Lanes, work: Scratch) -> None:
    """The annual fisheries' fish come evenly over the season, and are outside the daily limit."""
    daily = sold * (plants.pounds_per_fish / len(work.volume))
    for day in range(len(work.volume)):
        work.volume[day] += daily


@part
def make_products(plants: Plants, scale: Lanes, work: Scratch, made: LaneArray) -> Lanes:
    """Fill `made` with each product's finished pounds, and return the round pounds used."""
    last_tier, last_product = len(plants.tier_top) - 1, len(made) - 1
    round_pounds = every(0)
    for day in range(len(work.volume)):
        volume = rest = work.volume[day]
        round_pounds += volume
        if day > plants.pack_after:
            packed = where(made[plants.pack_product] < plants.pack_pounds, volume, 0)
            made[plants.pack_product] += packed
            rest = volume - packed
        for product in range(last_product):
            share = every(plants.tier_share[last_tier, product])
            for tier in range(last_tier - 1, -1, -1):
                in_tier = volume <= plants.tier_top[tier] * scale
                share = where(in_tier, plants.tier_share[tier, product], share)
            taken = minimum(share * rest, plants.daily_max[product] * scale)
            made[product] += taken
            rest -= taken
        made[last_product] += rest
    for product in range(len(made)):
        made[product] *= plants.recovery[product]
    return round_pounds


@part
def sell(market: Market, round_pounds: Lanes, out: Outcomes, at: At) -> None:
    """Price the season's production."""
    made = out.production[at]
    wholesale, passed_on = every(0), every(market.exvessel_offset)
    for product in range(len(made)):
        log_pounds = log(maximum(made[product], TINY))
        value = exp(market.log_value[product] + market.power[product] * log_pounds)
        value = where(made[product] > 0, value, 0)
        wholesale += value
        passed_on += market.exvessel_share[product] * value
    out.wholesale_revenue[at] = market.inflation * wholesale
    exvessel = maximum(passed_on, market.exvessel_floor * round_pounds)
    out.exvessel_revenue[at] = where(round_pounds > 0, market.inflation * exvessel, 0)
