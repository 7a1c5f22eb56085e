"""Annual fisheries of every shape, to go alone or ahead of a generated fishery's areas."""

import numpy as np

from tests.reference import FIRST_YEAR


def add_annual(rng, values, size):
    """Change a study's values. `size` is about a stock's spawners."""
    stocks, policy = values["stocks"], values["policies"]["p"]
    if rng.random() < 0.5:
        for key in ("areas", "manager", *(() if "processing" in values else ("season",))):
            values.pop(key, None)
        policy["goals"] = {}
        for stock in stocks.values():
            stock.pop("district", None)
    for stock in stocks.values():
        stock |= _sometimes(
            rng,
            river_mortality=rng.uniform(0, 0.4),
            extinct_below=size * rng.uniform(0, 0.2),
            start_recruits={FIRST_YEAR - 1: size * rng.uniform(0.1, 3)},
        )
    values["fisheries"], policy["rules"] = {}, {}
    for name in rng.permutation(["sea", "mouth", "river"])[: rng.integers(1, 4)].tolist():
        met = rng.permutation(list(stocks))[: rng.integers(1, 5)].tolist()
        vulnerable = {stock: rng.choice([0, 1, rng.uniform(0.1, 1)]) for stock in met}
        fishery = values["fisheries"][name] = _sometimes(
            rng,
            stocks=vulnerable | {met[0]: rng.choice([1, 0.6])},
            forecast_error={"mean": -0.1, "sd": 0.5},
            outcome_cv=0.2,
            takes="quota",
        )
        run = 1.5 * size * len(fishery.get("stocks", stocks))
        fishery |= _sometimes(rng, 0.7, sectors=_sectors(rng, run))
        policy["rules"] |= _sometimes(rng, 0.9, **{name: _schedule(rng, run)})


def _sometimes(rng, chance=0.4, **keys):
    return {key: value for key, value in keys.items() if rng.random() < chance}


def _curve(rng, run, low, high):
    if rng.random() < 0.5:
        return rng.uniform(low, high)
    runs = run * np.cumsum(rng.uniform(0.2, 0.7, rng.integers(1, 5)))
    return {fish: rng.uniform(low, high) * (rng.random() < 0.75) for fish in runs.tolist()}


def _rule(rng, run):
    parts = {"escapement": run * rng.uniform(0.2, 1), "rate": _curve(rng, run, 0.1, 0.8)}
    parts["min_rate"] = _curve(rng, run, 0.02, 0.2)
    return (_sometimes(rng, 0.5, **parts) or parts) | _sometimes(
        rng,
        max_rate=_curve(rng, run, 0.2, 0.7),
        max_catch=run * rng.uniform(0.1, 0.6),
        max_change=rng.uniform(0, 0.4),
        catch_when_closed=run * rng.uniform(0, 0.3),
    )


def _schedule(rng, run):
    later = [
        {"from_year": FIRST_YEAR + 2, "to_year": FIRST_YEAR + 5},
        {"from_year": FIRST_YEAR - 1, "every_years": 4},
        {"from_year": FIRST_YEAR + 6},
    ]
    rules = [_rule(rng, run), *(_rule(rng, run) | years for years in later if rng.random() < 0.4)]
    return rules if len(rules) > 1 else rules[0]


def _sectors(rng, run):
    sectors = _sometimes(
        rng,
        0.6,
        food={"need": run * rng.uniform(0, 0.2)},
        treaty={"need": run * rng.uniform(0, 0.1), "share": 0.1, "sold": True},
        sport={"share": _curve(rng, run / 5, 0, 0.4), "sold": False},
        troll={"share": _curve(rng, run / 5, 0, 0.4)},
    ) | {"nets": {}}
    return {name: sectors[name] for name in rng.permutation(list(sectors)).tolist()}
