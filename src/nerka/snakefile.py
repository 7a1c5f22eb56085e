"""The study that a Snakefile is for: from `nerka run`, from Snakemake's config, or frozen.

The Snakefile is parsed again for every cluster job, so the study's classes are imported late.
"""

import json
import os
import re
import sys
from pathlib import Path
from typing import Any, cast

from nerka.errors import InputError
from nerka.pipeline import runner
from nerka.pipeline.plan import Plan, frozen_plan
from nerka.pipeline.results import SHARED_DISK_SECONDS, Results, live_results
from nerka.pipeline.rules import JOB, Run
from nerka.pipeline.session import Session, is_alone, plainly

__all__ = ["JOB", "open_run"]


@plainly()
def open_run(workflow: Any, config: dict[str, Any]) -> Run:
    """`config` is the Snakefile's own, which in a module is what the module was given."""
    modifier, alone = workflow.modifier, is_alone(workflow)
    out = os.path.normpath(os.path.expanduser(str(config.get("out") or _usual(workflow, config))))
    if set("{}") & set(out) and set("{}") & set(out := os.path.relpath(out)):
        raise InputError("Snakemake cannot use a folder with braces in its name. Use 'nerka run'.")

    def path(name: str) -> str:
        """With any `prefix` of the module."""
        return str(modifier.modify_path(os.path.normpath(os.path.join(out, name)), "output"))

    folder = Path(path("x")).parent
    if not workflow.is_main_process:
        os.environ.setdefault("PATH", os.defpath)  # Snakemake's scheduler fails without one.
        # In a module, the job may be one of the other workflow's, with no run of ours going on.
        live_results(folder, SHARED_DISK_SECONDS if alone else 0)
        return Run(frozen_plan(folder) or Plan({}, {}, {}, {}), out, str(folder), None)
    # Each `use rule` parses the module again, and a folder can have only one session.
    runs = vars(workflow).setdefault("nerka_runs", {})
    if known := runs.get(folder.absolute()):
        if known[0] != config:
            raise InputError(
                f"two modules with different studies would write in {folder}. Set 'out'."
            )
        return cast(Run, known[1])
    if runner.request:
        results, on_success = Results(runner.request.out, runner.request.plan), None
    else:
        results, on_success = _plan(workflow, config, folder), _print_headlines if alone else None
    run = Run(results.plan, out, str(folder), Session(workflow, results, path, on_success))
    runs[folder.absolute()] = config, run
    return run


def _layers(workflow: Any, config: dict[str, Any]) -> Any:
    from nerka.locations import DEFAULT_STUDY
    from nerka.settings.document import parse
    from nerka.settings.layers import Layers, find_study

    given, alone = workflow.config_settings, is_alone(workflow)
    # Snakemake's own merge of a file and --config could not remove an inherited key.
    files, values = (given.configfiles, dict(given.config)) if alone else ([], dict(config))
    if len(files) > 1:
        raise InputError("give one --configfile. It can name another under 'extends'.")
    values.pop("out", None)
    if base := files[0] if files else values.pop("extends", None):
        layers = Layers(find_study(base))
    else:
        layers = Layers(None if "stocks" in values and not alone else DEFAULT_STUDY)
    # Snakemake reads YAML 1.1, in which 3e6 is text.
    text = re.sub(r'"([-+]?[\d.]+[eE][-+]?\d+)"', r"\1", json.dumps(values, default=os.fspath))
    if values:
        layers.lay_over(parse(text, "--config" if alone else "the config", has_lines=False))
    return layers


def _usual(workflow: Any, config: dict[str, Any]) -> Path:
    from nerka.study.prepare import usual_folder

    return usual_folder(str(_layers(workflow, config).resolve().get("name", "study")))


def _plan(workflow: Any, config: dict[str, Any], folder: Path) -> Results:
    from nerka.study.load import study_of
    from nerka.study.prepare import downloads_due, plan_results

    study = study_of(_layers(workflow, config))
    if workflow.output_settings.dryrun and is_alone(workflow) and (due := downloads_due(study)):
        print(due, flush=True)
        sys.exit(0)
    return plan_results(study, folder)


def _print_headlines(results: Results) -> None:
    from nerka.pipeline.headlines import print_headlines
    from nerka.study.whole import Study

    print_headlines(results, Study.model_validate(results.plan.study))
