"""What `nerka run` does around Snakemake, for when `snakemake` itself is the command."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from nerka.errors import InputError, RunError
from nerka.pipeline import folder
from nerka.pipeline.console import note
from nerka.pipeline.layout import PLAN, PLAN_VARIABLE
from nerka.pipeline.locking import lock
from nerka.pipeline.prepare import downloads_due, find_work, plan_results, start
from nerka.pipeline.sizing import check_disk
from nerka.report.console import print_headlines
from nerka.study.load import load_study


@contextmanager
def _plainly() -> Iterator[None]:
    """Stop with an error's message alone: Snakemake would wrap it in a traceback."""
    try:
        yield
    except (InputError, RunError) as error:
        note(f"Error: {error}")
        sys.stdout.flush()
        os._exit(2 if isinstance(error, InputError) else 1)


class Standalone:
    """Plans the study of `--configfile`, with `--config` as its overrides."""

    @_plainly()
    def __init__(self, workflow: Any) -> None:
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
        self.results, self._held = plan_results(study, out and str(out)), ExitStack()
        if set("{}") & set(os.path.relpath(self.results.out)):
            raise InputError(
                "Snakemake cannot use a folder with braces in its name. Use 'nerka run'."
            )
        check_disk(self.results)
        self.found = find_work(self.results)
        note("\n".join(self.found.describe()))

    @_plainly()
    def start(self) -> None:
        """Take the folder and freeze the plan."""
        self._held.enter_context(lock(self.results.out))
        self._held.callback(folder.finish, self.results)
        start(self.found)
        os.environ[PLAN_VARIABLE] = str(self.results.out / PLAN)  # for cluster jobs

    @_plainly()
    def finish(self, *, succeeded: bool) -> None:
        """Let the folder go, and print the results."""
        self._held.close()
        if succeeded:
            print_headlines(self.results)
