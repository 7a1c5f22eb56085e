"""A model's priors, in full: the study's own, and defaults scaled to the data for the rest."""

import math
from typing import NamedTuple

import numpy as np

from nerka.errors import InputError
from nerka.fitting.curves import LAGS
from nerka.reading.records import Floats
from nerka.settings.priors import Prior, Priors


class Range(NamedTuple):
    """Flat between the ends, or with a mean and sd a normal that is cut off at them."""

    min: float
    max: float
    mean: float | None = None
    sd: float | None = None
    log: bool = False  # whether that is so of its log. The ends are still the parameter's own.


# Outside these a parameter has no meaning, or would overflow.
_VALID = {
    "a": (-10, 20),
    "phi": (-1, 1),
    "sigma": (0, 10),
    "stationary_sigma": (0, 10),
    "harvest_rate": (0, 1),
}


def is_autocorrelated(model: str) -> bool:
    """Whether a model's deviations are AR(1)."""
    return model.endswith("ar1") or model == "state-space"


def resolve_priors(
    model: str, given: Priors, spawners: Floats, recruits: Floats, *, consecutive: bool
) -> dict[str, Range]:
    """A range for each parameter that is sampled. Which are there decides the model's form."""
    usual = "equilibrium" if model == "ricker" else "flat"
    flat = (given.defaults or usual) == "flat" and model != "ricker-regime"
    largest_fifth = float(np.sort(recruits)[-math.ceil(len(recruits) / 5) :].mean())
    defaults: dict[str, Prior] = {}

    if model.startswith("beverton-holt"):
        # The data seldom bound alpha from above, so its prior must.
        defaults |= {"alpha": Prior(min=0, max=50)} if given.alpha else {"a": Prior(min=-5, max=4)}
        if given.asymptote:
            defaults["asymptote"] = Prior(min=0, max=100 * recruits.max())
        else:
            least, most = 0.01 / recruits.max(), 20 / np.median(recruits)
            defaults["inverse_asymptote"] = Prior(min=least, max=most)
    elif model != "larkin" and (given.b or not (flat or given.beta or given.s_max)):
        defaults["a"] = Prior(min=0, max=10 if flat else 5)
        defaults["b"] = Prior(min=0, mean=largest_fifth, cv=0.5)
    else:
        defaults["a"] = Prior(min=-5, max=10) if flat else Prior(min=0, max=5)
        least, most = 0.01 / spawners.max(), 20 / np.median(spawners)
        if given.s_max:
            defaults["s_max"] = Prior(min=1 / most, max=1 / least)
        else:
            defaults["beta"] = Prior(min=least, max=most)
        if model == "larkin":
            defaults |= dict.fromkeys(LAGS, Prior(min=0, max=most))

    spread = Prior(min=0.01, max=5) if flat else Prior(min=0.1, max=2)
    autocorrelated = is_autocorrelated(model)
    defaults["stationary_sigma" if autocorrelated and given.stationary_sigma else "sigma"] = spread
    if autocorrelated:
        # With every other year alone, as for one line of pink salmon, only phi squared shows.
        defaults["phi"] = Prior(min=-0.98 if consecutive else 0, max=0.98)
    if model == "ricker-walk":
        defaults["walk_sigma"] = Prior(min=0, max=2)
    if model == "state-space" and given.harvest_rate:
        defaults["harvest_rate"] = Prior(min=0, max=1)

    ranges = {name: _complete(name, getattr(given, name, None), d) for name, d in defaults.items()}
    if "b" in ranges and ranges["a"].min < 0:
        raise InputError("priors.a.min: with a prior on 'b', a cannot be negative. Use 'beta'.")
    return ranges


def _complete(name: str, given: Prior | None, default: Prior) -> Range:
    if given and (given.median or given.log_flat):
        return _in_logs(name, given, default)
    terms = given.model_dump(exclude_none=True, exclude={"log_flat"}) if given else {}
    if terms.keys() != {"min", "max"}:
        terms = (
            default.model_dump(exclude_none=True, exclude={"cv"} if "sd" in terms else None) | terms
        )
    mean, sd = terms.get("mean"), terms.get("sd")
    if mean is not None and "cv" in terms:
        sd = terms["cv"] * abs(mean)
    if (mean is None) != (not sd):
        raise InputError(f"priors.{name}: a normal needs 'mean', and 'sd' or 'cv'. Give both.")
    low = terms["min"]
    high = terms["max"] if "max" in terms else max(mean or 0, low) + 8 * (sd or 0)
    return _checked(name, Range(low, high, mean, sd))


def _in_logs(name: str, given: Prior, default: Prior) -> Range:
    low = max(default.min or 0, 0) if given.min is None else given.min
    high = (default.max or math.inf) if given.max is None else given.max
    if not (given.median and given.log_sd):
        if low <= 0 or high == math.inf:
            raise InputError(f"priors.{name}: 'log_flat' needs a 'min' above 0, and a 'max'.")
        return _checked(name, Range(low, high, log=True))
    # Past eight standard deviations there is nothing to cut off.
    reach = math.exp(8 * given.log_sd)
    ends = max(low, given.median / reach), min(high, given.median * reach)
    cut_by_default = (given.min is None and given.median < low) or (
        given.max is None and given.median > high
    )
    if low < 0 or cut_by_default or ends[0] >= ends[1]:
        raise InputError(
            f"priors.{name}: a lognormal about {given.median:g} cannot run from {low:g} to "
            f"{high:g}. Check its units, for a study counts single fish; or give 'min' and 'max'."
        )
    return _checked(name, Range(*ends, math.log(given.median), given.log_sd, log=True))


def _checked(name: str, prior: Range) -> Range:
    (low, high), (least, most) = prior[:2], _VALID.get(name, (0, math.inf))
    if not least <= low < high <= most:
        raise InputError(
            f"priors.{name}: it runs from {low:g} to {high:g}. "
            f"Give a min below the max, both within {least:g} to {most:g}."
        )
    return prior
