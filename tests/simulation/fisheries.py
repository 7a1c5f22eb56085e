"""Generated fisheries of every shape that a study allows."""

import numpy as np
from hypothesis import strategies as st

from nerka.settings.consistency import inconsistencies
from nerka.settings.schema import Study
from tests.simulation.annual_fisheries import add_annual
from tests.support import point_posterior


@st.composite
def fisheries(draw, annual=False):
    """A study, and the other arguments of `block_of`. `annual` adds such fisheries, and deaths."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    names = [f"s{i}" for i in range(draw(st.sampled_from([1, 2, 3, 5, 18])))]
    days = draw(st.sampled_from([1, 2, 9, 16, 17, 35]))
    size = 10.0 ** draw(st.integers(3, 7))
    first, last = 150, 149 + days
    window = sorted(rng.integers(first, last + 1, 2).tolist())
    values = {
        "replicates": 3,
        "years": 8,
        "season": {
            "first_day": first,
            "last_day": last,
            "residence_days": draw(st.integers(1, 5)),
            "closure_window": {"first_day": window[0], "last_day": window[1]},
            "forecast_error": {"mean": 0.1, "sd": 0.8},
        },
        "arrivals": {"synthetic": {"seasons": 7}},
        "stocks": {name: _stock(rng, first, last) for name in rng.permutation(names).tolist()},
        "areas": {f"a{i}": _area(rng, names) for i in range(draw(st.integers(1, 6)))},
        "policies": {
            "p": {"capacity": rng.uniform(0.7, 1.5), "goals": {n: _goal(rng, size) for n in names}}
        },
    }
    if (products := draw(st.integers(-1, 4))) >= 0:
        values |= _plants(
            rng, products, 12 * size * len(names) / days, size * len(names), first, last
        )
    extras = draw(st.booleans()) and _add_extras(rng, values, size)
    if annual:
        add_annual(rng, values, size)
    study = Study.model_validate(values)
    assert not list(inconsistencies(study))
    posteriors = {
        name: point_posterior(
            rng.uniform(0.5, 2.2, 2), size * rng.uniform(1, 3, 2), [0.3, 0.6], [0.7, 0.6]
        )
        for name in names
    }
    start = {
        n: (size * rng.uniform(0.2, 1, s.oldest_age)).tolist() for n, s in study.stocks.items()
    }
    if annual and rng.random() < 0.5:  # Larkin
        name = names[-1]
        posteriors[name] = point_posterior(2, 2 * size, 0.4, lagged=rng.random(3) / 4 / size)
        extras = (extras or {}) | {"earlier": {name: [size, size / 2, size / 3, *start[name]]}}
        if len(names) == 1 or "dirichlets" not in extras:
            return study, {"posteriors": posteriors, "start": start} | extras
    if not extras:
        return study, {"posteriors": posteriors, "start": start}
    posteriors[names[0]] = point_posterior(1.6, np.inf, 0.4, saturation=2 / size, phi=0.5)
    return study, {"posteriors": posteriors, "start": start} | extras


def _add_extras(rng, values, size):
    """The parts that are off by default."""
    values["manager"] = {
        "threshold": rng.choice([0, 0.04, -0.03]),
        "target_lag_days": int(rng.integers(3)),
        "before_counts": str(rng.choice(["open", "open_after_first_day", "alternate"])),
        "count_cv": 0.3,
        "test_fishery": {"day": int(rng.integers(148, 156)), "sd": 0.4},
    }
    if hiring := values.get("processing", {}).get("hiring"):
        hiring["forecast_error"] = {"sd": 0.5}
    for name in _some(rng, list(values["stocks"]), most=2):
        values["stocks"][name]["district"] = values["areas"]["a0"]["district"] or "a0"
        rule = {
            "floor": size * rng.random(),
            "rate": rng.uniform(0.2, 0.9),
            "ceiling": size * rng.uniform(0.5, 2),
        }
        values["policies"]["p"]["goals"][name] = rule | {
            "rate_of": str(rng.choice(["excess", "run"]))
        }
    drawn = {
        "model": "ricker",
        "parameters": None,
        "data": {"file": "unread"},
        "ages": {"dirichlet": ["1.1", "1.2", "2.1"]},
    }
    values["stocks"]["s0"] |= drawn
    return {
        "dirichlets": {"s0": {"1.1": 1, "1.2": 3, "2.1": 0.5}},
        "most_recruits": {"s0": 2 * size},
    }


def _some(rng, names, least=0, most=3):
    return rng.permutation(names)[: rng.integers(least, most + 1)].tolist()


def _stock(rng, first, last):
    ages = _some(rng, ["1", "2", "4", "1.2", "1.3", "2.2", "7"], least=1)
    return {
        "model": "stated",
        "parameters": {name: {"mean": 1} for name in ("a", "b", "sigma")},
        "start_escapement": 1,
        "ages": dict(zip(ages, 0.99 * rng.dirichlet([3] * len(ages)), strict=True)),
        "timing": {
            "peak_day": rng.uniform(first, last),
            "peak_sd": rng.uniform(0, 3),
            "spread_days": rng.uniform(0.15, 0.4) * (last - first + 5),
        },
        "travel_days": int(rng.integers(7)),
        "count_lag_days": int(rng.integers(3)) if rng.random() < 0.3 else None,
        "timing_known": bool(rng.random() < 0.5),
    }


def _area(rng, names):
    watched = _some(rng, names)
    split = rng.integers(len(watched) + 1) if rng.random() < 0.4 else len(watched)
    return {
        "district": str(rng.choice(["east", "west"])) if rng.random() < 0.7 else None,
        "opens_when": {"ahead": watched[:split], "behind": watched[split:]},
        "rates": {
            name: rng.choice([0, 1, rng.uniform(0.01, 0.8)], p=[0.05, 0.05, 0.9])
            for name in _some(rng, names, 1, 8)
        },
    }


def _goal(rng, size):
    low, high = sorted(size * rng.uniform(0.1, 1.2, 2))
    return [
        low,
        {"low": low, "high": high, "above_run": size * rng.uniform(1, 3)},
        {"share_of_run": rng.uniform(0.2, 0.7), "min": low, "max": high},
        {"share_of_run": rng.uniform(0.2, 0.7)},
    ][rng.integers(4)]


def _plants(rng, count, busy_day, run, first, last):
    order = rng.permutation([f"p{i}" for i in range(count)]).tolist()
    products = {name: {"recovery": rng.uniform(0.4, 1)} for name in order}
    for name in _some(rng, order[:-1]):
        products[name]["daily_max_lb"] = busy_day * rng.uniform(0.02, 0.2)
    tops = [*np.sort(busy_day * rng.uniform(0.02, 0.6, rng.integers(4))), None]
    processing = {
        "pounds_per_fish": rng.uniform(3, 8),
        "daily_limit_lb": busy_day * rng.uniform(0.2, 1) if rng.random() < 0.85 else None,
        "smoothing_days": int(rng.choice([1, 3, 3, 7])),
        "products": products,
        "order": order,
        "mix": [
            {
                "up_to_lb": top,
                "shares": {name: rng.uniform(0.1, 0.9) for name in _some(rng, order[:-1], 1)},
            }
            for top in tops
        ],
    }
    if rng.random() < 0.7:
        processing["hiring"] = {
            "base_workers": 30,
            "workers_per_million_fish": 4e7 / run,
            "full_workers": 100,
        }
    if not order:
        return {"processing": processing}
    if rng.random() < 0.7:
        day = int(rng.integers(first - 2, last + 1))
        processing["minimum_pack"] = {
            "product": str(rng.choice(order)),
            "after_day": day,
            "round_lb": run,
        }
    wholesale = {
        name: {"intercept": rng.uniform(0, 3), "elasticity": rng.uniform(-0.3, 0), "unit_lb": 1000}
        for name in order
    }
    exvessel = {"shares": {n: rng.random() for n in order}, "offset": -run, "floor_per_lb": 0.1}
    return {
        "processing": processing,
        "prices": {"inflation": 2, "wholesale": wholesale, "exvessel": exvessel},
    }
