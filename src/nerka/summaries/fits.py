"""Tables of the spawner-recruit fits."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from nerka.fitting.posterior import flat_draws
from nerka.summaries.distribution import QUANTILES


def summarize_fits(fits: Mapping[str, xr.DataTree]) -> dict[str, pd.DataFrame]:
    """`fit_diagnostics`, `fit_parameters` and `regime_probability`, from each stock's fit."""
    diagnostics, parameters, regimes = [], [], []
    for stock, fit in fits.items():
        posterior = fit["posterior"]
        years = (
            fit["observed_data"].indexes["brood_year"].tolist() if "observed_data" in fit else []
        )
        about = {"stock": stock, "model": posterior.attrs["model"]}
        diagnostics.append(
            about
            | {"broods": len(years)}
            | {"first_brood": min(years, default=None), "last_brood": max(years, default=None)}
            | {key: posterior.attrs.get(key) for key in ("r_hat", "ess_bulk", "divergences")}
            | {key: posterior.attrs.get(key) for key in ("thinning", "warning")}
        )
        for name, draws in flat_draws(fit).items():
            for regime, values in enumerate(draws.T):
                quantiles = np.quantile(values, list(QUANTILES.values()))
                parameters.append(
                    about
                    | {"parameter": name, "regime": regime, "mean": values.mean()}
                    | dict(zip(QUANTILES, quantiles, strict=True))
                )
        if "p_high" in posterior:
            chance = posterior["p_high"].mean(("chain", "draw")).to_series()
            regimes += [(stock, year, value) for year, value in chance.items()]
    return {
        "fit_diagnostics": pd.DataFrame(diagnostics),
        "fit_parameters": pd.DataFrame(parameters),
        "regime_probability": pd.DataFrame(regimes, columns=["stock", "brood_year", "p_high"]),
    }
