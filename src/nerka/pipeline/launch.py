"""Running a study: planning it, and watching Snakemake carry the plan out."""

import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from nerka.errors import InputError, RunError
from nerka.locations import BUNDLE, cache_folder
from nerka.pipeline.console import note, progress
from nerka.pipeline.folder import finish
from nerka.pipeline.job import FAILURE
from nerka.pipeline.layout import LOGS, PLAN, PLAN_VARIABLE
from nerka.pipeline.locking import lock
from nerka.pipeline.plan import Results
from nerka.pipeline.prepare import find_work, plan_results, start
from nerka.pipeline.sizing import check_disk
from nerka.pipeline.survey import Survey
from nerka.settings.schema import Study
from nerka.study.load import load_study

PROFILES = BUNDLE / "workflow" / "profiles"
KEPT = "Finished work is kept, and the same command carries on from it."


def run(
    study: Study | str | Path | None = None,
    *,
    out: str | Path | None = None,
    cores: int | None = None,
    profile: str | None = None,
) -> Path:
    """Run a study through the workflow, as `nerka run` does, and return its results folder.

    Raises `InputError` before any work if the study is wrong, and `RunError` if a job fails.
    """
    results = plan_results(study if isinstance(study, Study) else load_study(study), out)
    carry_out(results, cores=cores, profile=profile)
    return results.out


def carry_out(
    results: Results, *, cores: int | None, profile: str | None, extra: Sequence[str] = ()
) -> None:
    """Make whatever a plan's folder lacks. `extra` are further arguments for Snakemake."""
    command = _command(results, cores, profile or "local") + list(extra)
    check_disk(results)
    with lock(results.out):
        found = find_work(results)
        note("\n".join(found.describe()))
        if not (found.to_make or found.dropped):
            return
        try:
            start(found)
            if found.to_make:
                _watch(command, found, quietly=not extra)
        except OSError as error:
            raise RunError(f"cannot write in {results.out}: {error.strerror}. {KEPT}") from None
        finally:
            finish(results)


def _command(results: Results, cores: int | None, profile: str) -> list[str]:
    if cores is not None and cores < 1:
        raise InputError(f"--cores is {cores}. Give at least 1.")
    if profile in os.listdir(PROFILES):
        location = str(PROFILES / profile)
    else:
        location = str(Path(profile).absolute()) if Path(profile).exists() else profile
    if profile == "slurm" and not shutil.which("sbatch"):
        raise InputError("--profile slurm needs Slurm's sbatch, which is not on the PATH.")
    command = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(BUNDLE / "Snakefile")]
    command += ["--directory", str(results.out), "--profile", location]
    if cores:
        command += ["--max-threads" if profile == "slurm" else "--cores", str(cores)]
    # The folder's own lock stands in for Snakemake's, which outlives a killed run.
    return [*command, "--nolock", "--drop-metadata"]


def _watch(command: list[str], found: Survey, *, quietly: bool) -> None:
    results = found.results
    environment = os.environ | {
        PLAN_VARIABLE: str(results.out / PLAN),
        "NERKA_CACHE": str(cache_folder()),
    }
    for name in results.plan.jobs:
        (results.out / LOGS / f"{name}.log").unlink(missing_ok=True)
    with (results.out / LOGS / "snakemake.log").open("w") as log, progress(found) as refresh:
        output = log if quietly else None
        child = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, env=environment
        )
        try:
            import_module("pandas")  # The headlines will need it, and now is when a core is idle.
            while child.poll() is None:
                with suppress(subprocess.TimeoutExpired):
                    child.wait(0.3)
                refresh()
        finally:
            _stop(child)
    if child.returncode:
        raise RunError(f"{_failure(results)}\n{KEPT}")


def _stop(child: "subprocess.Popen[bytes]") -> None:
    """Let Snakemake cancel its jobs. Ctrl-C at a terminal has told it already; a signal has not."""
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
                if "nerka.pipeline.job" in job.cmdline():
                    job.terminate()
    with suppress(subprocess.TimeoutExpired):
        child.wait(30)
    child.kill()
    child.wait()


def _failure(results: Results) -> str:
    """What went wrong, from the log of the first job that began and did not end."""
    full = " The disk is full." if shutil.disk_usage(results.out).free < 1e6 else ""
    for name in results.plan.jobs:
        log = results.out / LOGS / f"{name}.log"
        if log.exists() and not (results.scratch / name).exists():
            lines = log.read_text(errors="replace").strip().splitlines()
            said = [line.removeprefix(FAILURE) for line in lines if line.startswith(FAILURE)]
            reason = (said or lines or ["it was killed, perhaps for want of memory."])[-1]
            return f"the job {name} failed: {reason}{full}\nIts log is {log}."
    log = results.out / LOGS / "snakemake.log"
    tail = "\n".join(log.read_text(errors="replace").strip().splitlines()[-8:])
    return f"Snakemake failed.{full}" + (f" The end of {log}:\n{tail}" if tail else "")
