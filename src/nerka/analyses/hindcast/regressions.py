"""How past escapements followed each run's size and timing (Adkison and Cunningham 2015)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import stats

from nerka.analyses.hindcast.seasons import PastTimings
from nerka.analyses.hindcast.settings import TABLES
from nerka.fitting.curves import Floats

FEWEST_YEARS = 8


def regression_table(past: PastTimings, goals: Mapping[tuple[int, str], float]) -> pd.DataFrame:
    """Each response on abundance in millions, timing in days, and their product.

    Both predictors are centred, so each one's estimate is its effect at the other's mean.
    """
    rows = []
    for index, stock in enumerate(past.stocks):
        run, escapement, run_day, escapement_day = (
            np.array(values, float)[:, index]
            for values in (past.run, past.escapement, past.run_day, past.escapement_day)
        )
        goal = np.array([goals.get((year, stock)) or np.nan for year in past.years])
        responses = {
            "escapement": escapement,
            "log_ratio_to_goal": np.log(escapement / goal),
            "escapement_timing": escapement_day,
            "timing_less_the_runs": escapement_day - run_day,
        }
        for response, values in responses.items():
            if (known := np.isfinite(values + run + run_day)).sum() >= FEWEST_YEARS:
                abundance, timing = (x[known] - x[known].mean() for x in (run / 1e6, run_day))
                terms = {
                    "abundance": abundance,
                    "timing": timing,
                    "interaction": abundance * timing,
                }
                for term, fit in zip(
                    terms, _regress(values[known], list(terms.values())), strict=True
                ):
                    rows.append((stock, response, term, *fit, known.sum()))
    return pd.DataFrame(rows, columns=TABLES["historical_regressions"].columns)


def _regress(response: Floats, predictors: list[Floats]) -> Floats:
    """(predictor, estimate | standard error | two-sided p value), by least squares."""
    design = np.column_stack([np.ones(len(response)), *predictors])
    inverse, spare = np.linalg.pinv(design), len(response) - design.shape[1]
    estimates = inverse @ response
    errors = np.sqrt(
        np.sum((response - design @ estimates) ** 2) / spare * (inverse**2).sum(axis=1)
    )
    with np.errstate(all="ignore"):
        return np.column_stack(
            [estimates, errors, 2 * stats.t.sf(np.abs(estimates / errors), spare)]
        )[1:]
