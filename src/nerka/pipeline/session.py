"""nerka's part in one Snakemake process. All that it asks of Snakemake's objects is here.

Snakemake decides what is due. It is told two things that it cannot see: that an output which
exists is not whole, or is of another key; and that time stamps do not count.
"""

import atexit
import gc
import os
import secrets
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from nerka.errors import InputError, RunError, disk_trouble, note
from nerka.locations import BUNDLE
from nerka.pipeline import folder, runner, slurm
from nerka.pipeline.describe import describe, reasons
from nerka.pipeline.forking import ADDRESS
from nerka.pipeline.layout import PRIVATE
from nerka.pipeline.locking import lock
from nerka.pipeline.preloading import environment_of, forks_for
from nerka.pipeline.results import Results


@contextmanager
def plainly() -> Iterator[None]:
    """Stop with an error's message alone: Snakemake would wrap it in a traceback."""
    try:
        yield
    except (InputError, RunError) as error:
        if not runner.tell(error):
            note(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)


def is_alone(workflow: Any) -> bool:
    """Whether nerka is the whole workflow, and not a part of someone else's."""
    return Path(workflow.main_snakefile).resolve() == BUNDLE / "Snakefile"


class Session:
    """`path` gives Snakemake's name for a file of the folder."""

    def __init__(
        self,
        workflow: Any,
        results: Results,
        path: Callable[[str], str],
        on_success: Callable[[Results], None] | None = None,
    ) -> None:
        self.workflow, self.results, self.path = workflow, results, path
        self._on_success, self._held = on_success, ExitStack()
        self._forced_files: set[str] | None = None

    def join(self) -> None:
        """Called as each job enters the graph. It changes no file.

        A module's `onstart` is never run, so this is the one place that every use passes through.
        """
        if self._forced_files is not None:
            return
        workflow, results, dag = self.workflow, self.results, self.workflow.dag
        self._forced_files = set(dag.forcefiles)
        for job in results.plan.jobs.values():
            there = [self.path(name) for name in job.outputs if (results.out / name).exists()]
            if there and any(map(results.fault, job.items)):
                dag.forcefiles.update(there)
        if alone := is_alone(workflow):
            # The folder's lock and seals stand in for Snakemake's own, which outlive a killed run.
            workflow.persistence.lock = workflow.persistence.noop
            dag.ignore_incomplete = True
            atexit.register(gc.freeze)  # Collecting its many modules would take most of a second.
        if workflow.executor_plugin is None and dag.forcefiles != self._forced_files:
            note(f"Warning: some results in {results.out} are of another study, or damaged.")
        if workflow.dryrun and alone:
            atexit.register(self._describe_dry_run)
        elif workflow.executor_plugin and not (workflow.dryrun or workflow.touch):
            workflow.execution_settings.keep_going |= alone
            runner.tell(runner.Joined())
            self._add_hooks()

    def ancient_unless_due(self, name: str) -> object:
        """A value for an input's `ancient` flag.

        A plain `ancient` would ignore the time stamp, but also that the file is to be made again.
        """
        file, dag = self.path(name), self.workflow.dag

        class Flag:
            def __bool__(self) -> bool:
                return not any(file in job.output for job in dag.needrun_jobs(False))

        return Flag()

    def _add_hooks(self) -> None:
        workflow = self.workflow

        def before(theirs: Callable[[Any], None], ours: Callable[[], None]) -> Any:
            def hook(log: Any) -> None:
                ours()
                theirs(log)

            return hook

        atexit.register(self._held.close)
        workflow.onsuccess(before(workflow._onsuccess, self._succeed))
        workflow.onerror(before(workflow._onerror, self._held.close))
        if workflow.scheduler or workflow.execution_settings.no_hooks:
            self._begin(regardless=True)  # After a checkpoint, the workflow has started already.
        else:
            workflow.onstart(before(workflow._onstart, self._begin))

    def _due(self) -> tuple[dict[str, Any], set[str]]:
        """Snakemake's jobs that are due, by our names; and those that the user forced."""
        dag = self.workflow.dag
        makers = {file: job for job in dag.needrun_jobs(False) for file in job.output}
        firsts = {name: self.path(job.outputs[0]) for name, job in self.results.plan.jobs.items()}
        due = {name: makers[file] for name, file in firsts.items() if file in makers}
        return due, {
            name
            for name, job in due.items()
            if job.rule in dag.forcerules or set(job.output) & (self._forced_files or set())
        }

    def _describe_dry_run(self) -> None:
        if self.workflow.scheduler is not None:
            text = describe(self.results, reasons(self.results, *self._due()))
            if not runner.tell(text):
                note(text)

    @plainly()
    def _begin(self, *, regardless: bool = False) -> None:
        workflow, results, (due, forced) = self.workflow, self.results, self._due()
        out, plan, alone = results.out, results.plan, is_alone(workflow)
        if not (due or alone or regardless):
            return
        self._held.enter_context(lock(out, runner.owner()))
        remote = "://" in plan.study["execution"]["scheduler"]
        if remote and any(plan.steps[plan.jobs[name].step].uses_dask for name in due):
            from nerka.pipeline.scheduler import check_scheduler

            check_scheduler(plan.study["execution"], out / PRIVATE)
        if workflow.executor_plugin.name == "slurm" and workflow.scheduler:
            slurm.check_submissions(job.resources for job in due.values() if not job.is_local)
            slurm.keep_sight_of_jobs(workflow.executor_settings, workflow.scheduler._executor)
        to_make = reasons(results, due, forced)
        text = describe(results, to_make)
        results.plan = plan._replace(
            token=secrets.token_hex(6),
            environment=environment_of(results),
            latency_seconds=workflow.execution_settings.latency_wait,
        )
        if alone:  # Snakemake needs a cache of its own in each Slurm job.
            os.environ.update(results.plan.environment)
        self._held.callback(folder.finish, results)
        try:
            folder.begin(results, due, forced)
        except OSError as error:
            raise RunError(f"cannot write in {out}: {disk_trouble(error)}") from None
        if due and alone and workflow.local_exec:
            ready = runner.request and runner.request.forks
            os.environ[ADDRESS] = ready or self._held.enter_context(
                forks_for(results, due, workflow.cores)
            )
        counts = {name: sum(item in to_make for item in plan.jobs[name].items) for name in due}
        if not runner.tell(
            runner.Begun(text, results.scratch, counts, results.plan.latency_seconds)
        ):
            note(text)

    @plainly()
    def _succeed(self) -> None:
        self._held.close()
        if self._on_success:
            self._on_success(self.results)
