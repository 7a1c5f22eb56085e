"""A run's progress, on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from nerka.errors import note
from nerka.pipeline.layout import ENDED, TALLY
from nerka.pipeline.plan import Plan
from nerka.pipeline.runner import Begun


@contextmanager
def progress(plan: Plan) -> Iterator[Callable[..., None]]:
    """A bar for each step on a terminal, and elsewhere a line as each step ends.

    It gives a function that looks for newly finished work, at two files of each running job.
    """
    began, ended, shown = time.monotonic(), set[str](), dict[str, int]()
    bars: Any = None
    tasks: dict[str, Any] = {}

    def refresh(run: Begun | None, *, all_ended: bool = False) -> None:
        nonlocal bars
        if run is None:
            return
        steps = {name: plan.jobs[name].step for name in run.counts}
        if bars is None:
            bars = stack.enter_context(_bars())
            for step in dict.fromkeys(steps.values()):
                if total := sum(n for name, n in run.counts.items() if steps[name] == step):
                    tasks[step] = bars.add_task(plan.steps[step].noun, total=total)
        for name, count in run.counts.items():
            if name in ended or not ended >= steps.keys() & plan.jobs[name].after:
                continue
            step, made = steps[name], 0
            if all_ended or (run.scratch / name / ENDED).exists():
                made = count
                ended.add(name)
            elif not bars.disable:
                with suppress(OSError):
                    made = min((run.scratch / name / TALLY).stat().st_size, count)
            if step in tasks:
                bars.advance(tasks[step], made - shown.get(name, 0))
                if (
                    bars.disable
                    and name in ended
                    and ended >= {n for n in steps if steps[n] == step}
                ):
                    note(f"[{time.monotonic() - began:5.1f} s] made the {plan.steps[step].noun}")
            shown[name] = made

    with ExitStack() as stack:
        yield refresh


def _bars() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress

    console = Console(stderr=True)
    columns = ("{task.description}", BarColumn(), MofNCompleteColumn())
    return Progress(*columns, console=console, disable=not console.is_terminal)
