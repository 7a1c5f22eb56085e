"""A fit's draws in the one form that serves every model.

R = S exp(a - crowding S + e) / (1 + saturation S). Ricker has no saturation, and
Beverton-Holt no crowding. Larkin also takes `lagged` times the spawners of earlier years from a.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import xarray as xr

Floats = NDArray[np.float64]
# `a`, `crowding`, `saturation` and `sigma`; and where the model has them, `stay`, `phi` and
# `walk_sigma`. Each is of shape (draw, regime), chain after chain. `lagged` is (draw, lag).
Draws = dict[str, Floats]
LAGS = ("beta_lag1", "beta_lag2", "beta_lag3")


def flattened(fit: "xr.DataTree", name: str) -> Floats:
    """A posterior variable as (draw, anything else)."""
    values = fit["posterior"].to_dataset()[name].transpose("chain", "draw", ...).values
    return values.reshape(values.shape[0] * values.shape[1], -1)


def flat_draws(fit: "xr.DataTree") -> Draws:
    """A fit's draws in the common form."""
    posterior = fit["posterior"]
    kept = ("sigma", "stay", "phi", "walk_sigma", "last_deviation")
    draws = {name: flattened(fit, name) for name in kept if name in posterior}
    if LAGS[0] in posterior:
        draws["lagged"] = np.hstack([flattened(fit, name) for name in LAGS])
    a = flattened(fit, "a" if "a" in posterior else "ln_alpha")
    crowding = saturation = np.zeros_like(a)
    if "b" in posterior:
        crowding = a / flattened(fit, "b")
    elif posterior.attrs.get("curve", posterior.attrs["model"]).startswith("beverton-holt"):
        saturation = np.exp(a) / flattened(fit, "beta")
    else:
        crowding = flattened(fit, "beta")
    return draws | {"a": a, "crowding": crowding, "saturation": saturation}


def step_of(fit: "xr.DataTree") -> int:
    """The years that a step of phi spans. A posterior that does not say has a step of one."""
    return int(fit["posterior"].attrs.get("step", 1))


def productivity(draws: Draws, spawners: Any) -> Floats:
    """(draw, regime, spawners): ln(R/S) with no deviation. `spawners` may vary by draw."""
    a, crowding, saturation = (draws[name][..., None] for name in ("a", "crowding", "saturation"))
    parents = np.asarray(spawners)[..., None, :]
    return np.asarray(a - crowding * parents - np.log1p(saturation * parents))


def deviation_variance(draws: Draws) -> Floats:
    """The variance of a brood's whole deviation, apart from any walk."""
    return np.asarray(draws["sigma"] ** 2 / (1 - draws.get("phi", 0) ** 2))


def lag_effect(lagged: Floats, spawners: Floats) -> Floats:
    """(draw, year): what the earlier of some consecutive years' spawners take from ln(R/S)."""
    effect = np.zeros((len(lagged), spawners.shape[-1]))
    for lag in range(1, lagged.shape[1] + 1):
        effect[:, lag:] += lagged[:, [lag - 1]] * spawners[..., :-lag]
    return effect
