"""The Snakefile's view of a run."""

import json
import math
import os
import sys
from pathlib import Path
from typing import IO, Any, NoReturn

from nerka.errors import InputError, RunError
from nerka.pipeline import folder
from nerka.pipeline.console import note
from nerka.pipeline.launch import PLAN_VARIABLE
from nerka.pipeline.plan import PLAN, Job, Results, read_plan
from nerka.pipeline.prepare import downloads_due, find_work, plan_results, start
from nerka.pipeline.sizing import check_disk
from nerka.pipeline.survey import Survey
from nerka.report.console import print_headlines
from nerka.study.load import load_study

START_MINUTES = 10


class Run:
    """The plan that `nerka run` froze; or, under plain `snakemake`, one made here."""

    def __init__(self, workflow: Any) -> None:
        self._own: Survey | None = None
        self._lock: IO[str] | None = None
        if frozen := os.environ.get(PLAN_VARIABLE):
            self.results = Results(Path(frozen).parent, read_plan(Path(frozen)))
            if workflow.is_main_process:
                folder.quit_with_run(self.results)
        else:
            try:
                self._own = self._plan(workflow)
            except (InputError, RunError) as error:
                _refuse(error)
            self.results = self._own.results
        # Relative paths keep the braces and spaces of the folders above out of Snakemake's way.
        out = Path(os.path.relpath(self.results.out.resolve()))
        self.plan_file = str(out / PLAN)
        self.receipts = str(out / self.results.scratch.relative_to(self.results.out))
        self.logs = str(out / folder.LOGS)

    @staticmethod
    def _plan(workflow: Any) -> Survey:
        # Snakemake's own merge of the configuration could not remove an inherited key.
        files = workflow.config_settings.configfiles
        if len(files) > 1:
            raise InputError("give one --configfile. It can name another under 'extends'.")
        settings = dict(workflow.config_settings.config)
        out = settings.pop("out", None)
        overrides = [f"{key}={json.dumps(value)}" for key, value in settings.items()]
        study = load_study(files[0] if files else None, overrides=overrides)
        if workflow.output_settings.dryrun and (due := downloads_due(study)):
            print(due, flush=True)
            os._exit(0)
        results = plan_results(study, out and str(out))
        if set("{}") & set(os.path.relpath(results.out)):
            raise InputError(
                "Snakemake cannot use a folder with braces in its name. Use 'nerka run'."
            )
        check_disk(results)
        found = find_work(results)
        note("\n".join(found.describe()))
        return found

    def start(self) -> None:
        """Before the first job. A dry run never comes here, and so writes nothing."""
        if self._own:
            try:
                self._lock = folder.lock(self.results.out)
                start(self._own)
            except (InputError, RunError) as error:
                _refuse(error)
            os.environ[PLAN_VARIABLE] = str(self.results.out / PLAN)  # for cluster jobs

    def finish(self, *, succeeded: bool) -> None:
        """After the last job."""
        if self._own and self._lock:
            folder.finish(self.results)
            try:
                if succeeded:
                    print_headlines(self.results)
            except RunError as error:
                _refuse(error)
            self._lock.close()

    def all_receipts(self) -> list[str]:
        """The receipt of every job that is due; with none, the plan that is already carried out."""
        receipts = [f"{self.receipts}/{name}" for name in self.results.plan.jobs]
        # A rule with no input always runs, which is what lets `start` remove dropped files.
        return receipts if receipts or (self._own and self._own.dropped) else [self.plan_file]

    def receipt(self, step: str) -> str:
        """The pattern of a step's receipts."""
        return f"{self.receipts}/{{job,{step}-[0-9]+}}"

    def earlier_jobs(self, wildcards: Any) -> list[str]:
        """The receipts for which a job waits."""
        return [f"{self.receipts}/{name}" for name in self._job(wildcards).after]

    def cores(self, wildcards: Any) -> int:
        """The most cores that a job can use. Snakemake lowers it to what there is."""
        return self._job(wildcards).cores

    @property
    def resources(self) -> dict[str, Any]:
        """Memory and minutes by a job's size, growing with each try; and where to submit."""

        def mem_mb(wildcards: Any, threads: int, attempt: int) -> int:
            job = self._job(wildcards)
            return round((job.base_mb + threads * job.mb_per_core) * (1 + attempt) / 2)

        def runtime(wildcards: Any, threads: int, attempt: int) -> int:
            return attempt * math.ceil(
                START_MINUTES + self._job(wildcards).core_minutes / math.sqrt(threads)
            )

        slurm = self.results.plan.study.execution.slurm.model_dump(exclude_none=True)
        return {"mem_mb": mem_mb, "runtime": runtime} | {f"slurm_{k}": v for k, v in slurm.items()}

    def _job(self, wildcards: Any) -> Job:
        return self.results.plan.jobs[wildcards.job]


def _refuse(error: Exception) -> NoReturn:
    """Stop with the message alone: Snakemake would wrap an exception in a traceback."""
    note(f"Error: {error}")
    sys.stdout.flush()
    os._exit(2 if isinstance(error, InputError) else 1)
