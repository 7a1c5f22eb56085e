"""Comparing one stock's models by how well they predict a brood."""

import warnings
from collections.abc import Mapping
from functools import reduce

import numpy as np
import xarray as xr

from nerka.fitting.ahead import log_density_ahead
from nerka.fitting.broods import held_out_log_density
from nerka.fitting.curves import Floats

DOUBTFUL_PARETO_K = 0.7
_LEFT_OUT = ("elpd_loo", "elpd_difference", "difference_error", "doubtful_broods")
_AHEAD = ("elpd_ahead", "ahead_difference", "ahead_difference_error", "ahead_doubtful_broods")


def compare_models(fits: Mapping[str, xr.DataTree]) -> list[dict[str, object]]:
    """A row for each model, the best one step ahead first. Only shared broods are scored."""
    years = {
        model: fit["observed_data"].indexes["brood_year"].to_numpy() for model, fit in fits.items()
    }
    shared = reduce(np.intersect1d, years.values())
    left_out = _scores(
        {m: held_out_log_density(fit)[:, np.isin(years[m], shared)] for m, fit in fits.items()}
    )
    ahead = _scores(
        {m: log_density_ahead(fit)[:, np.isin(years[m][1:], shared[1:])] for m, fit in fits.items()}
    )
    return [
        {"model": model, "broods": len(shared)}
        | dict(zip(_LEFT_OUT + _AHEAD, left_out[model] + ahead[model], strict=True))
        for model in sorted(fits, key=lambda model: -ahead[model][0])
    ]


def _scores(densities: Mapping[str, Floats]) -> dict[str, tuple[float, ...]]:
    """By model: its elpd, that less the best's, the error of this, and its doubtful broods."""
    found = {model: _without_own_brood(values) for model, values in densities.items()}
    best = max((scores for scores, _ in found.values()), key=np.sum)
    return {
        model: (
            scores.sum(),
            (scores - best).sum(),
            np.std(scores - best, ddof=1) * np.sqrt(len(best)),
            int(np.sum(pareto_k > DOUBTFUL_PARETO_K)),
        )
        for model, (scores, pareto_k) in found.items()
    }


def _without_own_brood(log_density: Floats) -> tuple[Floats, Floats]:
    """Each brood's score, once PSIS has taken its term out of the posterior; and its Pareto k."""
    values = xr.Dataset({"productivity": (("chain", "draw", "brood"), log_density[None])})
    tree = xr.DataTree.from_dict({"posterior": values, "log_likelihood": values})
    with warnings.catch_warnings(action="ignore"):  # of Pareto k, which is counted here instead
        import arviz

        convert = arviz.from_datatree if arviz.__version__.startswith("0.") else xr.DataTree.copy
        result = arviz.loo(convert(tree), pointwise=True, reff=1)
    # ArviZ renamed this in version 1.
    scores = result.elpd_i if hasattr(result, "elpd_i") else result.loo_i
    return np.asarray(scores), np.asarray(result.pareto_k)
