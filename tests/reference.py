"""The fishery model in plain Python, one replicate at a time, written to be read.

It follows docs/model.md line by line, and shares no code with the kernel.
"""

import math
from collections import defaultdict
from itertools import accumulate

from tests.reference_annual import Fisheries, spawners_of

FIRST_YEAR = 2021  # that of `block_of`


def simulate(study, policy, library, futures, replicate, start):
    """One replicate under one policy: a `Season` for each year."""
    escapements = {name: list(before) for name, before in start.items()}
    seasons = []
    for year in range(study.years):
        run = runs(study, futures, replicate, year, escapements)
        last = seasons[-1].open_catches if seasons else {}
        seasons.append(season_in(study, policy, library, futures, replicate, year, run, last))
        for name, escapement in seasons[-1].escapement.items():
            escapements[name].append(escapement)
    return seasons


def runs(study, futures, replicate, year, escapements):
    """Each stock's run, from its escapements up to the year before."""
    lead = futures.regime.shape[1] - study.years
    run = {}
    for index, (name, stock) in enumerate(sorted(study.stocks.items())):
        run[name] = 0.0
        for age in range(1, len(escapements[name]) - year + 1):
            brood = (replicate, lead + year - age, index)
            regime = (replicate, futures.regime[brood], index)
            spawners = escapements[name][-age]
            log_rate = (
                futures.a[regime] - futures.crowding[regime] * spawners + futures.deviation[brood]
            )
            if futures.lagged is not None:  # The spawners before the first year are in `deviation`.
                for lag, beta in enumerate(futures.lagged[replicate, :, index], 1):
                    if year - age - lag >= 0:
                        log_rate -= beta * escapements[name][-age - lag]
            recruits = (
                spawners
                * math.exp(log_rate)
                / (1 + futures.saturation[replicate, index] * spawners)
            )
            recruits = min(recruits, futures.most_recruits[replicate, index])
            recruits = stock.start_recruits.get(FIRST_YEAR + year - age, recruits)
            if isinstance(stock.ages, dict):
                shares = [
                    s
                    for a, s in stock.ages.items()
                    if sum(map(int, a.split("."))) + ("." in a) == age
                ]
                run[name] += recruits * sum(shares) / sum(stock.ages.values())
            else:
                run[name] += recruits * futures.ages[replicate, lead + year - age, age, index]
    return run


def season_in(study, policy, library, futures, replicate, year, run, last=None):
    """The year that a replicate meets, given the run: annual fisheries, season and river."""
    errors = {"forecast": futures.forecast_error, "hiring": futures.hiring_error}
    errors |= {"count": futures.count_error, "index": futures.index_error}
    errors = {what: e[replicate, year].tolist() for what, e in errors.items() if e is not None}
    chances = [
        [] if e is None else e[replicate, year].tolist()
        for e in (futures.annual_forecast_error, futures.outcome_error)
    ]
    annual = Fisheries(study, policy, FIRST_YEAR + year, run, *chances, last or {})
    drawn = futures.season[replicate, year]
    season = Season(study, policy, library, drawn, annual.reaching, errors, annual.sold)
    season.run, season.deaths = run, {}
    season.closest_call = min(season.closest_call, annual.closest_call)
    for name in ("allowed_catch", "closed", "fishery_catch", "sector_catch", "unmet_need"):
        setattr(season, name, getattr(annual, name))
    season.open_catches = {f: c for f, c in annual.allowed_catch.items() if not annual.closed[f]}
    for name, stock in study.stocks.items():
        season.catch[name] += run[name] - annual.reaching[name]
        uncaught = season.escapement[name]
        if stock.extinct_below:
            season.exceeds(uncaught * (1 - stock.river_mortality), stock.extinct_below)
        season.escapement[name] = spawners_of(stock, uncaught)
        season.deaths[name] = uncaught - season.escapement[name]
    return season


class Season:
    """One season, played out when it is made. Days count from the season's first."""

    def __init__(self, study, policy, library, drawn, run, errors=None, sold=0):
        self.study, self.policy, self.run = study, policy, run
        self.sold = sold  # by the annual fisheries
        self.errors = errors or {}  # logs of what is seen over the truth; some are by stock
        self.stocks = sorted(study.stocks)
        self.shares = dict(zip(self.stocks, library[drawn].tolist(), strict=True))
        mean = library.mean(axis=0).tolist()
        self.usual = {s: list(accumulate(row)) for s, row in zip(self.stocks, mean, strict=True)}
        self.residence = study.season.residence_days
        self.arrival_days = len(study.season.days)
        self.days = range(self.arrival_days + self.residence - 1)
        # How near any decision came to going the other way: rounding could turn a close one.
        self.closest_call = math.inf

        self.fish()
        self.process()
        self.goal = {stock: self.goal_on(stock, math.inf) for stock in self.stocks}

    def exceeds(self, amount, threshold):
        if amount or threshold:
            gap = abs(amount - threshold) / max(abs(amount), abs(threshold))
            self.closest_call = min(self.closest_call, gap)
        return amount > threshold

    # The manager

    def error(self, what, stock=None):
        errors = self.errors.get(what, 0)
        return errors[self.stocks.index(stock)] if isinstance(errors, list) else errors

    def annual_catch(self, stock):
        """None unless the stock is under an annual rule."""
        rule, run = self.policy.goals.get(stock), self.run[stock]
        if not hasattr(rule, "rate"):
            return None
        wanted = (
            rule.rate * (run - rule.floor)
            if rule.rate_of == "excess"
            else rule.rate * run - rule.floor
        )
        # A small difference of two large numbers has fewer good digits.
        self.closest_call = min(self.closest_call, abs(wanted) / (run or 1) / 300)
        return min(max(wanted, 0), math.inf if rule.ceiling is None else rule.ceiling)

    def expected_run(self, stock, day):
        """What the manager takes the run to be, and whether the season has told them so."""
        midpoint, test = halfway(self.usual[stock]), self.study.manager.test_fishery
        if day > midpoint:
            return 2 * self.run[stock] * sum(self.shares[stock][: midpoint + 1]), True
        if test and day + self.study.season.first_day >= test.day:
            precisions = [self.study.season.forecast_error.sd**-2, test.sd**-2]
            errors = [self.error("forecast"), self.error("index", stock)]
            error = sum(p * e for p, e in zip(precisions, errors, strict=True)) / sum(precisions)
            return self.run[stock] * math.exp(error), True
        return self.run[stock] * math.exp(self.error("forecast")), False

    def goal_on(self, stock, day):
        goal = self.policy.goals.get(stock, 0.0)
        if isinstance(goal, float):
            return goal
        if (catch := self.annual_catch(stock)) is not None:
            return self.run[stock] - catch
        expected, in_season = self.expected_run(stock, day)
        if hasattr(goal, "above_run"):
            return goal.high if in_season and self.exceeds(expected, goal.above_run) else goal.low
        most = math.inf if goal.max is None else goal.max
        return min(max(goal.share_of_run * expected, goal.min), most)

    def is_ahead(self, stock, day):
        if self.annual_catch(stock) is not None:
            return True
        about, manager = self.study.stocks[stock], self.study.manager
        lag = about.travel_days if about.count_lag_days is None else about.count_lag_days
        count = sum(fish for left, fish in self.left[stock].items() if left <= day - 1 - lag)
        count *= math.exp(self.error("count", stock))
        shift = 0
        if about.timing_known:
            shift = halfway(accumulate(self.shares[stock])) - halfway(self.usual[stock])
        through = day - 1 - lag - (self.residence - 1) - shift - manager.target_lag_days
        share = self.usual[stock][min(through, self.arrival_days - 1)] if through >= 0 else 0
        if day >= lag + self.residence:
            share += manager.threshold
        elif {"open": False, "open_after_first_day": day == 0, "alternate": day % 2}[
            manager.before_counts
        ]:
            share = 1
        return not self.exceeds(self.goal_on(stock, day) * share, count)

    def open_areas(self, day):
        return [
            name
            for name, area in self.study.areas.items()
            if all(self.is_ahead(stock, day) for stock in area.opens_when.ahead)
            and not any(self.is_ahead(stock, day) for stock in area.opens_when.behind)
        ]

    # The districts

    def fish(self):
        present = {stock: {} for stock in self.stocks}  # by day of arrival
        self.left = {stock: {} for stock in self.stocks}  # by the day at whose end they left
        self.caught = defaultdict(lambda: [0.0] * len(self.days))  # by stock and district
        self.openings = []
        for day in self.days:
            self.openings.append(self.open_areas(day))
            for stock in self.stocks:
                if day < self.arrival_days:
                    present[stock][day] = self.run[stock] * self.shares[stock][day]
                    if catch := self.annual_catch(stock):
                        taken = catch * self.shares[stock][day]
                        present[stock][day] -= taken
                        self.caught[stock, self.study.home_district(stock)][day] += taken
                areas = self.openings[day] if self.annual_catch(stock) is None else []
                rates = {a: self.study.areas[a].rates.get(stock, 0) for a in areas}
                spared = math.prod(1 - rate for rate in rates.values())
                self.credit(stock, day, sum(present[stock].values()) * (1 - spared), rates)
                present[stock] = {came: fish * spared for came, fish in present[stock].items()}
                self.left[stock][day] = present[stock].pop(day - self.residence + 1, 0)

        season = self.study.season
        window = [day - season.first_day for day in (season.closure_window or season).days]
        self.days_open, self.days_closed = {}, {}
        for area in self.study.areas:
            self.days_open[area] = sum(area in day for day in self.openings[: self.arrival_days])
            self.days_closed[area] = sum(area not in self.openings[day] for day in window)

    def credit(self, stock, day, catch, rates):
        pressure = {area: -math.log(max(1 - rate, 1e-12)) for area, rate in rates.items() if rate}
        for area in pressure:
            district = self.study.areas[area].district or area
            self.caught[stock, district][day] += catch * pressure[area] / sum(pressure.values())

    # The plants

    def process(self):
        plants = self.study.processing
        landed = {
            source: smooth(catch, plants.smoothing_days if plants else 1)
            for source, catch in self.caught.items()
        }
        self.catch = dict.fromkeys(self.stocks, 0.0)
        self.district_catch = dict.fromkeys(self.study.labels["district"], 0.0)
        self.escapement = {stock: sum(self.left[stock].values()) for stock in self.stocks}
        self.days_on_limits = 0
        self.scale = self.policy.capacity
        if plants and (hiring := plants.hiring):
            millions = sum(self.run.values()) * math.exp(self.error("hiring")) / 1e6
            workers = hiring.base_workers + hiring.workers_per_million_fish * millions
            self.scale *= min(1, workers / hiring.full_workers)

        volumes = []
        for day in self.days:
            pounds = sum(c[day] for c in landed.values()) * (
                plants.pounds_per_fish if plants else 1
            )
            kept = 1
            limit = plants and plants.daily_limit_lb
            if limit and self.exceeds(pounds, limit * self.scale):
                self.days_on_limits += 1
                kept = limit * self.scale / pounds
            volumes.append(pounds * kept)
            for (stock, district), catch in landed.items():
                self.catch[stock] += catch[day] * kept
                self.district_catch[district] += catch[day] * kept
                self.escapement[stock] += catch[day] * (1 - kept)
        if plants and plants.products:
            volumes = [v + self.sold * plants.pounds_per_fish / len(volumes) for v in volumes]
            self.make_products(plants, volumes)
        if self.study.prices:
            self.sell(self.study.prices, sum(volumes))

    def make_products(self, plants, volumes):
        used = dict.fromkeys(plants.products, 0.0)
        *earlier, last = plants.order or plants.products
        pack = plants.minimum_pack
        for day, volume in enumerate(volumes, self.study.season.first_day):
            if pack and day > pack.after_day and self.exceeds(pack.round_lb, used[pack.product]):
                used[pack.product] += volume
                continue
            tiers = (
                tier.shares
                for tier in plants.mix
                if tier.up_to_lb is None or not self.exceeds(volume, tier.up_to_lb * self.scale)
            )
            shares = next(tiers, {})
            for product in earlier:
                taken = shares.get(product, 0) * volume
                if (most := plants.products[product].daily_max_lb) is not None:
                    taken = min(taken, most * self.scale)
                used[product] += taken
                volume -= taken
            used[last] += volume
        self.production = {p: pounds * plants.products[p].recovery for p, pounds in used.items()}

    def sell(self, prices, round_pounds):
        values = {}
        for product, pounds in self.production.items():
            if pounds > 0:
                demand = prices.wholesale[product]
                log_price = demand.intercept + demand.elasticity * math.log(pounds / demand.unit_lb)
                values[product] = pounds * math.exp(log_price)
        terms = prices.exvessel
        passed_on = terms.offset + sum(terms.shares.get(p, 0) * v for p, v in values.items())
        paid = max(passed_on, terms.floor_per_lb * round_pounds) if round_pounds else 0
        self.wholesale_revenue = prices.inflation * sum(values.values())
        self.exvessel_revenue = prices.inflation * paid


def halfway(cumulative):
    """The first day by which half of a run is in."""
    return next(day for day, share in enumerate(cumulative) if share >= 0.5 - 1e-9)


def smooth(series, width):
    """Spread each day evenly over `width` days, folding back what would fall past an end."""
    spread = [0.0] * len(series)
    there_and_back = [*range(len(series)), *reversed(range(len(series)))]
    for day, amount in enumerate(series):
        for offset in range(-(width // 2), width // 2 + 1):
            spread[there_and_back[(day + offset) % len(there_and_back)]] += amount / width
    return spread
