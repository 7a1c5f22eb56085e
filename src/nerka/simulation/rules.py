"""The annual fisheries and a policy's control rules, as the arrays that the kernel reads."""

from itertools import pairwise

import numpy as np

from nerka.case import Case
from nerka.settings.annual import Rule, points_of, rule_in, rules_of
from nerka.settings.policies import Policy
from nerka.settings.schema import Study
from nerka.simulation import lanes
from nerka.simulation.arrays import UNLIMITED, Annual, River, Rules, floats, indices, or_unlimited

# Far above 1, and small enough to multiply by any run.
NO_RATE_LIMIT = NO_CHANGE_LIMIT = 1e15


def build_annual(study: Study) -> Annual:
    """The fisheries, which may be none."""
    labels, fisheries = study.labels, study.fisheries.values()
    width = max((len(fishery.bands) for fishery in fisheries), default=0)
    bands = [[*f.bands, *[UNLIMITED] * (width + 1 - len(f.bands))] for f in fisheries]
    claims = [claim for sectors in study.sectors.values() for claim in sectors.items()]
    shares = []
    for sectors, starts in zip(study.sectors.values(), bands, strict=True):
        own = np.array(
            [[s.share_above(fish) for fish in starts[:-1]] for s in sectors.values()], float
        )
        own[[s.need is None and s.share is None for s in sectors.values()]] = (1 - own.sum(0)).clip(
            0
        )
        shares += (own / own.sum(axis=0)).tolist()
    return Annual(
        vulnerability=floats(study.vulnerabilities).reshape(len(fisheries), len(study.stocks)),
        takes_quota=np.array([fishery.takes == "quota" for fishery in fisheries], bool),
        claim_start=indices(np.cumsum([0, *map(len, study.sectors.values())])),
        sector=indices([labels["sector"].index(name) for name, _ in claims]),
        need=floats([sector.need or 0 for _, sector in claims]),
        sold=floats([sector.is_sold for _, sector in claims]),
        bands=floats(bands).reshape(len(fisheries), width + 1),
        share=floats(shares).reshape(len(claims), width),
    )


def build_river(study: Study) -> River:
    """By stock."""
    stocks = [study.stocks[name] for name in study.labels["stock"]]
    survival = [1 - stock.river_mortality for stock in stocks]
    return River(floats(survival), floats([stock.extinct_below for stock in stocks]))


def years_with_fish(case: Case) -> dict[str, list[bool]]:
    """By fishery: for each year, whether any of its stocks has a line in it."""
    found = {}
    for name in case.study.fisheries:
        stocks = case.study.stocks_in(name)
        found[name] = [any(case.has_fish(stock, year) for stock in stocks) for year in case.years]
    return found


def build_rules(policy: Policy, fisheries: dict[str, list[bool]], years: range) -> Rules:
    """For the `years_with_fish`. Before any rule holds, as in a backtest, the first is used."""
    rules: list[Rule] = []
    in_force, last_year = np.zeros((2, len(years), len(fisheries)))
    for index, (name, has_fish) in enumerate(fisheries.items()):
        last_year[:, index] = range(len(years))
        for before, year in pairwise(np.flatnonzero(has_fish)):
            last_year[year, index] = before
        own = rules_of(policy.rules.get(name))
        in_force[:, index] = [len(rules) + (rule_in(own, year) or 0) for year in years]
        rules += own
    terms = [
        (
            rule.escapement or 0,
            or_unlimited(rule.max_catch),
            NO_CHANGE_LIMIT if rule.max_change is None else rule.max_change,
            rule.catch_when_closed,
        )
        for rule in rules
    ]
    curves = [
        points_of(curve)
        for r in rules
        for curve in (
            r.own_rate,
            r.min_rate or 0,
            NO_RATE_LIMIT if r.max_rate is None else r.max_rate,
        )
    ]
    points = np.zeros((len(curves), max(map(len, curves), default=1), 3))
    points[..., 0] = np.inf
    for row, curve in zip(points, curves, strict=True):
        row[: len(curve), :2] = list(curve.items())
        row[: len(curve) - 1, 2] = np.diff([*curve.values()]) / np.diff([*curve])
    return Rules(
        indices(in_force),
        indices(last_year),
        floats(terms).reshape(len(rules), 4),
        floats(points).reshape(len(rules), 3, *points.shape[1:]),
        lanes.zeros(0, 0),
    )


NO_RULES = build_rules(Policy(), {}, range(0))
