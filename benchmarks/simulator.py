"""The kernel, and the whole pipeline around it, against a scalar numba build of the same model."""

import tempfile
from pathlib import Path

import dask

from benchmarks.measure import fastest, finish, report
from benchmarks.scaling import SEASONS_A_REPLICATE, fresh_run
from benchmarks.yardstick import both_builds

TASKS = 24
FEW, MANY = 2000, 22_000


def pipeline_cost() -> float:
    """Core seconds for each further season: futures, simulation, storage, tables and report."""
    with tempfile.TemporaryDirectory() as name:
        fresh_run(Path(name), 1)
        few, many = (fresh_run(Path(name), size).core_seconds for size in (FEW, MANY))
    return (many - few) / (MANY - FEW) / SEASONS_A_REPLICATE


def main() -> None:
    kernel, plain, seasons = both_builds()
    yardstick, ours = (fastest(build, 15) / seasons * 1e6 for build in (plain, kernel))
    report("Scalar build, a season on one core", yardstick, "us")
    report("Kernel, with its arrays made and unpacked", ours, "us")
    report("Kernel's speed over the scalar build's", yardstick / ours, "x", least=3)

    tasks = [dask.delayed(lambda: len(kernel()), pure=False)() for _ in range(TASKS)]
    one, two = (
        fastest(lambda cores=cores: dask.compute(tasks, scheduler="threads", num_workers=cores))
        for cores in (1, 2)
    )
    report("Its speed on two cores over one", one / two, "x", least=1.7)

    added = pipeline_cost() * 1e6 - ours
    report("What the pipeline adds to a season", added, "us")
    report("  as a share of the scalar build's simulation", added / yardstick, "x", most=1)
    finish()


if __name__ == "__main__":
    main()
