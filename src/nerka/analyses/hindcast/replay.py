"""The simulated manager in past seasons, against what the real one achieved."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nerka.analyses.hindcast.regressions import regression_table
from nerka.analyses.hindcast.seasons import Past
from nerka.analyses.hindcast.settings import Study, Tuning
from nerka.fitting.curves import Floats
from nerka.settings.consistency import TOTAL
from nerka.simulation import run
from nerka.simulation.fishery import LEAST_SPARED, build_fishery
from nerka.simulation.goals import build_goals, goal_terms
from nerka.streams import stream

GENERATIONS = 60


class Replay:
    """Each past year as a replicate of one season, with no processing limit or forecast error."""

    def __init__(self, study: Study, past: Past, library: Floats) -> None:
        self.study = study.model_copy(update={"processing": None, "prices": None})
        self.years, self.stocks = past.years, self.study.labels["stock"]
        self.run, self.observed = np.array(past.run), np.array(past.escapement)
        self.fishery = build_fishery(self.study, np.array(past.arrivals), usual=library)
        self.goals = build_goals(np.array([goal_terms(p, self.stocks) for p in past.goals]), 1)

    def rates(self, factors: Floats) -> Floats:
        """Every rate, with each area's fishing pressure multiplied by its factor."""
        areas = self.fishery.areas
        return np.asarray(1 - (1 - areas.take_rate.astype(float)) ** factors[areas.take_area])

    def results(self, factors: Floats | None = None) -> dict[str, Floats]:
        """The kernel's variables, each (year, ...)."""
        fishery = self.fishery
        if factors is not None:
            rates = self.rates(factors)
            areas = fishery.areas._replace(
                take_rate=rates.astype(np.float32),
                take_pressure=-np.log(np.maximum(1 - rates, LEAST_SPARED)).astype(np.float32),
            )
            fishery = fishery._replace(areas=areas)
        return run.replay(self.study, fishery, self.goals, np.arange(len(self.years)), self.run)

    def log_ratios(self, escapement: Floats) -> Floats:
        """Simulated over observed. An escapement of under one fish counts as one."""
        return np.asarray(np.log(np.maximum(escapement, 1) / self.observed))


def hindcast_tables(study: Study, past: Past, library: Floats) -> dict[str, pd.DataFrame]:
    """`hindcast` and `hindcast_summary`; with tuning, `hindcast_tuning` and `tuned_rates` too."""
    replay, settings = Replay(study, past, library), study.hindcast
    assert settings is not None
    results = replay.results()
    index = pd.MultiIndex.from_product([replay.years, replay.stocks], names=["year", "stock"])
    cells = pd.DataFrame({"observed": replay.observed.ravel()}, index).reset_index()
    tables = {"hindcast": cells.assign(simulated=results["escapement"].ravel())}
    variants = {
        "as_given": results["escapement"],
        "goal_hit_exactly": np.where(results["goal"] > 0, results["goal"], np.nan),
    }
    if past.timings:
        goals = dict(zip(index, results["goal"].ravel(), strict=True))
        tables["historical_regressions"] = regression_table(past.timings, goals)
    if settings.tuning:
        folds = np.arange(len(replay.years)) * settings.tuning.folds // len(replay.years)
        held_out = np.empty_like(replay.observed)
        for fold in range(settings.tuning.folds):
            factors = tune(replay, folds != fold, settings.tuning)
            held_out[folds == fold] = replay.results(factors)["escapement"][folds == fold]
        factors = tune(replay, folds >= 0, settings.tuning)
        tuned = {
            "tuned_on_other_years": held_out,
            "tuned_on_all_years": replay.results(factors)["escapement"],
        }
        variants |= tuned
        tables["hindcast_tuning"] = cells.assign(
            fold=folds.repeat(len(replay.stocks)) + 1, **{k: v.ravel() for k, v in tuned.items()}
        )
        tables["tuned_rates"] = _rates_table(replay, factors)
    variants["earlier_share_of_run"] = replay.run * np.array(past.earlier_share, float)
    return tables | {"hindcast_summary": _summary(replay, variants)}


def tune(replay: Replay, years: NDArray[np.bool_], tuning: Tuning) -> Floats:
    """The areas' factors with the least mean absolute log ratio over `years`.

    Openings are all or nothing, so the error moves in steps and has no useful gradient.
    """
    from scipy.optimize import Bounds, differential_evolution

    def error(log_factors: Floats) -> float:
        escapement = replay.results(np.exp(log_factors))["escapement"]
        return float(np.abs(replay.log_ratios(escapement)[years]).mean())

    areas, reach = len(replay.study.areas), np.log(tuning.most_factor)
    best = differential_evolution(
        error,
        Bounds(np.full(areas, -reach), np.full(areas, reach)),
        x0=np.zeros(areas),
        popsize=max(60 // areas, 3),
        maxiter=GENERATIONS,
        tol=1e-4,
        polish=False,
        seed=stream(replay.study.seed, "tuning"),
    ).x
    # An area that was never open in these years keeps the rates that it was given.
    for area, without in enumerate(1 - np.eye(areas)):
        best[area] *= error(best * without) > error(best)
    return np.asarray(np.exp(best))


def _rates_table(replay: Replay, factors: Floats) -> pd.DataFrame:
    areas, names = replay.fishery.areas, replay.study.labels["area"]
    stocks = np.repeat(replay.stocks, np.diff(areas.take_start))
    rows = [
        (names[area], stock, replay.study.areas[names[area]].rates[stock], factors[area], tuned)
        for area, stock, tuned in zip(areas.take_area, stocks, replay.rates(factors), strict=True)
    ]
    return pd.DataFrame(sorted(rows), columns=["area", "stock", "rate", "factor", "tuned_rate"])


def _summary(replay: Replay, variants: dict[str, Floats]) -> pd.DataFrame:
    rows = []
    for variant, escapement in variants.items():
        ratios = replay.log_ratios(escapement)
        for stock, values in {
            TOTAL: ratios,
            **dict(zip(replay.stocks, ratios.T, strict=True)),
        }.items():
            if len(known := values[np.isfinite(values)]):
                rows.append(
                    {
                        "variant": variant,
                        "stock": stock,
                        "seasons": len(known),
                        "median_abs_log_ratio": np.median(np.abs(known)),
                        "mean_abs_log_ratio": np.abs(known).mean(),
                        "median_log_ratio": np.median(known),
                    }
                )
    return pd.DataFrame(rows)
