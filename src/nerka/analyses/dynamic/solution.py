"""The best catch at each run, by stochastic dynamic programming.

Bue, Hilborn and Link (2006), section 4. A step is a generation.
"""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from nerka.analyses.dynamic.settings import TABLES, DynamicProgramming, Study
from nerka.fitting.curves import Floats
from nerka.fitting.least_squares import Curve, fit_curve
from nerka.settings.economics import Economics, listed

DEVIATIONS = 2000


def dynamic_tables(study: Study, pairs: list[tuple[float, float]]) -> dict[str, pd.DataFrame]:
    """`optimal_catch`, `optimal_capacity` and `aggregate_curve`, from spawners and recruits."""
    settings = study.dynamic_programming
    assert settings is not None
    fitted, used = _curves(settings, *np.array(pairs).T)
    fish = np.linspace(0, settings.largest_run, settings.steps + 1)
    chances = transitions(used, fish)
    starts = sorted(set(settings.start_runs)) or [settings.largest_run / 2]
    catches, capacities = [], []
    for objective, reward, overhead in _objectives(settings, study.economics):
        tried = [np.inf] if overhead is None else listed(settings.capacities or [])
        solved = [
            solve(
                np.where(
                    fish <= c * (1 + 1e-9),
                    reward(fish) - (overhead * c if overhead else 0),
                    -np.inf,
                ),
                chances,
                settings.discount_rate,
            )
            for c in tried
        ]
        values = np.array([np.interp(starts, fish, value) for _, value in solved])
        best = int(values.mean(axis=1).argmax())
        catches.append(
            pd.DataFrame({"objective": objective, "run": fish, "catch": fish[solved[best][0]]})
        )
        if overhead is not None:
            capacities += [
                (objective, tried[i], starts[j], value, i == best)
                for (i, j), value in np.ndenumerate(values)
            ]
    curves = [
        (name, np.exp(c.a), np.exp(c.a) / c.saturation, c.sigma)
        for name, c in (("fitted", fitted), ("used", used))
    ]
    return {
        "optimal_catch": pd.concat(catches, ignore_index=True),
        "optimal_capacity": pd.DataFrame(capacities, columns=TABLES["optimal_capacity"].columns),
        "aggregate_curve": pd.DataFrame(curves, columns=TABLES["aggregate_curve"].columns),
    }


def _curves(
    settings: DynamicProgramming, spawners: Floats, recruits: Floats
) -> tuple[Curve, Curve]:
    used = fitted = fit_curve(spawners, recruits, saturating=True)
    if settings.alpha:
        a = float(np.log(settings.alpha))
        used = fitted._replace(a=a, saturation=fitted.saturation * float(np.exp(a - fitted.a)))
        used = fit_curve(spawners, recruits, saturating=True, a=a) if settings.refit_beta else used
    return fitted, used if settings.sigma is None else used._replace(sigma=settings.sigma)


def transitions(curve: Curve, fish: Floats) -> Floats:
    """(escapement, next run): chances. A run between two steps is shared, which keeps its mean."""
    deviations = curve.sigma * ndtri((np.arange(DEVIATIONS) + 0.5) / DEVIATIONS)
    median = fish * np.exp(curve.a) / (1 + curve.saturation * fish)
    position = np.minimum(median[:, None] * np.exp(deviations) / fish[1], len(fish) - 1)
    below = np.minimum(position.astype(int), len(fish) - 2)
    chances, rows = np.zeros((len(fish), len(fish))), np.arange(len(fish))[:, None]
    np.add.at(chances, (rows, below), below + 1 - position)
    np.add.at(chances, (rows, below + 1), position - below)
    return chances / DEVIATIONS


def solve(reward: Floats, chances: Floats, discount_rate: float) -> tuple[NDArray[np.intp], Floats]:
    """The best catch, in steps, and the present value, at each run. `reward` is by catch.

    Policy iteration reaches in a few rounds what backward induction only approaches.
    """
    runs = np.arange(len(reward))
    escapement = runs[:, None] - runs  # (run, catch)
    catch, future = np.zeros(len(runs), np.intp), chances / (1 + discount_rate)
    while True:
        value = np.linalg.solve(np.eye(len(runs)) - future[runs - catch], reward[catch])
        options = np.where(escapement >= 0, reward + (future @ value)[escapement], -np.inf)
        gain = options.max(axis=1) - options[runs, catch]
        if not (better := gain > 1e-10 * np.abs(value).max()).any():
            return catch, value
        catch = np.where(better, options.argmax(axis=1), catch)


def _objectives(
    settings: DynamicProgramming, economics: Economics | None
) -> Iterator[tuple[str, Callable[[Floats], Floats], float | None]]:
    """Each one's name, its reward for a catch, and any overhead for each fish of capacity."""
    yield "catch", lambda catch: catch, None
    if economics is None:
        return
    pounds, fleet = economics.pounds_per_fish, economics.drift

    def landed(catch: Floats) -> Floats:
        wholesale = economics.price_factor * catch ** (1 + economics.wholesale.elasticity)
        return pounds * (
            economics.exvessel.intercept * catch + economics.exvessel.slope * wholesale
        )

    yield "landed_value", landed, None
    if settings.capacities:
        overhead = fleet.fixed_cost * pounds / fleet.pounds_per_permit
        yield "harvester_profit", lambda catch: (1 - fleet.variable_share) * landed(catch), overhead
    if settings.capacities and (plant := settings.processor):
        each = pounds * (plant.price.intercept - plant.cost_per_lb)
        yield (
            "processor_profit",
            lambda catch: each * catch + (plant.price.slope - 1) * landed(catch),
            plant.fixed_cost_per_fish,
        )
