"""Management by emergency order in single seasons (Adkison and Cunningham 2015)."""

import numpy as np
import pandas as pd

from nerka.analyses.emergency_order.settings import Study
from nerka.fitting.curves import Floats
from nerka.futures.synthetic import synthetic_library
from nerka.settings.fishery import Area, Arrivals, OpeningRule
from nerka.settings.policies import Policy
from nerka.settings.stocks import Timing
from nerka.simulation.fishery import build_fishery
from nerka.simulation.goals import build_goals, goal_terms
from nerka.simulation.run import replay


def single_seasons(study: Study) -> pd.DataFrame:
    """A row for each run size and timing. All of them meet the same daily noise."""
    settings = study.emergency_order
    assert settings is not None
    name, stock = settings.stock, study.stocks[settings.stock]
    assert stock.timing is not None
    peak, spread, synthetic = (
        stock.timing.peak_day,
        stock.timing.spread_days,
        study.arrivals.synthetic,
    )
    area = Area(
        district=stock.district, opens_when=OpeningRule(ahead=[name]), rates={name: settings.rate}
    )
    alone = study.model_copy(
        update={
            "stocks": {name: stock},
            "areas": {"area": area},
            "processing": None,
            "prices": None,
        }
    )

    def library(timing: float, **changes: float) -> Floats:
        late = stock.model_copy(
            update={"timing": Timing(peak_day=peak + timing, peak_sd=0, spread_days=spread)}
        )
        arrivals = Arrivals(synthetic=synthetic.model_copy(update=changes))
        return synthetic_library(
            alone.model_copy(update={"stocks": {name: late}, "arrivals": arrivals})
        )

    expected, rows = library(0, seasons=1, daily_sd=0), []
    for timing in sorted(set(settings.timings)):
        seasons = library(timing)
        fishery = build_fishery(alone, seasons, usual=expected)
        terms = goal_terms(Policy(goals={name: settings.goal}), [name])
        goals = build_goals(np.tile(terms, (len(seasons), 1, 1)), 1)
        arrival_day = (seasons[:, 0] * np.arange(seasons.shape[2])).sum(axis=1)
        for run in sorted(set(settings.runs)):
            results = replay(
                alone, fishery, goals, np.arange(len(seasons)), np.full((len(seasons), 1), run)
            )
            escapement, day = (
                pd.Series(results[key][:, 0]) for key in ("escapement", "escapement_day")
            )
            rows.append(
                {
                    "run": run,
                    "timing": timing,
                    "escapement_mean": escapement.mean(),
                    "escapement_sd": escapement.std(),
                    "escapement_day": day.mean() + study.season.first_day - peak,
                    "selection_days": (day - arrival_day).mean(),
                    "escapement_day_sd": day.std(),
                }
            )
    return pd.DataFrame(rows).sort_values(["run", "timing"], ignore_index=True)
