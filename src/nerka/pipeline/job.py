"""What every Snakemake rule runs: `python -m nerka.pipeline.job PLAN JOB THREADS RECEIPT`."""

import gc
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from nerka.errors import InputError, RunError
from nerka.keys import content_key, source_key
from nerka.pipeline.context import Context
from nerka.pipeline.locking import quit_with_run
from nerka.pipeline.plan import Results, read_plan

FAILURE = "nerka: "


def do_job(plan_file: Path, name: str, threads: int, receipt: Path) -> None:
    """Make a job's missing items, then its receipt."""
    results = Results(plan_file.absolute().parent, read_plan(plan_file))
    if receipt.parent.name != results.scratch.name:
        raise RunError("this job belongs to an earlier run.")
    quit_with_run(results.out, results.plan.token)
    job = results.plan.jobs[name]
    module = f"nerka.pipeline.steps.{job.step}"
    if (
        content_key(source_key(module))
        != results.plan.products[job.items[0].key].basis["nerka's code"]
    ):
        raise RunError("nerka's code has changed since the run began, or differs on this machine.")
    import_module(module).run(Context(results, name, threads))
    receipt.touch()


def main() -> None:
    """Run a job. A failure that the user can mend ends with one line, which `nerka run` shows."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Compiled code would not notice Ctrl-C.
    gc.set_threshold(200_000)  # Imports make many objects and little garbage.
    plan_file, name, threads, receipt = sys.argv[1:]
    try:
        do_job(Path(plan_file), name, int(threads), Path(receipt))
    except (InputError, RunError, OverflowError, OSError) as error:
        with suppress(OSError):  # The disk may be too full even for this.
            print(FAILURE + " ".join(str(error).split()), file=sys.stderr, flush=True)
        os._exit(1)
    sys.stdout.flush()
    os._exit(0)  # All is on the disk, and unloading the libraries would take a fifth of a second.


if __name__ == "__main__":
    main()
