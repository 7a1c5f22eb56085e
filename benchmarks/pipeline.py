"""The default study from the command line, on two cores: a first run, and reruns."""

import tempfile
from pathlib import Path

from benchmarks.measure import finish, nerka, report


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, run = Path(name), ("run", "--cores", 2)
        first = nerka(folder, *run)
        report("First run, with nothing compiled", first.seconds, "s", most=30)
        report("Its largest process", first.gigabytes, "GB", most=1)
        report("Rerun with nothing changed", nerka(folder, *run).seconds, "s", most=3)
        changed = nerka(folder, *run, "--set", "policies.beg.goals.Egegik=3e6")
        report("Rerun with one policy changed", changed.seconds, "s", most=7)
        page = next(folder.glob("results/*/report.html"))
        report("The report's size", page.stat().st_size / 1e6, "MB", most=10)
        reseeded = ("--set", "seed=1", "--out")
        bare = nerka(folder, *run, *reseeded, "bare", "--set", "report=false")
        whole = nerka(folder, *run, *reseeded, "whole")
        report("What the report adds to a run", whole.seconds - bare.seconds, "s", most=20)
        report("nerka --help", nerka(folder, "--help").seconds, "s", most=0.5)
    finish()


if __name__ == "__main__":
    main()
