"""Each prior beside its posterior, in the terms in which the prior was given."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtr, ndtri

from nerka.fitting.curves import Floats, flattened
from nerka.fitting.priors import Range
from nerka.summaries.distribution import QUANTILES

if TYPE_CHECKING:
    import xarray as xr

_SHARES = np.array(list(QUANTILES.values()))


def prior_rows(fit: "xr.DataTree") -> Iterator[dict[str, Any]]:
    """A row for the prior and one for the posterior, of each parameter and regime."""
    priors = json.loads(fit["posterior"].attrs["settings"])["priors"]
    for name in [*priors, *["stay"] * ("stay" in fit["posterior"])]:
        draws = _draws(fit, name)
        for regime, values in enumerate(draws.T):
            shares = _SHARES
            if name == "a" and draws.shape[1] == 2:  # the smaller or the larger of two alike
                shares = np.sqrt(_SHARES) if regime else 1 - np.sqrt(1 - _SHARES)
            if name == "stay":  # Beta(2, 2)
                prior = 0.5 + np.sin(np.arcsin(2 * shares - 1) / 3)
            else:
                prior = _quantiles(Range(*priors[name]), shares)
            for kind, found in (("prior", prior), ("posterior", np.quantile(values, _SHARES))):
                row = {"parameter": name, "regime": regime, "distribution": kind}
                yield row | dict(zip(QUANTILES, found, strict=True))


def _draws(fit: "xr.DataTree", name: str) -> Floats:
    """(draw, regime), of what a prior is on."""
    if name in ("a", "alpha"):
        a = flattened(fit, "a" if "a" in fit["posterior"] else "ln_alpha")
        return a if name == "a" else np.exp(a)
    if name in ("s_max", "inverse_asymptote"):
        return 1 / flattened(fit, "beta")
    if name == "stationary_sigma":
        return np.asarray(flattened(fit, "sigma") / np.sqrt(1 - flattened(fit, "phi") ** 2))
    values = flattened(fit, "beta" if name == "asymptote" else name)
    return values.reshape(-1, 1) if name == "harvest_rate" else values


def _quantiles(prior: Range, shares: Floats) -> Floats:
    low, high = np.log(prior[:2]) if prior.log else prior[:2]
    found = low + shares * (high - low)
    if prior.mean is not None and prior.sd:
        # Far out, only the lower tail of a normal can be told from 1.
        sd = -prior.sd if low > prior.mean else prior.sd
        first, last = ndtr((np.array([low, high]) - prior.mean) / sd)
        found = np.clip(prior.mean + sd * ndtri(first + shares * (last - first)), low, high)
    return np.asarray(np.exp(found) if prior.log else found)
