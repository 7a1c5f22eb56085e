"""The kernel, and the whole pipeline around it, against a scalar numba build of the same model."""

import statistics
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import dask
import numpy as np

from benchmarks.measure import confined, finish, in_turn, meanwhile, report
from benchmarks.scaling import SEASONS_A_REPLICATE, fresh_run, warm_up
from benchmarks.yardstick import annual_fishery, both_builds

TASKS = 24
FEW, MANY, ROUNDS = 8192, 32_768, 3
IN_HAND_BYTES = 200_000_000  # more than a run writes in a second


def pipeline_cost(
    folder: Path, kernel: Callable[[], object], seasons: int, *, in_hand: bool
) -> float:
    """A further season's futures, simulation, storage, tables and report, over the kernel's time.

    A run and the kernel take turns on one core, for a shared machine's speed soon changes.

    Some virtual machines give their free memory back to the host, and are slow to fetch it for
    the cache of any new file. With `in_hand` it is fetched beforehand, as a real machine's is.
    """

    def cost(replicates: int) -> float:
        fetch = partial(np.ones, in_hand * IN_HAND_BYTES, np.uint8)
        with confined(1), meanwhile(kernel, first=fetch) as times:
            run = fresh_run(folder, replicates, cores=1)
        return run.core_seconds / statistics.mean(times) * seasons

    further = (cost(MANY) - cost(FEW) for _ in range(ROUNDS))
    return statistics.median(further) / (MANY - FEW) / SEASONS_A_REPLICATE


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

    with tempfile.TemporaryDirectory() as name:
        warm_up(folder := Path(name))
        for in_hand, words in (
            (False, "a season"),
            (True, "with the memory for its files in hand"),
        ):
            whole = pipeline_cost(folder, kernel, seasons, in_hand=in_hand) * ours
            report(f"The whole pipeline, {words}", whole, "us")
            report("  what it adds, over the kernel's own time", whole / ours - 1, "x", most=1)
            report(
                "  all of it, over the scalar build's simulation", whole / yardstick, "x", most=0.5
            )
    finish()


if __name__ == "__main__":
    main()
