"""Snakemake as the child of `nerka run`, and what the two say to each other.

It is started at once, so that its imports overlap with the reading of the study.
"""

import os
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from nerka.interpreter import collect_seldom
from nerka.pipeline.plan import Plan

if TYPE_CHECKING:
    from multiprocessing.connection import Connection


class Request(NamedTuple):
    """What to carry out."""

    arguments: list[str]  # Snakemake's
    out: Path
    plan: Plan
    forks: str  # the address of a process that is making ready to fork the jobs, if there is one


class Joined(NamedTuple):
    """Snakemake was asked to make results, and not to look at them."""


class Begun(NamedTuple):
    """Something is due, and the plan is frozen."""

    description: str
    scratch: Path
    counts: dict[str, int]  # by job that is due: the results that it may make
    latency_seconds: float


request: Request | None = None
_parent: "Connection | None" = None


def tell(message: Joined | Begun | Exception | str) -> bool:
    """Pass a message to `nerka run`. Returns False if Snakemake was started some other way."""
    if _parent:
        _parent.send(message)
    return _parent is not None


def owner() -> int:
    """The process that the user started."""
    return os.getppid() if _parent else os.getpid()


def serve(descriptor: int) -> None:
    """Wait for a request, and carry it out. This process ends with its parent."""
    global request, _parent
    collect_seldom()
    from multiprocessing.connection import Connection

    from snakemake.cli import main
    from snakemake.settings.types import SharedFSUsage

    _parent = parent = Connection(descriptor)
    request = asked = parent.recv()

    def watch() -> None:
        with suppress(EOFError, OSError):
            parent.recv()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    # A shared source cache would be in the home folder, which may be read-only.
    shared = [use.item_to_choice() for use in SharedFSUsage if use != SharedFSUsage.SOURCE_CACHE]
    sys.argv = ["snakemake", "--shared-fs-usage", *shared, *asked.arguments]
    try:
        main()
    finally:  # Its scheduler leaves a timer, which would hold the exit up for a second.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
