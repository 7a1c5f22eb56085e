"""Why a run failed, from what its jobs, Slurm and Snakemake said."""

import os
import re
import tempfile
from contextlib import suppress
from pathlib import Path

from nerka.errors import disk_trouble, listing
from nerka.pipeline.layout import LOGS
from nerka.pipeline.results import Results
from nerka.pipeline.runner import Begun

FAILURE = "nerka: "  # then the job's name, a colon and a sentence
_MORE = "Give it more, as with -- --set-resources {step}"
_STATES = {
    "TIMEOUT": f"it reached its time limit. {_MORE}:runtime=MINUTES",
    "OUT_OF_MEMORY": f"it ran out of memory. {_MORE}:mem_mb=MEGABYTES",
    "DEADLINE": "it could not end before its deadline",
    "CANCELLED": "it was cancelled",
    "NODE_FAIL": "its node failed",
    "BOOT_FAIL": "its node failed to start",
}
_REFUSED = r"(?s)(?:The error message was '|failed with exception: )(.*?)(?:'\.\n|\n *jobid:)"


def explain_failure(results: Results, begun: Begun | None, said: str) -> str:
    """A paragraph for each job that failed, from `said`, which is Snakemake's standard error."""
    plan, out = results.plan, results.out
    # Each try of a job has its own account, and the last one counts.
    accounts = {
        found[1]: account
        for account in said.split("Error in rule ")[1:]
        if (found := re.search(rf"log: {LOGS}/(\S+)\.log", account)) and found[1] in plan.jobs
    }
    failed = [n for n in accounts if not all((out / f).exists() for f in plan.jobs[n].outputs)]
    trouble = _disk(out) if begun else ""
    if not failed:
        tail = "\n".join(said.strip().splitlines()[-8:])
        return f"cannot write in {out}: {trouble}" if trouble else f"Snakemake failed:\n{tail}"
    lines: list[str] = []
    for name in failed:
        step, log, text = plan.steps[plan.jobs[name].step], out / LOGS / f"{name}.log", ""
        with suppress(OSError):
            text = log.read_text(errors="replace").strip()
        if not (own := re.findall(rf"^{FAILURE}{name}: (.*)", text or said, re.MULTILINE)):
            cause = _by_slurm(accounts[name], step.name) or trouble or _by_log(log, text)
            own = [f"the job for the {step.noun} failed: {cause.rstrip('.')}."]
        # A step's jobs often fail alike, and then the first one's log will do.
        if news := [line for line in dict.fromkeys(own) if line not in lines]:
            lines += news + [f"Its log is {log}."] * bool(text)
    waiting = set[str]()
    for name, job in plan.jobs.items():
        waiting |= {name} if {*failed, *waiting} & set(job.after) else set()
    nouns = [plan.steps[step].noun for step in plan.published() if step in waiting]
    return "\n".join([*lines, *[f"So these were not made: {listing(nouns)}."] * bool(nouns)])


def _by_slurm(account: str, step: str) -> str:
    if found := re.search(_REFUSED, account):
        return f"Slurm refused it: {' '.join(found[1].split())}"
    found = re.search(r"SLURM status is: '(\w+)", account)
    return _STATES.get(found[1], "").format(step=step) if found else ""


def _by_log(log: Path, text: str) -> str:
    """For a job that did not live to say why it failed."""
    if not log.exists():
        return f"it never started. {log.with_name('snakemake.log')} says why"
    if "Traceback" in text:
        return text.splitlines()[-1]
    return "it was killed, perhaps for want of memory"


def _disk(out: Path) -> str:
    """Why a folder cannot be written in. Its free space would not show a quota."""
    try:
        with tempfile.TemporaryFile(dir=out, buffering=0) as probe:
            for _ in range(16):
                probe.write(os.urandom(4096))
            os.fsync(probe.fileno())
    except OSError as error:
        return disk_trouble(error)
    return ""
