"""A stock's expected production in each posterior draw, and its reference points."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from nerka.fitting.curves import Draws, Floats, deviation_variance, productivity

lambertw: Any = special.lambertw  # Its stubs refuse arrays.
Curve = Callable[[Floats], Floats]  # from (draw, n) spawners to (draw, n) values


class Production(NamedTuple):
    """Recruits as a weighted sum over regimes. `curves` has `a`, `crowding` and `saturation`."""

    curves: Draws
    weights: Floats  # (draw, regime)

    def recruits(self, spawners: Any) -> Floats:
        """(draw, spawners). `spawners` is one row for all draws, or a row for each."""
        per_spawner = self.weights[..., None] * np.exp(productivity(self.curves, spawners))
        return np.asarray(spawners * per_spawner.sum(axis=1))

    def surplus(self, spawners: Any) -> Floats:
        """The yield: recruits less the spawners that they replace."""
        return np.asarray(self.recruits(spawners) - spawners)

    @property
    def alpha(self) -> Floats:
        """Recruits per spawner at low density."""
        return np.asarray((self.weights * np.exp(self.curves["a"])).sum(axis=1))

    def viable(self) -> "Production":
        """The draws in which the stock can more than replace itself. Others have no MSY."""
        keep = self.alpha > 1
        return Production({k: v[keep] for k, v in self.curves.items()}, self.weights[keep])

    def at_medians(self) -> "Production":
        """The one curve of the parameters' medians."""
        weights = np.median(self.weights, axis=0, keepdims=True)
        curves = {k: np.median(v, axis=0, keepdims=True) for k, v in self.curves.items()}
        return Production(curves, weights / weights.sum())


def productions(draws: Draws, expectation: str) -> dict[str, Production]:
    """By regime: '' for a model with one; else 'low', 'high' and, last, 'weighted'.

    Escapement is the same every year, so Larkin's is a Ricker with its coefficients summed.
    """
    a = draws["a"] + (deviation_variance(draws) / 2 if expectation == "mean" else 0)
    curves = {"a": a, "crowding": draws["crowding"], "saturation": draws["saturation"]}
    if "lagged" in draws:
        curves["crowding"] = draws["crowding"] + draws["lagged"].sum(axis=1, keepdims=True)
    whole = np.ones((len(a), 1))
    if "stay" not in draws:
        return {"": Production(curves, whole)}
    low, high = (Production({k: v[:, [i]] for k, v in curves.items()}, whole) for i in (0, 1))
    entering = (1 - draws["stay"])[:, ::-1]
    occupancy = entering / entering.sum(axis=1, keepdims=True)
    return {"low": low, "high": high, "weighted": Production(curves, occupancy)}


def ricker_s_msy(a: Floats, beta: Floats) -> Floats:
    """The exact solution (Scheuerell 2016)."""
    return np.asarray((1 - lambertw(np.exp(1 - a)).real) / beta)


def reference_points(production: Production) -> dict[str, Floats]:
    """Each point for each draw, all of which must be viable."""
    a, beta, saturation = (production.curves[k][:, 0] for k in ("a", "crowding", "saturation"))
    if production.weights.shape[1] > 1:
        points = numerical_points(production)
    elif saturation.any():
        s_msy = np.expm1(a / 2) / saturation
        points = {"s_msy": s_msy, "s_eq": np.expm1(a) / saturation, "r_max": np.exp(a) / saturation}
        points["s_gen"] = s_msy / (np.exp(a) - saturation * s_msy)
    else:
        s_msy = ricker_s_msy(a, beta)
        points = {"s_msy": s_msy, "s_msy_hilborn": a / beta * (0.5 - 0.07 * a), "s_eq": a / beta}
        points |= {"s_max": 1 / beta, "r_max": np.exp(a - 1) / beta}
        points["s_gen"] = -lambertw(-beta * s_msy * np.exp(-a)).real / beta
    msy = production.surplus(points["s_msy"][:, None])[:, 0]
    return points | {
        "msy": msy,
        "u_msy": msy / (msy + points["s_msy"]),
        "u_lim": 1 - 1 / production.alpha,
    }


def numerical_points(production: Production) -> dict[str, Floats]:
    """The same by search, for a sum of Ricker curves, which has no closed form."""
    a, beta = production.curves["a"], production.curves["crowding"]
    # Past the last regime's own equilibrium and peak, every regime's yield and recruits fall.
    beyond, peaks = (a / beta).max(axis=1), (1 / beta).max(axis=1)
    s_msy, s_max = _peak(production.surplus, beyond), _peak(production.recruits, peaks)
    return {
        "s_msy": s_msy,
        "s_eq": crossing(production.surplus, s_msy, beyond),
        "s_max": s_max,
        "r_max": production.recruits(s_max[:, None])[:, 0],
        "s_gen": crossing(lambda s: production.recruits(s) - s_msy[:, None], s_msy, 0 * s_msy),
    }


def near_msy(production: Production) -> tuple[float, float]:
    """The escapements that give 90% of MSY on a single curve."""
    points = reference_points(production)
    low, high = (
        crossing(lambda s: production.surplus(s) - 0.9 * points["msy"], points["s_msy"], far)[0]
        for far in (np.zeros(1), points["s_eq"])
    )
    return low, high


def crossing(curve: Curve, above: Floats, below: Floats) -> Floats:
    """Where each draw's curve is zero, between spawners at which it is above and below that."""
    for _ in range(40):
        middle = (above + below) / 2
        positive = curve(middle[:, None])[:, 0] > 0
        above, below = np.where(positive, middle, above), np.where(positive, below, middle)
    return np.asarray((above + below) / 2)


def _peak(curve: Curve, limit: Floats) -> Floats:
    """Where each draw's curve is highest. A coarse look comes first, for it may have two humps."""
    grid = limit[:, None] * np.geomspace(1e-5, 1.3, 60)
    best, rows = curve(grid).argmax(axis=1).clip(1, 58), np.arange(len(grid))
    return crossing(
        lambda s: curve(s * 1.000001) - curve(s / 1.000001),
        grid[rows, best - 1],
        grid[rows, best + 1],
    )
