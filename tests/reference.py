"""The fishery model in plain Python, one replicate at a time, written to be read.

It follows docs/model.md line by line, and shares no code with the kernel.
"""

import math
from collections import defaultdict
from itertools import accumulate


def simulate(study, policy, library, futures, replicate, start):
    """One replicate under one policy: a `Season` for each year."""
    escapements = {name: list(before) for name, before in start.items()}
    seasons = []
    for year in range(study.years):
        run = runs(study, futures, replicate, year, escapements)
        seasons.append(season_in(study, policy, library, futures, replicate, year, run))
        for name, escapement in seasons[-1].escapement.items():
            escapements[name].append(escapement)
    return seasons


def runs(study, futures, replicate, year, escapements):
    """Each stock's run, from its escapements up to the year before."""
    lead = futures.regime.shape[1] - study.years
    run = {}
    for index, (name, stock) in enumerate(sorted(study.stocks.items())):
        run[name] = 0.0
        for label, share in stock.ages.items():
            age = sum(map(int, label.split("."))) + ("." in label)
            brood = (replicate, lead + year - age, index)
            regime = (replicate, futures.regime[brood], index)
            a, b, sigma = futures.a[regime], futures.b[regime], futures.sigma[regime]
            spawners = escapements[name][-age]
            recruits = spawners * math.exp(
                a * (1 - spawners / b) + sigma * futures.deviation[brood]
            )
            run[name] += recruits * share / sum(stock.ages.values())
    return run


def season_in(study, policy, library, futures, replicate, year, run):
    """The season that a replicate meets in a year, given the run."""
    drawn, error = futures.season[replicate, year], futures.forecast_error[replicate, year]
    return Season(study, policy, library, drawn, run, math.exp(error))


class Season:
    """One season, played out when it is made. Days count from the season's first."""

    def __init__(self, study, policy, library, drawn, run, forecast_factor=1.0):
        self.study, self.policy, self.run = study, policy, run
        self.forecast_factor = forecast_factor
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
            gap = abs(amount - threshold) / max(amount, threshold)
            self.closest_call = min(self.closest_call, gap)
        return amount > threshold

    # The manager

    def goal_on(self, stock, day):
        goal = self.policy.goals.get(stock, 0.0)
        if isinstance(goal, float):
            return goal
        midpoint = halfway(self.usual[stock])
        projection = 2 * self.run[stock] * sum(self.shares[stock][: midpoint + 1])
        if hasattr(goal, "above_run"):
            large = day > midpoint and self.exceeds(projection, goal.above_run)
            return goal.high if large else goal.low
        expected = projection if day > midpoint else self.run[stock] * self.forecast_factor
        most = math.inf if goal.max is None else goal.max
        return min(max(goal.share_of_run * expected, goal.min), most)

    def is_ahead(self, stock, day):
        about = self.study.stocks[stock]
        lag = about.travel_days if about.count_lag_days is None else about.count_lag_days
        count = sum(fish for left, fish in self.left[stock].items() if left <= day - 1 - lag)
        shift = 0
        if about.timing_known:
            shift = halfway(accumulate(self.shares[stock])) - halfway(self.usual[stock])
        through = day - 1 - lag - (self.residence - 1) - shift
        share = self.usual[stock][min(through, self.arrival_days - 1)] if through >= 0 else 0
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
                rates = {a: self.study.areas[a].rates.get(stock, 0) for a in self.openings[day]}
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
            millions = sum(self.run.values()) / 1e6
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
