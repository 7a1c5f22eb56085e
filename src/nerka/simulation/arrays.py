"""The arrays that the kernel reads and writes, grouped by what they describe.

Days count from the season's first. Fishing days run `residence - 1` past the last
arrival. A group is `lanes.WIDTH` replicates.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nerka.simulation.lanes import LaneArray

Floats = NDArray[np.float32]
Integers = NDArray[np.int64]
Indices = NDArray[np.uint32]
# Far above any real amount, and finite, so that zero times it is zero.
UNLIMITED = 1e30


def or_unlimited(limit: float | None) -> float:
    """A limit, or one that is never reached."""
    return UNLIMITED if limit is None else limit


def floats(values: ArrayLike) -> Floats:
    """As the kernel takes them."""
    return np.ascontiguousarray(values, np.float32)


def indices(values: ArrayLike) -> Indices:
    """As the kernel takes them."""
    return np.ascontiguousarray(values, np.uint32)


class Seasons(NamedTuple):
    """The arrival library, and the manager's knowledge of it."""

    days: int
    residence: int
    arrivals: Floats  # (season and stock, padded day): shares of the run
    by_midpoint: Floats  # (season, padded stock): the share in by the stock's midpoint
    curves: Floats  # (curve, padded fishing day): each morning's target, as a share of the goal
    curve_of: Floats  # (season, padded stock): the row of `curves` that the manager follows
    midpoint: Integers  # (stock): the last day of the early goal
    lag: Integers  # (stock)
    index_day: int  # the first day with the test fishery's index


class Areas(NamedTuple):
    """Opening rules and harvest rates, as lists of the combinations that exist."""

    rule_start: Indices  # (area + 1): an area's conditions run from its entry to the next
    rule_state: Indices  # (condition): 2 x stock for ahead, and 1 more for behind
    take_start: Indices  # (stock + 1): a stock's takes run from its entry to the next
    take_area: Indices  # (take)
    take_district: Indices  # (take)
    take_rate: Floats  # (take)
    take_pressure: Floats  # (take): -ln(1 - rate)
    home: Indices  # (stock): the district of an annual rule's catch
    window_start: int  # closures are counted from this day
    window_stop: int  # and before this one


class Plants(NamedTuple):
    """Processing at capacity 1, in round pounds. Products are in order of first call."""

    pounds_per_fish: float
    daily_limit: float
    reach: int  # days on each side over which a day's catch is spread
    base_staffing: float  # share of full staffing at a run of zero
    staffing_per_fish: float
    tier_top: Floats  # (tier)
    tier_share: Floats  # (tier, product)
    daily_max: Floats  # (product)
    recovery: Floats  # (product)
    pack_product: int
    pack_after: int
    pack_pounds: float


class Market(NamedTuple):
    """Prices: a product's wholesale value is exp(log_value + power x ln(finished pounds))."""

    log_value: Floats  # (product)
    power: Floats  # (product)
    exvessel_share: Floats  # (product)
    exvessel_offset: float
    exvessel_floor: float
    inflation: float


class Annual(NamedTuple):
    """The annual fisheries, in order. A claim is one sector of one fishery."""

    vulnerability: Floats  # (fishery, stock)
    takes_quota: NDArray[np.bool_]  # (fishery)
    claim_start: Indices  # (fishery + 1): a fishery's claims run from its entry to the next
    sector: Indices  # (claim)
    need: Floats  # (claim)
    sold: Floats  # (claim): 1 or 0
    bands: Floats  # (fishery, band + 1): the allowed catches between which each share holds
    share: Floats  # (claim, band)


class River(NamedTuple):
    """What becomes of the fish that no fishery takes."""

    survival: Floats  # (stock)
    fewest: Floats  # (stock): fewer spawners are none


class Fishery(NamedTuple):
    """All that is the same for every policy and replicate."""

    seasons: Seasons
    areas: Areas
    plants: Plants
    market: Market
    annual: Annual
    river: River
    has_days: bool  # False if there are no areas or plants to go through day by day


class Spawning(NamedTuple):
    """A block's recruitment: R = min(S exp(growth - crowding S) / (1 + saturation S), most)."""

    growth: LaneArray  # (group, year, stock)
    crowding: LaneArray  # (group, year, stock)
    saturation: LaneArray  # (group, stock)
    most: LaneArray  # (group, stock)
    ages: Floats  # (stock, total age): shares of recruits
    drawn_ages: LaneArray  # (group, year, total age, stock) in their place, unless it is empty
    lagged: LaneArray  # (group, lag, stock): Larkin's crowding by earlier spawners, or empty


class Rules(NamedTuple):
    """A policy's control rules. A rule's curves are its rate, its least and its greatest."""

    in_force: Indices  # (year, fishery): the rule
    last_year: Indices  # (year, fishery): the latest before it with fish, or else itself
    terms: Floats  # (rule, escapement | most catch | most change | catch when closed)
    curves: Floats  # (rule, curve, point, forecast | rate | slope after it)
    given: LaneArray  # (group, fishery): a catch that replaces the rule's, unless it is negative


class Goals(NamedTuple):
    """A policy. Each array of lanes but `capacity` is (group, stock).

    A goal is share x the run, held within least and most; or `high`, once the run is thought to
    be above `breakpoint`. An annual rule catches rate x the run - withheld, up to a ceiling.
    """

    share: LaneArray
    least: LaneArray
    most: LaneArray
    breakpoint: LaneArray
    high: LaneArray
    rate: LaneArray
    withheld: LaneArray
    ceiling: LaneArray
    is_annual: NDArray[np.bool_]  # (stock)
    capacity: LaneArray  # (group)
    rules: Rules


class Chances(NamedTuple):
    """A block's seasons, and what is seen of them over the truth. An empty array is off."""

    season: LaneArray  # (group, year)
    forecast: LaneArray  # (group, year)
    index: LaneArray  # (group, year, stock): the run that is expected after the test fishery
    count: LaneArray  # (group, year, stock)
    hiring: LaneArray  # (group, year)
    annual_forecast: LaneArray  # (group, year, fishery)
    outcome: LaneArray  # (group, year, fishery)


class Outcomes(NamedTuple):
    """The cube's variables, each (group, year, ...)."""

    run: LaneArray  # Extends past the last year, and starts with the fish already at sea.
    catch: LaneArray
    escapement: LaneArray
    goal: LaneArray
    days_open: LaneArray
    days_closed: LaneArray
    district_catch: LaneArray
    production: LaneArray
    days_on_limits: LaneArray
    wholesale_revenue: LaneArray
    exvessel_revenue: LaneArray
    deaths: LaneArray  # Empty if there are none.
    allowed_catch: LaneArray
    fishery_catch: LaneArray
    closed: LaneArray
    sector_catch: LaneArray
    unmet_need: LaneArray
    escapement_day: LaneArray  # Not in the cube, and empty unless it is wanted.


class Scratch(NamedTuple):
    """One group's season, overwritten each year."""

    reaching: LaneArray  # (stock): the run, less the catch of the annual fisheries so far
    fish: LaneArray  # (padded day, stock): those of each day's arrivals still uncaught
    target: LaneArray  # (padded day, stock)
    left: LaneArray  # (day + 1, stock): all that left the districts before each day
    caught: LaneArray  # (day, stock)
    landed: LaneArray  # (day, district)
    total: LaneArray  # (day): the catch of all stocks
    kept: LaneArray  # (day): the share of the smoothed catch that the plants took
    volume: LaneArray  # (day): round pounds processed
    projection: LaneArray  # (padded stock)
    curve: LaneArray  # (padded stock)
    annual_rate: LaneArray  # (stock): the share of the run that an annual rule takes
    state: LaneArray  # (2 x stock): whether each stock is ahead, and whether behind
    is_open: LaneArray  # (area)
