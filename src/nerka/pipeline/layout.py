"""The names within a results folder."""

from pathlib import Path

PLAN = "plan.json"
LOGS = "logs"
PRIVATE = ".nerka"
LOCK = Path(PRIVATE, "lock")
SEALS = Path(PRIVATE, "seals")
BATCHES = Path(PRIVATE, "batches")
PICTURES = Path(PRIVATE, "pictures")
CHECKPOINTS = Path(PRIVATE, "checkpoints")
EXPLORED = Path(PRIVATE, "explored")  # a results folder of its own
# In a job's scratch folder: a byte for each result that it has made, and a sign that it is done.
TALLY, ENDED = "tally", "ended"


def scratch_of(out: Path, token: str) -> Path:
    """The folder of one run's half-written files. It exists for as long as the run lasts."""
    return out / PRIVATE / f"run-{token}"
