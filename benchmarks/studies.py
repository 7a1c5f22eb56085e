"""The goal analysis and the other bundled studies, from nothing compiled, on two cores.

It reads the folder named by NERKA_PUBLIC_DATA. An argument names a folder to keep the results in.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.measure import Cost, finish, nerka, report

SPEEL = ("--column", "escapement=w", "--column", "catch=h.b")


def cold(folder: Path, out: str, *arguments: object) -> Cost:
    """A command with no results and no compiled code to reuse."""
    for made in ("cache", out):
        shutil.rmtree(folder / made, ignore_errors=True)
    return nerka(folder, *arguments, "--out", out)


def goals(folder: Path, tables: Path) -> None:
    for file, model, options, most in (
        ("coghill_sr.csv", "ricker", (), 30),
        ("chilkoot_sr.csv", "ricker-ar1", (), 30),
        ("speel_run.csv", "state-space", SPEEL, 120),
    ):
        cost = cold(folder, model, "goal", tables / file, "--model", model, *options)
        report(f"nerka goal, {model}", cost.seconds, "s", most=most)
        warnings = pd.read_csv(folder / model / "tables" / "fit_diagnostics.csv")["warning"]
        report("  fits that did not converge", warnings.count(), "", most=0)


def companions(folder: Path) -> None:
    for study, most in (
        ("emergency-order-2015", 30),
        ("harvest-policies-2006", 300),
        ("bristol-bay-today", 120),
        ("bristol-bay-backtest", 600),
    ):
        cost = cold(folder, study, "run", study, "--cores", 2)
        report(study, cost.seconds, "s", most=most)
        report("  its largest process", cost.gigabytes, "GB", most=2)


def search(folder: Path) -> None:
    study = "bristol-bay-search"
    report(study, cold(folder, study, "run", study, "--cores", 2).seconds, "s", most=600)
    again = ("--out", "another-seed", "--set", "seed=77", "--set", "report=false")
    nerka(folder, "run", folder / study / "recommended.yaml", *again)
    table = pd.read_csv(folder / "another-seed" / "tables" / "policy_comparison.csv")
    found = table.query("policy == 'recommended' and baseline == 'proposed_seg'")
    found = found.set_index("quantity")
    gain = 100 * found["difference"] / found["baseline_mean"]
    report("  under another seed, more ex-vessel revenue", gain["exvessel_revenue"], "%", least=3)
    report("  and more low years", gain["catch_under_15000000"], "%", most=0)


def main() -> None:
    if "NERKA_PUBLIC_DATA" not in os.environ:
        sys.exit("Set NERKA_PUBLIC_DATA: see docs/development.md.")
    public = Path(os.environ["NERKA_PUBLIC_DATA"]).absolute()
    os.environ["NERKA_DATA_MIRROR"] = str(public / "bristol-bay")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(sys.argv[1] if sys.argv[1:] else name).absolute()
        folder.mkdir(exist_ok=True)
        goals(folder, public / "user-files")
        companions(folder)
        search(folder)
    finish()


if __name__ == "__main__":
    main()
