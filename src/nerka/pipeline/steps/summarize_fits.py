"""Put each stock's posterior under its name, and tabulate the fits."""

import xarray as xr

from nerka.pipeline.context import Context
from nerka.pipeline.files import file_name, write_tables
from nerka.summaries.fits import summarize_fits


def run(job: Context) -> None:
    """Write `posterior/<stock>.nc` and the tables of the fits."""
    for item in job.pending():
        fits = {}
        with job.writing(item) as draft:
            for need, folder in job.inputs(item, "fit").items():
                stock, file = job.product(need).subject, folder / "posterior.nc"
                checksum = job.results.place(need).checksums()[file.name]
                draft.link(file, f"posterior/{file_name(stock)}.nc", checksum)
                with xr.open_datatree(file.read_bytes(), engine="h5netcdf") as fit:
                    fits[stock] = fit.load()
            write_tables(summarize_fits(fits), draft.folder)
