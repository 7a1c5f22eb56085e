"""The steps that analyses share. Each module reads, computes and writes for one of them.

Their names are here, apart from the modules, so that planning imports no heavy library.
"""

from typing import Any

from nerka.pipeline.plan import Step

_HERE, KERNEL = "nerka.pipeline.steps", ("numba",)
_WRITERS = ("matplotlib.backends.backend_agg", "matplotlib.backends.backend_svg")
_NETCDF = ("h5netcdf", "h5py", "dask.array")  # which xarray imports to write or read a posterior
FIT = Step(
    "fit",
    "fits",
    f"{_HERE}.fit:fit",
    kept_in="fits",
    libraries=("jax", "numpyro"),
    imports=_NETCDF,
    base_mb=1500,
    mb_per_core=100,
)
SUMMARIZE_FITS = Step(
    "summarize_fits",
    "posterior files and fit tables",
    f"{_HERE}.summarize_fits:publish_fits",
    "nerka.report.fits:finding",
    imports=_NETCDF,
)
ARRIVALS = Step(
    "build_arrivals",
    "arrival library",
    f"{_HERE}.build_arrivals:build_arrivals",
    kept_in="arrivals",
    file="library.npy",
)
FUTURES = Step(
    "draw_futures",
    "futures",
    f"{_HERE}.draw_futures:draw_blocks",
    kept_in="futures",
    by_block=True,
    in_bulk=True,
    uses_dask=True,
    imports=("dask.threaded",),
    holds_python=True,
    base_mb=500,
    mb_per_core=300,
)
SIMULATE = FUTURES._replace(
    name="simulate",
    noun="simulation",
    run=f"{_HERE}.simulate:simulate",
    kept_in="blocks",
    libraries=KERNEL,
    holds_python=False,
)
TOTALS = SIMULATE._replace(
    name="simulate_totals",
    noun="simulated totals",
    run=f"{_HERE}.simulate_totals:simulate_totals",
    kept_in="totals",
)
ASSEMBLE = Step("assemble", "cube", f"{_HERE}.assemble:assemble", imports=("zarr",))
REPORT = Step("report", "report and workbook", f"{_HERE}.report:report")


def tabulating(name: str, noun: str, home: str, **more: Any) -> Step:
    """A step that is the function `name` of an analysis's `home` module, with its `finding`."""
    return Step(name, noun, f"{home}:{name}", f"{home.rpartition('.')[0]}.findings:finding", **more)


def drawing(name: str, noun: str, home: str, module: str = "figures") -> Step:
    """A step that draws from a module beside `home`."""
    return Step(
        name,
        noun,
        f"{_HERE}.draw:draw",
        figures=f"{home.rpartition('.')[0]}.{module}",
        imports=_WRITERS,
    )
