"""The default study at 500, 5,000 and 50,000 replicates. It needs 6 GB of temporary disk."""

import shutil
import tempfile
from pathlib import Path

from benchmarks.measure import Cost, finish, nerka, report

SEASONS_A_REPLICATE = 100 * 5


def fresh_run(folder: Path, replicates: int, cores: int = 2) -> Cost:
    """All but the fits, whose cost does not depend on the replicates."""
    for made in ("futures", "blocks"):
        shutil.rmtree(folder / "out" / made, ignore_errors=True)
    return nerka(
        folder, "run", "--out", "out", "--cores", cores, "--set", f"replicates={replicates}"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        fresh_run(folder, 1)
        costs = {replicates: fresh_run(folder, replicates) for replicates in (500, 5000, 50_000)}
        for replicates, cost in costs.items():
            report(f"{replicates:,} replicates", cost.seconds, "s")
            report("  its largest process", cost.gigabytes, "GB", most=2)
        for fewer in (500, 5000):
            growth = costs[10 * fewer].seconds / costs[fewer].seconds
            report(f"Time for ten times the work, from {fewer:,}", growth, "x", most=10)
        added = costs[50_000].core_seconds - costs[5000].core_seconds
        report(
            "Core time for each further season", added / 45_000 / SEASONS_A_REPLICATE * 1e6, "us"
        )
    finish()


if __name__ == "__main__":
    main()
