"""The least-squares Ricker analysis, with its residual bootstrap."""

import numpy as np
from scipy.special import stdtrit

from nerka.fitting.curves import Floats
from nerka.fitting.job import FitJob
from nerka.fitting.least_squares import fit_line
from nerka.fitting.points import productions, reference_points
from nerka.streams import stream


def density_dependence(spawners: Floats, recruits: Floats, earlier: Floats) -> tuple[float, float]:
    """The least-squares beta, summed with any lags', and the lower end of its 95% interval."""
    # With the lags as differences from the brood's own spawners, the slope is the sum.
    lags = earlier.reshape(len(spawners), -1) - spawners[:, None]
    design = np.column_stack([-spawners, lags, np.full(len(spawners), spawners.mean())])
    inverse, seen = np.linalg.pinv(design), np.log(recruits / spawners)
    estimates, spare = inverse @ seen, len(seen) - design.shape[1]
    error = np.sqrt(np.sum((seen - design @ estimates) ** 2) / spare * np.sum(inverse[0] ** 2))
    return estimates[0], estimates[0] + stdtrit(spare, 0.025) * error


def bootstrap(job: FitJob, resamples: int, expectation: str) -> dict[str, tuple[float, Floats]]:
    """Each quantity's estimate, and its values in those resamples that give it one."""
    spawners = np.array(job.spawners)
    line, count = fit_line(spawners, np.array(job.recruits)), len(spawners)
    # Residuals are smaller than the errors behind them, by the two parameters fitted.
    errors = stream(job.seed, "bootstrap", job.stock).choice(line.residuals, (resamples, count))
    errors = np.vstack([line.residuals, errors * np.sqrt(count / (count - 2))])
    centred = spawners - spawners.mean()
    slope = (errors * centred).sum(axis=1) / np.sum(centred**2)
    residuals = errors - errors.mean(axis=1, keepdims=True) - slope[:, None] * centred
    squares = (residuals**2).sum(axis=1)
    fits = {
        "ln_alpha": line.ln_alpha + errors.mean(axis=1) - slope * spawners.mean(),
        "beta": line.beta - slope,
        "sigma": np.sqrt(squares / (count - 2)),
    }
    a, beta, sigma = (values[:, None] for values in fits.values())
    [production] = productions(
        {"a": a, "crowding": beta, "saturation": 0 * a, "sigma": sigma}, expectation
    ).values()
    usable = (production.alpha > 1) & (fits["beta"] > 0)
    with np.errstate(all="ignore"):
        fits |= {k: np.where(usable, v, np.nan) for k, v in reference_points(production).items()}
        # Resampled residuals are independent, so this one's interval is what chance alone gives.
        fits["durbin_watson"] = (np.diff(residuals) ** 2).sum(axis=1) / squares
    return {name: (values[0], values[1:][np.isfinite(values[1:])]) for name, values in fits.items()}
