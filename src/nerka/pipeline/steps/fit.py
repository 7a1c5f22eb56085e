"""Fit each stock's spawner-recruit model."""

import os

import numpy as np

from nerka.fitting.posterior import draws_for_futures, fit_stock
from nerka.locations import cache_folder
from nerka.pipeline.work import Work
from nerka.settings.schema import Study


def fit(work: Work[Study]) -> None:
    """Write `posterior.nc` for people, and `draws.npz`, which loads faster, for the futures."""
    os.environ.setdefault("JAX_PLATFORMS", "cpu")
    os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(cache_folder() / "samplers"))
    fitted = fit_stock(work.case.fits[work.product.subject], threads=work.job.threads)
    with work.writing() as draft:
        # HDF5 does not report a failed write cleanly, so the file is made in memory.
        (draft.folder / "posterior.nc").write_bytes(fitted.to_netcdf(engine="h5netcdf"))
        np.savez(draft.folder / "draws.npz", allow_pickle=False, **draws_for_futures(fitted))
