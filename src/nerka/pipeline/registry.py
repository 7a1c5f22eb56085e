"""The steps of the workflow. Each has a rule of its name, and a module in `steps`."""

from typing import NamedTuple


class Step(NamedTuple):
    """What the planner knows of a step."""

    noun: str  # what it makes, as a user would say it
    kept_in: str | None = None  # the folder of its results by key; None if it publishes them
    by_block: bool = False
    libraries: tuple[str, ...] = ()  # those whose version can change its numbers
    uses_dask: bool = False


_KERNEL = ("numpy", "numba")
STEPS = {
    "fit": Step("fits", "fits", libraries=("numpy", "jax", "numpyro")),
    "summarize_fits": Step("posterior files and fit tables"),
    "analyze_goals": Step("goal analysis"),
    "build_arrivals": Step("arrival library", "arrivals", libraries=("numpy",)),
    "draw_futures": Step("futures", "futures", True, ("numpy",)),
    "simulate": Step("simulation", "blocks", True, _KERNEL, uses_dask=True),
    "assemble": Step("cube"),
    "summarize": Step("tables"),
    "simulate_totals": Step("simulated totals", "totals", True, _KERNEL, uses_dask=True),
    "choose_capacity": Step("capacity choice"),
    "decide": Step("decision table"),
    "search": Step("search", "searches", False, (*_KERNEL, "pymoo"), uses_dask=True),
    "judge_search": Step("frontier", uses_dask=True),
    "simulate_grid": Step("grids", "grids", False, _KERNEL, uses_dask=True),
    "summarize_grids": Step("tables of the grids"),
    "program_dynamically": Step("dynamic programming"),
    "experiment": Step("emergency-order experiment"),
    "hindcast": Step("hindcast"),
    "compare_references": Step("comparison with the references"),
    "trace_season": Step("example season"),
    "draw_fits": Step("figures of the fits"),
    "draw_cube": Step("figures of the distributions"),
    "draw_results": Step("figures of the results"),
    "report": Step("report and workbook"),
}
KEPT_IN = {name: step.kept_in for name, step in STEPS.items() if step.kept_in}
