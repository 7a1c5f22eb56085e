"""Parameters drawn from independent normals: the `stated` and `ricker-mle` models."""

import numpy as np
from numpy.typing import NDArray

from nerka.fitting.job import FitJob
from nerka.fitting.least_squares import fit_line
from nerka.streams import stream


def normal_draws(job: FitJob) -> dict[str, NDArray[np.float64]]:
    """`a`, `b` and `sigma`, each of shape (chain, draw) and none negative."""
    if job.parameters:
        moments = {name: (normal.mean, normal.sd) for name, normal in job.parameters}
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
        while (invalid := values < 0).any():  # No mean is negative, so each round halves these.
            values[invalid] = generator.normal(mean, sd, invalid.sum())
        draws[name] = values
    return draws
