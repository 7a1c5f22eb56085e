"""From a study to the jobs that are due, for `nerka run` and for plain `snakemake` alike."""

from pathlib import Path

from nerka.inputs import read_inputs
from nerka.pipeline.console import note
from nerka.pipeline.files import file_name
from nerka.pipeline.folder import begin, check_folder
from nerka.pipeline.plan import PRIVATE, Results
from nerka.pipeline.planning import make_plan
from nerka.pipeline.scheduler import check_scheduler
from nerka.pipeline.sizing import make_jobs
from nerka.pipeline.survey import Survey, survey
from nerka.study.schema import Study


def plan_results(study: Study, out: str | Path | None) -> Results:
    """Read and check a study's data and its folder, and plan the study. It writes nothing."""
    folder = Path("results", file_name(study.name)) if out is None else Path(out).expanduser()
    inputs = read_inputs(study)
    check_folder(folder.absolute())
    for warning in inputs.warnings:
        note(f"Warning: {warning}")
    return Results(folder.absolute(), make_plan(study, inputs))


def find_work(results: Results) -> Survey:
    """Say what is reused and what is due, and give the plan its jobs. It writes nothing."""
    found = survey(results)
    results.plan.jobs = make_jobs(results.plan, list(found.to_make))
    return found


def start(found: Survey) -> None:
    """Make the last checks and freeze the plan. The caller holds the folder's lock."""
    results = found.results
    if any(job.step == "simulate" for job in results.plan.jobs.values()):
        check_scheduler(results.plan.study.execution, results.out / PRIVATE)
    begin(results, found.to_make)
