"""One year of the annual fisheries, and of the river above them. `at` is (group, year)."""

from nerka.simulation.arrays import Annual, Chances, Floats, Outcomes, River, Rules, Scratch
from nerka.simulation.compiling import part
from nerka.simulation.lanes import Lanes, every, maximum, minimum, where

At = tuple[int, int]
TINY = 1e-30


@part
def annual_catch(run: Lanes, rate: Lanes, withheld: Lanes, ceiling: Lanes) -> Lanes:
    """The heart of every rule, a stock's own too (Bue, Hilborn and Link 2006, equation 2.10)."""
    return minimum(maximum(rate * run - withheld, 0), ceiling)


@part
def rate_at(points: Floats, forecast: Lanes) -> Lanes:
    """Straight between the points, and level beyond them."""
    rate = every(points[0, 1])
    for point in range(len(points)):
        beyond = forecast - points[point, 0]
        rate = where(beyond >= 0, points[point, 1] + points[point, 2] * beyond, rate)
    return rate


@part
def allow(rules: Rules, forecast: Lanes, out: Outcomes, at: At, fishery: int) -> Lanes:
    """The catch that a fishery may take. It notes that, and whether the fishery is closed."""
    group, year = at
    rule = rules.in_force[year, fishery]
    terms, curves = rules.terms[rule], rules.curves[rule]
    rate, most = rate_at(curves[0], forecast), rate_at(curves[2], forecast) * forecast
    ceiling = minimum(most, terms[1])
    allowed = annual_catch(forecast - terms[0], rate, 0, ceiling)
    allowed = maximum(allowed, minimum(rate_at(curves[1], forecast) * forecast, ceiling))
    closed = allowed <= 0
    before = rules.last_year[year, fishery]
    if before < year:
        last = out.allowed_catch[group, before, fishery]
        steady = minimum(maximum(allowed, last - terms[2] * last), last + terms[2] * last)
        allowed = where(out.closed[group, before, fishery], allowed, minimum(steady, ceiling))
    allowed = where(closed, minimum(terms[3], most), allowed)
    if len(rules.given):
        given = rules.given[group, fishery]
        allowed, closed = where(given >= 0, given, allowed), where(given >= 0, given <= 0, closed)
    out.allowed_catch[at][fishery], out.closed[at][fishery] = allowed, closed
    return allowed


@part
def divide(annual: Annual, out: Outcomes, at: At, fishery: int) -> Lanes:
    """Give a fishery's catch to its sectors, and return the fish that are sold.

    Needs are met from the real catch. The shares of the rest are those of the allowed catch.
    """
    claims = range(annual.claim_start[fishery], annual.claim_start[fishery + 1])
    left, allowed = out.fishery_catch[at][fishery], out.allowed_catch[at][fishery]
    catch, sold, bands = out.sector_catch[at], every(0), annual.bands[fishery]
    for claim in claims:
        met = minimum(left, annual.need[claim])
        catch[annual.sector[claim]] += met
        out.unmet_need[at][annual.sector[claim]] += annual.need[claim] - met
        sold += annual.sold[claim] * met
        left -= met
        allowed -= annual.need[claim]
    allowed = maximum(allowed, 1e-6)
    for claim in claims:
        due = every(0)
        for band in range(len(bands) - 1):
            within = maximum(minimum(allowed, bands[band + 1]) - bands[band], 0)
            due += annual.share[claim, band] * within
        catch[annual.sector[claim]] += left * (due / allowed)
        sold += annual.sold[claim] * left * (due / allowed)
    return sold


@part
def fish_year(
    annual: Annual, rules: Rules, chances: Chances, out: Outcomes, work: Scratch, at: At
) -> Lanes:
    """Fill `work.reaching` with what passes every fishery, and return the fish that are sold."""
    fish, catch, sold = work.reaching, out.catch[at], every(0)
    for stock in range(len(fish)):
        fish[stock] = out.run[at][stock]
    for fishery in range(len(annual.vulnerability)):
        vulnerability = annual.vulnerability[fishery]
        run = exposed = taken = every(0)
        for stock in range(len(fish)):
            if vulnerability[stock] > 0:
                run += fish[stock]
                exposed += vulnerability[stock] * fish[stock]
        forecast = run * chances.annual_forecast[at][fishery]
        allowed = allow(rules, forecast, out, at, fishery)
        rate = allowed / maximum(exposed if annual.takes_quota[fishery] else forecast, TINY)
        rate = minimum(rate, 1 / TINY) * chances.outcome[at][fishery]
        for stock in range(len(fish)):
            caught = fish[stock] * minimum(rate * vulnerability[stock], 1)
            fish[stock] -= caught
            catch[stock] += caught
            taken += caught
        out.fishery_catch[at][fishery] = taken
        sold += divide(annual, out, at, fishery)
    return sold


@part
def settle(river: River, out: Outcomes, at: At) -> None:
    """Of the fish that were not caught, some die, and the rest are the escapement."""
    runs, catch = out.run[at], out.catch[at]
    for stock in range(len(runs)):
        # Subtracting both ways makes the parts add up to the whole exactly (Dekker 1971).
        uncaught = spawners = maximum(runs[stock] - catch[stock], 0)
        catch[stock] = runs[stock] - uncaught
        if len(out.deaths):
            spawners = uncaught * river.survival[stock]
            spawners = where(spawners < river.fewest[stock], 0, spawners)
            out.deaths[at][stock] = uncaught - spawners
        out.escapement[at][stock] = spawners
