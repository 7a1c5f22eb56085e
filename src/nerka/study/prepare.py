"""From a study to its plan and its folder, for `nerka run` and for plain `snakemake` alike."""

import os
from importlib import import_module
from pathlib import Path

from nerka.analyses import ANALYSES
from nerka.case import MAIN
from nerka.errors import note
from nerka.pipeline.folder import check_folder
from nerka.pipeline.plan import Plan
from nerka.pipeline.planning import make_plan
from nerka.pipeline.results import Results
from nerka.pipeline.sizing import check_disk, make_jobs
from nerka.settings.schema import Study
from nerka.sources import downloads_in, to_download
from nerka.tables import file_name


def plan_study(study: Study) -> Plan:
    """Read and check a study's data, and plan each analysis that it asks for."""
    return make_plan(study, [import_module(f"nerka.analyses.{name}.steps") for name in ANALYSES])


def usual_folder(name: str) -> Path:
    """Where the results of a study of this name go."""
    return Path("results", file_name(name))


def plan_results(study: Study, out: str | Path | None, *, to_run: bool = True) -> Results:
    """Plan a study, warn of what is doubtful, and check its folder. It writes nothing there."""
    folder = usual_folder(study.name) if out is None else Path(os.path.expanduser(out))
    check_folder(results := Results(folder.absolute(), plan_study(study)))
    if to_run:
        check_disk(results)
    results.plan.jobs.update(make_jobs(results.plan))
    for warning in results.plan.cases[MAIN]["warnings"]:
        note(f"Warning: {warning}")
    return results


def downloads_due(study: Study) -> str:
    """For a dry run, which downloads nothing: what must be fetched before there can be a plan."""
    names = [f"  {source.name}" for source in to_download(downloads_in(study))]
    return "\n".join(["To download, before the rest can be planned:", *names]) if names else ""
