"""Parameters drawn from independent normals: the `stated` and `ricker-mle` models."""

import numpy as np
from numpy.typing import NDArray

from nerka.fitting.job import FitJob
from nerka.fitting.least_squares import fit_line
from nerka.settings.priors import MOST_PHI
from nerka.streams import stream


def normal_draws(job: FitJob) -> dict[str, NDArray[np.float64]]:
    """Each of shape (chain, draw). Only phi, and an `a` that has no `b`, can be negative."""
    if job.parameters:
        moments = {name: (normal.mean, normal.sd) for name, normal in job.parameters.given.items()}
    else:
        assert job.cv is not None
        line = fit_line(np.array(job.spawners), np.array(job.recruits))
        estimates = {
            "a": line.ln_alpha,
            "b": line.ln_alpha / line.beta,
            "sigma": float(np.sqrt(np.mean(line.residuals**2))),
        }
        moments = {name: (estimates[name], cv * estimates[name]) for name, cv in job.cv}
    draws = {}
    for name, (mean, sd) in moments.items():
        generator = stream(job.seed, f"normal {name}", job.stock)
        values = generator.normal(mean, sd, (job.chains, job.draws))
        ends = {"phi": (-MOST_PHI, MOST_PHI), "a": (0 if "b" in moments else -np.inf, np.inf)}
        low, high = ends.get(name, (0, np.inf))
        # Every mean is within its ends, so each round leaves fewer of these.
        while (invalid := (values < low) | (values > high)).any():
            values[invalid] = generator.normal(mean, sd, invalid.sum())
        draws["beta" if name == "asymptote" else name] = values
    return draws
