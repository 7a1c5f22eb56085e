"""Timing, memory and verdicts, for every benchmark."""

import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

GIGABYTE = 1e9
_missed: list[str] = []


class Cost(NamedTuple):
    seconds: float
    core_seconds: float
    gigabytes: float  # the peak of the largest process


def fastest(work: Callable[[], object], repeats: int = 5) -> float:
    """The least time of several calls, after one that is not timed."""
    times = []
    for _ in range(repeats + 1):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times[1:])


def in_turn(*works: Callable[[], object], rounds: int = 30) -> list[float]:
    """The median time of each, called by turns so that all meet the same load."""
    times = [[fastest(work, 1) for work in works] for _ in range(rounds)]
    return [statistics.median(own) for own in zip(*times, strict=True)]


@contextmanager
def confined(cores: int) -> Iterator[None]:
    """Keep this thread, and all that it starts, to some cores. `--cores` limits only the jobs."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    usual = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(usual)[:cores])
    try:
        yield
    finally:
        os.sched_setaffinity(0, usual)


@contextmanager
def meanwhile(work: Callable[[], object], first: Callable[[], object]) -> Iterator[list[float]]:
    """The core seconds of some work, timed twice a second, so that it meets the same load."""
    times, ended = list[float](), threading.Event()

    def sample() -> None:
        while not ended.wait(0.5):
            first()
            work()
            began = time.thread_time()
            work()
            times.append(time.thread_time() - began)

    (thread := threading.Thread(target=sample)).start()
    try:
        yield times
    finally:
        ended.set()
        thread.join()


def nerka(folder: Path, *arguments: object) -> Cost:
    """Run the command in a folder, which has its own cache of compiled code."""
    command = [sys.executable, "-m", "nerka", *map(str, arguments)]
    environment = os.environ | {"NERKA_CACHE": str(folder / "cache")}
    with tempfile.TemporaryFile("w+") as log:
        began = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - began, status
        if status:
            log.seek(0)
            sys.exit(log.read())
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, peak / GIGABYTE)


def report(
    what: str, value: float, unit: str, *, most: float | None = None, least: float | None = None
) -> None:
    """Print a figure, and its target if it has one."""
    target = ""
    if most is not None or least is not None:
        met = (most is None or value <= most) and (least is None or value >= least)
        bound = f"at most {most:g}" if most is not None else f"at least {least:g}"
        target = f"({bound}: {'met' if met else 'MISSED'})"
        _missed.extend([] if met else [what])
    print(f"{what:<58} {value:8.2f} {unit:<6} {target}".rstrip(), flush=True)


def finish() -> None:
    """Exit with an error if any target was missed."""
    sys.exit(f"Missed: {'; '.join(_missed)}" if _missed else 0)
