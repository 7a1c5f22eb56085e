"""Comparing one stock's models by leave-one-out cross-validation."""

import warnings
from collections.abc import Mapping

import numpy as np
import xarray as xr

from nerka.fitting.broods import held_out_log_density

DOUBTFUL_PARETO_K = 0.7


def compare_models(fits: Mapping[str, xr.DataTree]) -> list[dict[str, object]]:
    """A row for each model, best first. All must have been fitted to the same pairs."""
    with warnings.catch_warnings(action="ignore"):  # of Pareto k, which is counted here instead
        import arviz

        convert = arviz.from_datatree if arviz.__version__.startswith("0.") else xr.DataTree.copy
        results = {
            model: arviz.loo(convert(_with_densities(fit)), pointwise=True, reff=1)
            for model, fit in fits.items()
        }
    # ArviZ renamed this in version 1.
    scores = {
        m: np.asarray(r.elpd_i if hasattr(r, "elpd_i") else r.loo_i) for m, r in results.items()
    }
    ranked = sorted(scores, key=lambda model: -scores[model].sum())
    best = scores[ranked[0]]
    return [
        {
            "model": model,
            "elpd_loo": scores[model].sum(),
            "elpd_difference": (scores[model] - best).sum(),
            "difference_error": np.std(scores[model] - best, ddof=1) * np.sqrt(len(best)),
            "doubtful_broods": int(np.sum(np.asarray(results[model].pareto_k) > DOUBTFUL_PARETO_K)),
        }
        for model in ranked
    ]


def _with_densities(fit: xr.DataTree) -> xr.DataTree:
    posterior = fit["posterior"].to_dataset()[["sigma"]]
    values = held_out_log_density(fit).reshape(
        posterior.sizes["chain"], posterior.sizes["draw"], -1
    )
    densities = xr.Dataset({"productivity": (("chain", "draw", "brood"), values)})
    return xr.DataTree.from_dict({"posterior": posterior, "log_likelihood": densities})
