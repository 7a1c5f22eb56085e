"""The Snakefile's view of a run. It is parsed again for every cluster job, so it imports little."""

import gc
import json
import math
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nerka.pipeline.layout import LOGS, PLAN, PLAN_VARIABLE, scratch_of
from nerka.pipeline.locking import quit_with_run

if TYPE_CHECKING:
    from nerka.pipeline.standalone import Standalone

START_MINUTES = 10


class Run:
    """The plan that `nerka run` froze; or, under plain `snakemake`, one made here."""

    def __init__(self, workflow: Any) -> None:
        self._own: Standalone | None = None
        if frozen := os.environ.get(PLAN_VARIABLE):
            out, plan = Path(frozen).parent, json.loads(Path(frozen).read_bytes())
            if workflow.is_main_process:
                quit_with_run(out, plan["token"])
        else:
            from nerka.pipeline import standalone

            self._own = standalone.Standalone(workflow)
            out, plan = self._own.results.out, self._own.results.plan.model_dump()
        self._jobs: dict[str, dict[str, Any]] = plan["jobs"]
        self._slurm = plan["cases"][""]["study"]["execution"]["slurm"]
        # Relative paths keep the braces and spaces of the folders above out of Snakemake's way.
        out = Path(os.path.relpath(out.resolve()))
        self.plan_file, self.logs = str(out / PLAN), str(out / LOGS)
        self.receipts = str(scratch_of(out, plan["token"]))

    def start(self) -> None:
        """Before the first job. A dry run never comes here, and so writes nothing."""
        if self._own:
            self._own.start()

    def finish(self, *, succeeded: bool) -> None:
        """After the last job."""
        if self._own:
            self._own.finish(succeeded=succeeded)
        gc.freeze()  # Collecting Snakemake's many modules at exit would take most of a second.

    def all_receipts(self) -> list[str]:
        """The receipt of every job that is due; with none, the plan that is already carried out."""
        receipts = [f"{self.receipts}/{name}" for name in self._jobs]
        # A rule with no input always runs, which is what lets `start` remove dropped files.
        return receipts if receipts or (self._own and self._own.found.dropped) else [self.plan_file]

    def receipt(self, step: str) -> str:
        """The pattern of a step's receipts."""
        return f"{self.receipts}/{{job,{step}-[0-9]+}}"

    def earlier_jobs(self, wildcards: Any) -> list[str]:
        """The receipts for which a job waits."""
        return [f"{self.receipts}/{name}" for name in self._jobs[wildcards.job]["after"]]

    def cores(self, wildcards: Any) -> int:
        """The most cores that a job can use. Snakemake lowers it to what there is."""
        return int(self._jobs[wildcards.job]["cores"])

    @property
    def resources(self) -> dict[str, Any]:
        """Memory and minutes by a job's size, growing with each try; and where to submit."""

        def mem_mb(wildcards: Any, threads: int, attempt: int) -> int:
            job = self._jobs[wildcards.job]
            return int((job["base_mb"] + threads * job["mb_per_core"]) * (1 + attempt) / 2)

        def runtime(wildcards: Any, threads: int, attempt: int) -> int:
            minutes = float(self._jobs[wildcards.job]["core_minutes"]) / math.sqrt(threads)
            return attempt * math.ceil(START_MINUTES + minutes)

        where = {f"slurm_{key}": value for key, value in self._slurm.items() if value}
        return {"mem_mb": mem_mb, "runtime": runtime} | where
