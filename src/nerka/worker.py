"""Doing one job, and making ready to do many."""

import json
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from typing import NoReturn

import psutil

from nerka.errors import InputError, RunError, disk_trouble
from nerka.keys import code_key
from nerka.pipeline.describe import name_of
from nerka.pipeline.failures import FAILURE
from nerka.pipeline.layout import ENDED
from nerka.pipeline.locking import quit_with_run
from nerka.pipeline.preloading import COMPILE_APART, KERNEL, is_compiled
from nerka.pipeline.results import SHARED_DISK_SECONDS, live_results
from nerka.pipeline.store import write_atomically
from nerka.pipeline.work import Context, Failures, Work, carrying_on
from nerka.study.whole import Study

_WARM = "nerka.simulation.warming:compile_kernel"


def do_job(out: Path, name: str, key: str, threads: int) -> list[str]:
    """Make those of a job's results that are not whole. Returns a sentence for each failure."""
    results = live_results(out, SHARED_DISK_SECONDS)
    if results is None or (job := results.plan.jobs.get(name)) is None or job.key != key:
        raise RunError(f"this job belongs to no run that is going on in {out}.")
    plan, step = results.plan, results.plan.steps[job.step]
    quit_with_run(out, plan.token)
    os.environ.update(plan.environment)
    if code_key(step.run) != plan.products[job.items[0].key].basis["nerka's code"]:
        raise RunError("nerka's code has changed since the run began, or differs on this machine.")
    (scratch := results.scratch / name).mkdir(exist_ok=True)
    context = Context(results, Study, scratch, threads)
    works = [Work(context, item) for item in job.items]
    for work in works:
        work.inputs()
    pending, failures = [work for work in works if results.fault(work.item)], Failures()
    if pending and step.in_bulk:
        failures = resolve_name(step.run)(pending)
    for work in () if step.in_bulk else pending:
        with carrying_on(failures, work.item.key):
            resolve_name(step.run)(work)
    if failures:
        return [f"the {name_of(plan, key)} failed: {why}" for key, why in failures.items()]
    if step.kept_in and not step.file:
        folders = [work.folder.relative_to(out).as_posix() for work in works]
        write_atomically(out / job.outputs[0], json.dumps(folders, indent=1), scratch)
    (scratch / ENDED).touch()
    return []


def main(arguments: list[str]) -> int:
    """Run a job. Each failure is a line in its log, and in Snakemake's if that is descriptor 3."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Compiled code would not notice Ctrl-C.
    folder, name, key, threads = arguments
    try:
        failures = do_job(Path(folder).absolute(), name, key, int(threads))
    except (InputError, RunError, OSError) as error:
        cause = disk_trouble(error) if isinstance(error, OSError) else error
        failures = [f"the job {name.partition('-')[0]} failed: {cause}"]
    said = "".join(f"{FAILURE}{name}: {' '.join(text.split())}\n" for text in failures)
    for descriptor in (3, 2) if said else ():
        with suppress(OSError):  # The disk may be too full for the log.
            os.write(descriptor, said.encode())
    with suppress(OSError):
        sys.stdout.flush()
    return bool(failures)


def preparations(to_load: list[str]) -> Iterator[None]:
    """Load what `pipeline.preloading` lists, a step's modules at a time."""
    Study.model_rebuild()
    compiling = 0
    for names in to_load:
        for name in names.split():
            with suppress(Exception):  # The job that needs it will say what is wrong.
                if name not in (KERNEL, COMPILE_APART):
                    import_module(name)
                elif is_compiled(KERNEL):
                    resolve_name(_WARM)()
                elif name == COMPILE_APART:
                    compiling = os.fork() or _compile_and_exit()
        yield
    while compiling and psutil.pid_exists(compiling):
        time.sleep(0.05)
        yield
    with suppress(Exception):
        if compiling and is_compiled(KERNEL):
            resolve_name(_WARM)()


def _compile_and_exit() -> NoReturn:
    def end_with_run() -> None:
        os.read(0, 1)
        os._exit(0)

    with suppress(BaseException):
        os.nice(5)  # Nothing needs it until the fits end, so it fills the gaps that they leave.
        threading.Thread(target=end_with_run, daemon=True).start()
        resolve_name(_WARM)()
    os._exit(0)
