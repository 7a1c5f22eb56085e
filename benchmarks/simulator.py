"""The kernel, and the whole pipeline around it, against a scalar numba build of the same model."""

import tempfile
from functools import partial
from pathlib import Path

import dask

from benchmarks.measure import finish, in_turn, report
from benchmarks.scaling import SEASONS_A_REPLICATE, fresh_run, warm_up
from benchmarks.yardstick import annual_fishery, both_builds

TASKS = 24
FEW, MANY = 4096, 24_576


def pipeline_cost() -> float:
    """Core seconds for each further season: futures, simulation, storage, tables and report.

    It is on one core, as the kernel's time is: two busy cores of a shared machine slow each other.
    """
    with tempfile.TemporaryDirectory() as name:
        warm_up(folder := Path(name))
        few, many = (fresh_run(folder, size, cores=1).core_seconds for size in (FEW, MANY))
    return (many - few) / (MANY - FEW) / SEASONS_A_REPLICATE


def main() -> None:
    kernel, plain, seasons = both_builds()
    yardstick, ours = (time / seasons * 1e6 for time in in_turn(plain, kernel))
    report("Scalar build, a season on one core", yardstick, "us")
    report("Kernel, with its arrays made and unpacked", ours, "us")
    report("Kernel's speed over the scalar build's", yardstick / ours, "x", least=4)

    tasks = [dask.delayed(lambda: len(kernel()), pure=False)() for _ in range(TASKS)]
    on_threads = partial(dask.compute, tasks, scheduler="threads")
    one, two = in_turn(*(partial(on_threads, num_workers=cores) for cores in (1, 2)), rounds=5)
    report("Its speed on two cores over one", one / two, "x", least=1.7)
    annual, years = annual_fishery()
    report(
        "Nine stocks in an annual fishery, a year", in_turn(annual)[0] / years * 1e6, "us", most=0.3
    )

    whole = pipeline_cost() * 1e6
    report("The whole pipeline, a season", whole, "us")
    report("  what it adds, over the kernel's own time", whole / ours - 1, "x", most=1)
    report("  all of it, over the scalar build's simulation", whole / yardstick, "x", most=0.5)
    finish()


if __name__ == "__main__":
    main()
