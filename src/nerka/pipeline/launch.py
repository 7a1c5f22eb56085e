"""Having Snakemake carry out a plan, and watching it do so."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress
from importlib import import_module
from itertools import pairwise
from multiprocessing import Pipe
from pathlib import Path
from typing import Any, Self

from nerka.errors import InputError, RunError, disk_trouble, note
from nerka.locations import BUNDLE
from nerka.pipeline.describe import UP_TO_DATE
from nerka.pipeline.failures import explain_failure
from nerka.pipeline.layout import LOGS
from nerka.pipeline.plan import Item
from nerka.pipeline.preloading import forks_for, unmade
from nerka.pipeline.progress import progress
from nerka.pipeline.results import Results
from nerka.pipeline.runner import Begun, Joined, Request

PROFILES = BUNDLE / "workflow" / "profiles"
_OURS = {
    **dict.fromkeys(
        ("-C", "--config", "--configfile", "--configfiles"), "Use --set, before the --."
    ),
    **dict.fromkeys(("-d", "--directory"), "Use --out, before the --."),
    **dict.fromkeys(("-s", "--snakefile"), "For a workflow of your own, run snakemake."),
}
KEPT = "Finished work is kept, and the same command carries on from it."


class Snakemake:
    """One Snakemake process, for one `carry_out` or `foresee`. `extra` are its further arguments.

    With those, what it prints is shown.
    """

    def __init__(self, cores: int | None, profile: str | None, extra: Sequence[str] = ()) -> None:
        self._options, self._extra = _options(cores, profile or "local", extra), extra
        self._said: list[str] = []
        is_plain = profile in (None, "local") and not extra
        self._local_cores = (cores or os.cpu_count() or 1) if is_plain else 0

    def __enter__(self) -> Self:
        self._pipe, theirs = Pipe()
        serve = f"from nerka.pipeline.runner import serve; serve({theirs.fileno()})"
        with theirs:
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-c", serve],
                stdin=subprocess.DEVNULL,
                stdout=None if self._extra else subprocess.DEVNULL,
                stderr=subprocess.PIPE,  # not a file, for the disk may be what has failed
                pass_fds=[theirs.fileno()],
                errors="replace",
            )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._child.kill()
        self._child.wait()
        self._pipe.close()

    def foresee(self, results: Results) -> str:
        """What a run would compute. Snakemake looks through links, so that it writes nothing."""
        with tempfile.TemporaryDirectory() as view:
            for name in {*os.listdir(results.out)} - {".snakemake"} if results.out.is_dir() else ():
                Path(view, name).symlink_to(results.out / name)
            said = [text for text in self._messages(results, view, "", "--dry-run") if text]
        if self._child.returncode:
            raise RunError(explain_failure(results, None, "".join(self._said)))
        return "\n".join(said)

    def carry_out(self, results: Results, only: Sequence[Item] = ()) -> bool:
        """Make every published result, or `only` some items. Returns whether they are whole."""
        try:
            results.out.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=results.out).close()
        except OSError as error:
            raise InputError(f"cannot write in {results.out}: {disk_trouble(error)}") from None
        joined, begun = False, None
        jobs = {n: job for n, job in results.plan.jobs.items() if {*only} & {*job.items}}
        targets = [output for job in jobs.values() for output in job.outputs]
        due = [n for n in unmade(results) if n in jobs or not only] if self._local_cores else []
        with (
            forks_for(results, due, self._local_cores) if due else nullcontext("") as forks,
            progress(results.plan) as refresh,
        ):
            for message in self._messages(results, str(results.out), forks, *targets):
                if isinstance(message, Joined):
                    joined = True
                elif isinstance(message, Begun):
                    begun = message
                    note(message.description)
                elif message:
                    note(message)
                refresh(begun)
            refresh(begun, all_ended=not self._child.returncode)
        said = "".join(self._said)
        if begun:
            with suppress(OSError):
                (results.out / LOGS / "snakemake.log").write_text(said, encoding="utf-8")
        if self._child.returncode:
            raise RunError(f"{explain_failure(results, begun, said)}\n{KEPT}")
        if not joined:
            return False
        if not begun:
            note(UP_TO_DATE)
        items = [*only] or [Item(product.key) for product in results.plan.published().values()]
        if self._extra:  # which may have asked for only some
            return not results.lost(items, 0)
        if lost := results.lost(items, begun.latency_seconds if begun else 0):
            step = results.plan.steps[results.plan.products[lost.key].step]
            raise RunError(
                f"the {step.noun} was lost during the run: {results.fault(lost)}. {KEPT}"
            )
        return True

    def _messages(self, results: Results, directory: str, forks: str, *more: str) -> Iterator[Any]:
        """What the child tells us until it ends, and None whenever it has been silent a while."""
        # Keys cover all that the other triggers would, and more.
        arguments = ["--config", "out=.", "--rerun-triggers", "mtime", *self._options]
        arguments += ["--snakefile", str(BUNDLE / "Snakefile"), "--directory", directory, *more]
        try:
            with suppress(EOFError, ConnectionError):
                self._pipe.send(
                    Request([*arguments, *self._extra], results.out, results.plan, forks)
                )
                import_module("pandas")  # The headlines will need it, and now a core is idle.
                while True:
                    message = self._pipe.recv() if self._pipe.poll(0.3) else None
                    if isinstance(message, Exception):
                        self._child.wait()
                        raise message
                    yield message
            self._child.wait()
            self._reader.join(5)
        finally:
            _stop(self._child)

    def _read(self) -> None:
        assert self._child.stderr is not None
        with self._child.stderr as lines:
            for line in lines:
                self._said.append(line)
                if self._extra:
                    print(line, end="", file=sys.stderr, flush=True)


def _options(cores: int | None, profile: str, extra: Sequence[str]) -> list[str]:
    if cores is not None and cores < 1:
        raise InputError(f"--cores is {cores}. Give at least 1.")
    if profile == "slurm" and not shutil.which("sbatch"):
        raise InputError("--profile slurm needs Slurm's sbatch, which is not on the PATH.")
    words = [word for argument in extra for word in argument.split("=", argument[:2] == "--")]
    for flag, value in pairwise([*words, "-"]):
        if instead := _OURS.get(flag if flag[:2] == "--" else flag[:2]):
            raise InputError(f"nerka gives Snakemake {flag} itself. {instead}")
        if flag == "--report" and (value[:1] == "-" or Path(value) == Path("report.html")):
            raise InputError("that would replace nerka's own page. Give --report snakemake.html.")
    if profile in os.listdir(PROFILES):
        profile = str(PROFILES / profile)
    elif Path(profile).exists():
        profile = str(Path(profile).absolute())
    # On a cluster --cores alone would not raise a profile's limit for each job.
    limits = ["--cores", str(cores), "--max-threads", str(cores)] if cores else []
    return ["--profile", profile, *limits]


def _stop(child: "subprocess.Popen[str]") -> None:
    """Let Snakemake cancel its jobs. A signal has told it already; an error here has not."""
    if child.poll() is not None:
        return
    import psutil

    with suppress(subprocess.TimeoutExpired):
        child.wait(1)
        return
    with suppress(psutil.Error):
        jobs = psutil.Process(child.pid).children(recursive=True)
        child.send_signal(signal.SIGINT)
        for job in jobs:
            with suppress(psutil.Error):
                if "nerka.job" in job.cmdline():
                    job.terminate()
    with suppress(subprocess.TimeoutExpired):
        child.wait(30)
    child.kill()
    child.wait()
