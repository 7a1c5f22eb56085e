"""A plan's jobs as the inputs, outputs and resources of Snakemake's rules."""

import math
import os
import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.io import flag

from nerka.pipeline.plan import Job, Plan
from nerka.pipeline.results import published, published_steps
from nerka.pipeline.session import Session

START_MINUTES = 10
_NAMED_BY_STUDY = ("tables/", "figures/", "posterior/")
# -P keeps a user's own .py files from shadowing a library.
JOB = (
    f"OPENBLAS_NUM_THREADS=1 {shlex.quote(sys.executable).replace('{', '{{').replace('}', '}}')}"
    " -P -m nerka.job {params.job:q} {threads} 3>&2 > {log:q} 2>&1"
)
ByJob = Callable[[Any], list[Any]]  # from a job's wildcards


class Run:
    """A study's run. `out` is its folder as the rules name it, and `folder` as it really is.

    Only Snakemake's main process has a session.
    """

    def __init__(self, plan: Plan, out: str, folder: str, session: Session | None) -> None:
        self.plan, self.folder, self.session, self._out = plan, folder, session, out
        self.steps = _Steps(self)

    def out(self, name: str) -> str:
        """A path in the results folder."""
        return os.path.normpath(os.path.join(self._out, name))

    def settings(self, wildcards: Any = None) -> list[str]:
        """The input of a job that needs only the study. It is no file: see `plan.json`."""
        if self.session:
            self.session.join()
        return []

    def leftovers(self) -> list[str]:
        """Files that an earlier study published, and that this one does not make."""
        folder = Path(self.folder)
        steps = published_steps(folder) if self.session else []
        own = {name for job in self.plan.jobs.values() for name in job.outputs}
        files = {name for step in steps for name in published(folder, step).checksums()} - own
        return [self.out(name) for name in sorted(files) if name.startswith(_NAMED_BY_STUDY)]

    def refuse(self, wildcards: Any) -> list[str]:
        """An input that no job can have."""
        raise WorkflowError("The study no longer makes that file. It is left from an earlier one.")

    def drawings(self) -> list[str]:
        """The steps that draw figures."""
        return [name for name, step in self.plan.steps.items() if step.figures]

    def everything(self) -> list[str]:
        """Every job's outputs."""
        return [self.out(name) for job in self.plan.jobs.values() for name in job.outputs]


class _Steps:
    def __init__(self, run: Run) -> None:
        self._run = run

    def __getattr__(self, name: str) -> "Step":
        return Step(self._run, name)

    __getitem__ = __getattr__


class Step:
    """One rule's jobs: one with no wildcard, or one for each `{key}`."""

    def __init__(self, run: Run, name: str) -> None:
        self._run, self._plan, self._name = run, run.plan, name

    @property
    def title(self) -> str:
        """What it makes."""
        return self._plan.steps[self._name].noun.capitalize()

    def reads(self, part: str) -> ByJob:
        """What a job needs from one part of the folder, such as 'fits' or 'tables'."""

        def inputs(wildcards: Any) -> list[Any]:
            run, plan = self._run, self._plan
            run.settings()
            names = [
                name
                for job in map(plan.jobs.__getitem__, self._job(wildcards)[1].after)
                for name in job.outputs
                if part == (plan.steps[job.step].kept_in or name.partition("/")[0])
            ]
            if run.session is None:
                return [run.out(name) for name in names]
            return [flag(run.out(n), "ancient", run.session.ancient_unless_due(n)) for n in names]

        return inputs

    def writes(self, part: str, suffix: str = "") -> list[str]:
        """What the study has it publish in one part of the folder."""
        outputs = self._plan.jobs[self._name].outputs if self._name in self._plan.jobs else []
        own = (name for name in outputs if name.startswith(f"{part}/") and name.endswith(suffix))
        return [self._run.out(name) for name in own]

    def job(self, wildcards: Any) -> list[str]:
        """What `nerka.job` is to be told: the folder, and the job's name and key."""
        name, job = self._job(wildcards)
        return [self._run.folder, name, job.key]

    def threads(self, wildcards: Any) -> int:
        """The most cores that a job can use. Snakemake lowers it to what there is."""
        return self._job(wildcards)[1].cores

    @property
    def resources(self) -> dict[str, Any]:
        """Memory and minutes by a job's size, growing with each try; and where to submit."""

        def mem_mb(wildcards: Any, threads: int, attempt: int) -> int:
            job = self._job(wildcards)[1]
            first = self._plan.steps[job.step].base_mb + threads * job.mb_per_core
            return int(first * (1 + attempt) / 2)

        def runtime(wildcards: Any, threads: int, attempt: int) -> int:
            minutes = self._job(wildcards)[1].core_minutes / math.sqrt(threads)
            return attempt * math.ceil(START_MINUTES + minutes)

        slurm = self._plan.study["execution"]["slurm"] if self._plan.cases else {}
        where = {f"slurm_{key}": value for key, value in slurm.items() if value}
        return {"mem_mb": mem_mb, "runtime": runtime} | where

    def _job(self, wildcards: Any) -> tuple[str, Job]:
        name = "-".join([self._name, *wildcards])
        if name not in self._plan.jobs:
            raise WorkflowError(f"The study does not ask for {name}.")
        return name, self._plan.jobs[name]
