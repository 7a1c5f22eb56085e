"""Progress and notes, which go to standard error."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from nerka.pipeline.registry import STEPS
from nerka.pipeline.survey import Survey


def note(text: str) -> None:
    """Tell the user something that is not a result."""
    print(text, file=sys.stderr, flush=True)


@contextmanager
def progress(found: Survey) -> Iterator[Callable[[], None]]:
    """A bar for each step on a terminal, and elsewhere a line as each step ends.

    It gives a function that looks for newly finished work.
    """
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress

    results, began = found.results, time.monotonic()
    jobs = dict(results.plan.jobs)
    seals = {name: [results.place(i).seal_file for i in job.items] for name, job in jobs.items()}
    totals = Counter(results.plan.products[item.key].step for item in found.to_make)
    console = Console(stderr=True)
    columns = ("{task.description}", BarColumn(), MofNCompleteColumn())
    with Progress(*columns, console=console, disable=not console.is_terminal) as bars:
        tasks = {
            step: bars.add_task(STEPS[step].noun, total=total) for step, total in totals.items()
        }

        def refresh() -> None:
            for name, job in list(jobs.items()):
                if any(earlier in jobs for earlier in job.after):
                    continue
                ended = (results.scratch / name).exists()
                waiting = [] if ended else [seal for seal in seals[name] if not seal.exists()]
                bars.advance(tasks[job.step], len(seals[name]) - len(waiting))
                seals[name] = waiting
                if ended:
                    del jobs[name]
                    if bars.disable and all(other.step != job.step for other in jobs.values()):
                        note(f"[{time.monotonic() - began:5.1f} s] made the {STEPS[job.step].noun}")

        yield refresh
