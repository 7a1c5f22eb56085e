"""From a study to the jobs that are due, for `nerka run` and for plain `snakemake` alike."""

import os
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from nerka.case import MAIN
from nerka.errors import InputError
from nerka.inputs.read import read_inputs
from nerka.pipeline.console import note
from nerka.pipeline.fetch import fetch_sources
from nerka.pipeline.folder import begin, check_folder
from nerka.pipeline.layout import PLAN, PRIVATE
from nerka.pipeline.plan import Results, read_plan
from nerka.pipeline.planning import make_plan
from nerka.pipeline.registry import STEPS
from nerka.pipeline.scheduler import check_scheduler
from nerka.pipeline.sizing import make_jobs
from nerka.pipeline.survey import Survey, survey
from nerka.settings.schema import Study
from nerka.sources import downloads_in, to_download
from nerka.tables import file_name


def plan_results(study: Study, out: str | Path | None) -> Results:
    """Read and check a study's data and its folder, and plan the study. It writes nothing there."""
    folder = (
        Path("results", file_name(study.name)) if out is None else Path(os.path.expanduser(out))
    )
    check_folder(folder.absolute())
    fetch_sources(study)
    cases = read_inputs(study)
    for warning in cases[MAIN].warnings:
        note(f"Warning: {warning}")
    return Results(folder.absolute(), make_plan(cases))


def results_to_keep(study: Study, out: Path | None, *, named: bool) -> Results:
    """What `clean` must leave: the study's results, or with none `named` the last run's."""
    results = plan_results(study, out)
    with suppress(OSError, ValidationError):
        if (last := read_plan(results.out / PLAN)).study.name != study.name:
            if named:
                raise InputError(
                    f"{results.out} holds the study '{last.study.name}', not '{study.name}'. "
                    "Name that one."
                )
            return Results(results.out, last)
    return results


def downloads_due(study: Study) -> str:
    """For a dry run, which downloads nothing: what must be fetched before there can be a plan."""
    names = [f"  {source.name}" for source in to_download(downloads_in(study))]
    return "\n".join(["To download, before the rest can be planned:", *names]) if names else ""


def find_work(results: Results) -> Survey:
    """Say what is reused and what is due, and give the plan its jobs. It writes nothing."""
    found = survey(results)
    results.plan.jobs = make_jobs(results.plan, list(found.to_make))
    return found


def start(found: Survey) -> None:
    """Make the last checks and freeze the plan. The caller holds the folder's lock."""
    results = found.results
    if any(STEPS[job.step].uses_dask for job in results.plan.jobs.values()):
        check_scheduler(results.plan.study.execution, results.out / PRIVATE)
    begin(results, found.to_make)
