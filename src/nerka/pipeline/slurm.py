"""Two things that Snakemake's Slurm executor leaves to us, before any job is submitted."""

import asyncio
import re
import subprocess
from collections.abc import Iterable
from typing import Any

from nerka.errors import InputError

# The executor's polls grow further apart, up to this.
LONGEST_POLL_SECONDS = 180
_OPTIONS = {"slurm_partition": "--partition", "slurm_account": "--account", "runtime": "--time"}
# These could make good a request that is refused without them.
_OVERRIDING = ("slurm_extra", "slurm_qos", "qos", "slurm_cluster", "cluster", "clusters")


def check_submissions(jobs: Iterable[Any]) -> None:
    """Refuse a partition, account or time that Slurm would. `jobs` are each one's resources."""
    requests = {
        tuple(f"{flag}={job.get(key)}" for key, flag in _OPTIONS.items() if job.get(key))
        for job in jobs
        if not any(map(job.get, _OVERRIDING))
    }
    for options in sorted(requests):
        done = _ask("sbatch", "--test-only", *options, "--wrap", "true")
        said = " ".join(done.stderr.split())
        # Without a partition or an account, the executor may yet find one that serves.
        given = [o[2:].partition("=")[0].replace("time", "time limit") for o in options]
        if done.returncode and re.search(f"(?i)invalid ({'|'.join(given)})|time limit is", said):
            raise InputError(
                f"Slurm refuses a job with {' '.join(options)}: {said.rstrip('.')}. Check "
                "execution.slurm, and the profile's resources."
            )


def keep_sight_of_jobs(settings: Any, executor: Any) -> None:
    """squeue forgets a job MinJobAge after it ends, and the executor would wait for it for ever."""
    found = re.search(r"MinJobAge\s*=\s*(\d+)", _ask("scontrol", "show", "config").stdout)
    age = int(found[1]) if found else 0
    if settings.status_command != "squeue" or not 0 < age <= 1.5 * LONGEST_POLL_SECONDS:
        return
    if _ask("sacct", "--noheader", "--starttime", "now").returncode == 0:
        settings.status_command = "sacct"
        return
    # With a longer first wait than this, the executor turns to sacct even without accounting.
    settings.init_seconds_before_status_checks = min(
        settings.init_seconds_before_status_checks, age // 3
    )
    executor.sleep = lambda: asyncio.sleep(
        min(max(executor.next_seconds_between_status_checks, 1), age / 3)
    )


def _ask(*command: str) -> "subprocess.CompletedProcess[str]":
    try:
        return subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))
