"""The commands that take a study."""

from pathlib import Path
from typing import Annotated

import typer

from nerka.errors import InputError

StudyName = Annotated[
    str | None,
    typer.Argument(
        metavar="[STUDY]",
        help="A study file, or a bundled study's name. Default: the default study.",
        show_default=False,
    ),
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The results folder. Default: results/<the study's name>."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key, as in replicates=2000."),
]


def run(
    context: typer.Context,
    study: StudyName = None,
    out: Out = None,
    cores: Annotated[
        str | None,
        typer.Option(metavar="N", help="Cores to use; on Slurm, for each job. Default: all."),
    ] = None,
    settings: Settings = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", "-n", help="Say what would be computed, and why.")
    ] = False,
    profile: Annotated[
        str | None, typer.Option(metavar="P", help="local, slurm, or a Snakemake profile.")
    ] = None,
) -> None:
    """Run a study, computing only what has changed. Arguments after -- go to Snakemake."""
    from nerka.pipeline.launch import carry_out
    from nerka.pipeline.prepare import downloads_due, find_work, plan_results
    from nerka.pipeline.sizing import check_disk
    from nerka.report.console import print_headlines
    from nerka.study.load import load_study

    if cores not in (None, "all") and not cores.isdecimal():
        raise InputError(f"--cores is '{cores}'. Give a whole number, or all.")
    loaded = load_study(study, overrides=settings or ())
    dry_run = dry_run or bool({"-n", "--dry-run", "--dryrun"} & set(context.obj))
    if dry_run and (due := downloads_due(loaded)):
        print(due)
        return
    results = plan_results(loaded, out)
    if dry_run:
        check_disk(results)
        print("\n".join(find_work(results).describe()))
        return
    count = None if cores in (None, "all") else int(cores)
    carry_out(results, cores=count, profile=profile, extra=context.obj)
    print_headlines(results)


def check(study: StudyName = None, settings: Settings = None) -> None:
    """Validate a study and its data, and say how each table was read."""
    from nerka.case import MAIN
    from nerka.inputs.read import read_inputs
    from nerka.pipeline.console import note
    from nerka.pipeline.planning import make_plan
    from nerka.pipeline.sizing import readable, total_bytes
    from nerka.study.load import load_study

    loaded = load_study(study, overrides=settings or ())
    cases = read_inputs(loaded)
    case = cases[MAIN]
    note("\n".join(case.notes + [f"Warning: {warning}" for warning in case.warnings]))
    print(
        f"{loaded.name} is valid. Stocks: {len(loaded.stocks)}. Policies: {len(loaded.policies)}. "
        f"Replicates: {loaded.replicates:,}. Years: {case.first_year}-"
        f"{case.first_year + loaded.years - 1}. "
        f"Disk: about {readable(total_bytes(make_plan(cases)))}."
    )


def clean(study: StudyName = None, out: Out = None, settings: Settings = None) -> None:
    """Delete the blocks, futures and fits that a study no longer uses."""
    from nerka.pipeline import folder
    from nerka.pipeline.locking import lock
    from nerka.pipeline.prepare import results_to_keep
    from nerka.pipeline.sizing import readable
    from nerka.study.load import load_study

    results = results_to_keep(load_study(study, overrides=settings or ()), out, named=bool(study))
    if not folder.is_ours(results.out):
        print(f"There is nothing to clean: nerka has not run in {results.out}.")
        return
    with lock(results.out):
        count, freed = folder.clean(results)
    print(f"Stale results deleted from {results.out}: {count}. Space freed: {readable(freed)}.")


def studies() -> None:
    """List the bundled studies."""
    from nerka.locations import bundled_studies
    from nerka.settings.layers import Layers

    files = bundled_studies()
    for name, file in files.items():
        print(f"{name:{max(map(len, files))}}  {Layers(file).resolve()['description']}")
