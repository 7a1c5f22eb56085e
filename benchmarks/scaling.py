"""The default study at 500 to 50,000 replicates. It needs 7 GB of temporary disk.

With the argument `large`, it is 50,000 and 500,000 replicates with no cube.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import GIGABYTE, Cost, confined, finish, nerka, report

SEASONS_A_REPLICATE = 100 * 5


def fresh_run(folder: Path, replicates: int, *more: str, cores: int = 2) -> Cost:
    """All but the fits, whose cost does not depend on the replicates."""
    for made in ("futures", "blocks", "tallies", "merged", "picks", "cube.zarr"):
        shutil.rmtree(folder / "out" / made, ignore_errors=True)
    os.sync()  # or this run would wait for the last one's blocks to be written
    settings = (f"--set={setting}" for setting in (f"replicates={replicates}", *more))
    with confined(cores):
        return nerka(folder, "run", "--out", "out", "--cores", cores, *settings)


def warm_up(folder: Path) -> None:
    """Fit, and compile all that a large run uses."""
    fresh_run(folder, 4200)


def with_cube(folder: Path) -> None:
    costs = {replicates: fresh_run(folder, replicates) for replicates in (500, 5000, 50_000)}
    for replicates, cost in costs.items():
        report(f"{replicates:,} replicates", cost.seconds, "s")
        report("  its largest process", cost.gigabytes, "GB", most=1)
    for fewer in (500, 5000):
        growth = costs[10 * fewer].seconds / costs[fewer].seconds
        report(f"Time for ten times the work, from {fewer:,}", growth, "x", most=10)
    one, two, again = (fresh_run(folder, 50_000, cores=cores).seconds for cores in (1, 2, 1))
    speed = (one + again) / (two + costs[50_000].seconds)  # by turns, to meet the same load
    report("Speed of 50,000 on two cores over one", speed, "x", least=1.7)


def without_cube(folder: Path) -> None:
    costs = {size: fresh_run(folder, size, "cube=false") for size in (50_000, 500_000)}
    for replicates, cost in costs.items():
        report(f"{replicates:,} replicates, with no cube", cost.seconds, "s")
        report("  its largest process", cost.gigabytes, "GB", most=1)
    growth = costs[500_000].seconds / costs[50_000].seconds
    report("Time for ten times the work", growth, "x", most=11)
    disk = sum(file.stat().st_blocks * 512 for file in (folder / "out").rglob("*"))
    report("Its folder", disk / GIGABYTE, "GB", most=5)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        warm_up(folder := Path(name))
        (without_cube if sys.argv[1:] == ["large"] else with_cube)(folder)
    finish()


if __name__ == "__main__":
    main()
