"""Tables of the spawner-recruit fits, and of the fitted ages."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from nerka.fitting.curves import flattened
from nerka.fitting.posterior import PARAMETERS
from nerka.fitting.stability import ruled_by_few
from nerka.summaries.catalog import FIT_TABLES
from nerka.summaries.distribution import QUANTILES
from nerka.summaries.priors import prior_rows

Rows = list[dict[Any, Any]]


def summarize_fits(fits: Iterable[tuple[str, xr.DataTree]]) -> dict[str, pd.DataFrame]:
    """Every table but that of the ages, from (scenario, fit) pairs."""
    diagnostics: Rows = []
    parameters: Rows = []
    regimes: Rows = []
    priors: Rows = []
    for scenario, fit in fits:
        posterior = fit["posterior"]
        data = (
            fit["observed_data"]
            if "observed_data" in fit and "recruits" not in posterior
            else posterior
        )
        years = data.indexes["brood_year"].tolist() if "brood_year" in data.dims else []
        about = {"scenario": scenario} | {key: posterior.attrs[key] for key in ("stock", "model")}
        span = {
            "broods": len(years),
            "first_brood": min(years, default=None),
            "last_brood": max(years, default=None),
        }
        diagnostics.append(posterior.attrs | about | span)
        for name in filter(posterior.__contains__, PARAMETERS):
            for place, values in enumerate(flattened(fit, name).T):
                label = {"parameter": name, "regime": place}
                if name == "q":
                    index = posterior.indexes["escapement_index"][place]
                    label = {"parameter": f"q_{index}", "regime": 0}
                quantiles = np.quantile(values, list(QUANTILES.values()))
                parameters.append(
                    about
                    | label
                    | {"mean": values.mean()}
                    | dict(zip(QUANTILES, quantiles, strict=True))
                    | {"mean_unstable": bool(ruled_by_few(values))}
                )
        priors += [about | row for row in prior_rows(fit)]
        if "p_high" in posterior:
            chance = posterior["p_high"].mean(("chain", "draw")).to_series()
            regimes += [about | {"brood_year": year, "p_high": p} for year, p in chance.items()]
    tables = {
        "fit_diagnostics": diagnostics,
        "fit_parameters": parameters,
        "regime_probability": regimes,
        "priors": priors,
    }
    return {
        name: pd.DataFrame(rows, columns=FIT_TABLES[name].columns) for name, rows in tables.items()
    }


def age_table(dirichlets: Mapping[str, Mapping[str, float]]) -> pd.DataFrame:
    """Each age class's Dirichlet parameter, and the mean and variance of its share."""
    rows = []
    for stock, alphas in dirichlets.items():
        total = sum(alphas.values())
        for age, alpha in alphas.items():
            mean = alpha / total
            rows.append((stock, age, alpha, mean, mean * (1 - mean) / (total + 1)))
    return pd.DataFrame(rows, columns=FIT_TABLES["age_distributions"].columns)
