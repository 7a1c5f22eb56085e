"""The names within a results folder."""

from pathlib import Path

PLAN = "plan.json"
LOGS = "logs"
PRIVATE = ".nerka"
LOCK = Path(PRIVATE, "lock")
PICTURES = Path(PRIVATE, "pictures")
CHECKPOINTS = Path(PRIVATE, "checkpoints")
# Holds the path of the frozen plan, for Snakemake and its cluster jobs.
PLAN_VARIABLE = "NERKA_PLAN"


def scratch_of(out: Path, token: str) -> Path:
    """The folder of one run's receipts and half-written files."""
    return out / PRIVATE / f"run-{token}"
