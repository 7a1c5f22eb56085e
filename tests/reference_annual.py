"""The annual fisheries and the river in plain Python, for one year of one replicate.

It follows docs/fisheries.md, and shares no code with the kernel or with the settings' methods.
"""

import math

import numpy as np


def rule_in_force(policy, fishery, year):
    """The last listed that holds; None if the policy has no rule for the fishery."""
    given = policy.rules.get(fishery, [])
    for rule in reversed(given if isinstance(given, list) else [given]):
        if year in range(rule.from_year or 0, (rule.to_year or 9999) + 1, rule.every_years):
            return rule
    return None


def rate_for(curve, forecast):
    if isinstance(curve, dict):
        return float(np.interp(forecast, list(curve), list(curve.values())))
    return curve


def share_of(bands, fish):
    """A sector's share of so many fish, of which each band has its own."""
    bands = bands if isinstance(bands, dict) else {0: bands}
    if fish <= 0:
        return bands.get(0, 0)
    tops = [*list(bands)[1:], math.inf]
    parts = [
        bands[low] * max(min(fish, top) - low, 0) for low, top in zip(bands, tops, strict=True)
    ]
    return sum(parts) / fish


class Fisheries:
    """Played out when it is made. `last` has last year's allowed catch, of those then open."""

    def __init__(self, study, policy, year, run, forecast_errors, outcome_errors, last):
        self.reaching, self.closest_call = dict(run), math.inf
        self.allowed_catch, self.closed, self.fishery_catch = {}, {}, {}
        self.sector_catch = dict.fromkeys(study.labels["sector"], 0.0)
        self.unmet_need, self.sold = dict(self.sector_catch), 0.0
        errors = zip(study.fisheries.items(), forecast_errors, outcome_errors, strict=True)
        for (name, fishery), forecast_error, outcome_error in errors:
            vulnerable = {s: v for s, v in (fishery.stocks or dict.fromkeys(run, 1)).items() if v}
            forecast = sum(self.reaching[s] for s in vulnerable) * math.exp(forecast_error)
            allowed = self.allow(name, rule_in_force(policy, name, year), forecast, last.get(name))
            exposed = sum(self.reaching[s] * v for s, v in vulnerable.items())
            whole = exposed if fishery.takes == "quota" else forecast
            rate = allowed / whole * math.exp(outcome_error) if whole else 0
            caught = {s: self.reaching[s] * min(rate * v, 1) for s, v in vulnerable.items()}
            for stock, fish in caught.items():
                self.reaching[stock] -= fish
                if self.reaching[stock]:  # What is left of a nearly whole catch has few digits.
                    self.closest_call = min(
                        self.closest_call, self.reaching[stock] / run[stock] / 2e3
                    )
            self.allowed_catch[name], self.fishery_catch[name] = allowed, sum(caught.values())
            self.divide(name, fishery.sectors, sum(caught.values()), allowed)

    def allow(self, name, rule, forecast, last):
        self.closed[name] = True
        if rule is None:
            return 0.0
        if rule.escapement:
            self.closest_call = min(self.closest_call, abs(forecast / rule.escapement - 1))
        only_least = rule.escapement is None and rule.min_rate is not None
        rate = (0 if only_least else 1) if rule.rate is None else rate_for(rule.rate, forecast)
        by_rate = (
            math.inf if rule.max_rate is None else rate_for(rule.max_rate, forecast) * forecast
        )
        most = min(by_rate, math.inf if rule.max_catch is None else rule.max_catch)
        wanted = rate * max(forecast - (rule.escapement or 0), 0)
        wanted = max(wanted, rate_for(rule.min_rate or 0, forecast) * forecast)
        if min(wanted, most) <= 0:
            return min(rule.catch_when_closed, by_rate) if forecast else 0.0
        self.closed[name] = False
        if rule.max_change is not None and last is not None:
            wanted = min(max(wanted, last * (1 - rule.max_change)), last * (1 + rule.max_change))
        return min(wanted, most)

    def divide(self, name, sectors, catch, allowed):
        if not sectors:
            self.sector_catch[name] += catch
            self.sold += catch
            return
        given = dict.fromkeys(sectors, 0.0)
        for key, sector in sectors.items():
            given[key] = min(sector.need or 0, max(catch - sum(given.values()), 0))
            self.unmet_need[key] += (sector.need or 0) - given[key]
        left = catch - sum(given.values())
        to_share = allowed - sum(sector.need or 0 for sector in sectors.values())
        shares = {key: share_of(sector.share or 0, to_share) for key, sector in sectors.items()}
        for key, sector in sectors.items():
            has_the_rest = sector.need is None and sector.share is None
            given[key] += left * (1 - sum(shares.values()) if has_the_rest else shares[key])
            self.sector_catch[key] += given[key]
            self.sold += given[key] * (sector.need is None if sector.sold is None else sector.sold)


def spawners_of(stock, uncaught):
    """Those that live, unless they are too few."""
    alive = uncaught * (1 - stock.river_mortality)
    return alive if alive >= stock.extinct_below else 0.0
