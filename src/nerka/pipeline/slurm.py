"""Two things that Snakemake's Slurm executor leaves to us, before any job is submitted."""

import asyncio
import math
import re
import subprocess
from collections.abc import Iterable
from typing import Any

from nerka.errors import InputError

# The executor's polls grow further apart, up to this.
LONGEST_POLL_SECONDS = 180
# These could make good a request that is refused without them.
_OVERRIDING = ("slurm_extra", "slurm_qos", "qos", "slurm_cluster", "cluster", "clusters")


def check_submissions(jobs: Iterable[Any]) -> None:
    """Refuse a partition, account or time that cannot serve. `jobs` are each one's resources."""
    longest: dict[tuple[str, str], int] = {}
    for job in (job for job in jobs if not any(map(job.get, _OVERRIDING))):
        where = str(job.get("slurm_partition") or ""), str(job.get("slurm_account") or "")
        longest[where] = max(longest.get(where, 0), int(job.get("runtime") or 0))
    for (partition, account), minutes in longest.items():
        # Without one of these, the executor may yet find one that serves.
        given = {k: v for k, v in {"partition": partition, "account": account}.items() if v}
        options = [f"--{key}={value}" for key, value in given.items()]
        done = _ask("sbatch", "--test-only", *options, "--time=1", "--wrap", "true")
        if done.returncode and any(f"invalid {key}" in done.stderr.lower() for key in given):
            said = " ".join(done.stderr.split())
            raise InputError(f"Slurm refuses {' '.join(options)}: {said}. Check execution.slurm.")
        if minutes > (most := _most_minutes(partition)):
            raise InputError(
                f"a job asks for {minutes} minutes, and the time limit of the partition "
                f"{partition or 'that is the default'} is {most:g}, so it would never start. Give "
                "another execution.slurm.partition, or -- --set-resources RULE:runtime=MINUTES."
            )


def _most_minutes(partitions: str) -> float:
    """The longest that any of some partitions allows; or with none, the default one."""
    limits = []
    for line in _ask("sinfo", "--noheader", "--format=%P %l").stdout.splitlines():
        name, _, limit = line.partition(" ")
        if name.rstrip("*") in partitions.split(",") or (name.endswith("*") and not partitions):
            found = re.fullmatch(r"(?:(\d+)-)?(?:(\d+):)?(\d+):\d+", limit)
            days, hours, minutes = map(float, found.groups(0)) if found else (math.inf, 0, 0)
            limits.append(1440 * days + 60 * hours + minutes)
    return max(limits, default=math.inf)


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
