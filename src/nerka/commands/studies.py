"""The commands that take a study."""

from pathlib import Path
from typing import Annotated

import typer

from nerka.errors import InputError, note
from nerka.interpreter import collect_seldom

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
    collect_seldom()
    from nerka.pipeline.launch import Snakemake

    if cores not in (None, "all") and not cores.isdecimal():
        raise InputError(f"--cores is '{cores}'. Give a whole number, or all.")
    extra = [word for word in context.obj if word not in ("-n", "--dry-run", "--dryrun")]
    dry_run = dry_run or extra != context.obj
    count = None if cores in (None, "all") else int(cores)
    with Snakemake(count, None if dry_run else profile, extra) as snakemake:
        from nerka.study.load import load_study
        from nerka.study.prepare import downloads_due, plan_results

        loaded = load_study(study, overrides=settings or ())
        if dry_run:
            print(downloads_due(loaded) or snakemake.foresee(plan_results(loaded, out)))
        elif snakemake.carry_out(results := plan_results(loaded, out)):
            from nerka.pipeline.headlines import print_headlines

            print_headlines(results, loaded)


def explore(
    study: StudyName = None,
    out: Out = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="Default: any that is free.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
) -> None:
    """Move a policy's goals or rule on a local page, and see the result at once."""
    from nerka.explorer.start import explore

    explore(study, out, port, open_browser=not no_browser)


def check(study: StudyName = None, settings: Settings = None) -> None:
    """Validate a study and its data, and say how each table was read."""
    from nerka.case import MAIN
    from nerka.pipeline.sizing import readable, total_bytes
    from nerka.study.load import load_study
    from nerka.study.prepare import plan_study

    plan = plan_study(loaded := load_study(study, overrides=settings or ()))
    case = plan.cases[MAIN]
    note("\n".join(case["notes"] + [f"Warning: {warning}" for warning in case["warnings"]]))
    print(
        f"{loaded.name} is valid. Stocks: {len(loaded.stocks)}. Policies: {len(loaded.policies)}. "
        f"Replicates: {loaded.replicates:,}. Years: {case['first_year']}-"
        f"{case['first_year'] + loaded.years - 1}. Disk: about {readable(total_bytes(plan))}."
    )


def clean(study: StudyName = None, out: Out = None, settings: Settings = None) -> None:
    """Delete the blocks, futures and fits that a study no longer uses."""
    from nerka.case import MAIN
    from nerka.pipeline import folder
    from nerka.pipeline.locking import lock
    from nerka.pipeline.plan import last_plan
    from nerka.pipeline.sizing import readable
    from nerka.study.load import load_study
    from nerka.study.prepare import plan_results

    loaded = load_study(study, overrides=settings or ())
    results = plan_results(loaded, out, to_run=False)
    if not folder.is_ours(results.out):
        print(f"There is nothing to clean: nerka has not run in {results.out}.")
        return
    with lock(results.out):
        wanted, last = results.plan.as_json(), last_plan(results.out)
        if last and (name := last["cases"][MAIN]["study"]["name"]) != loaded.name:
            if study:
                raise InputError(
                    f"{results.out} holds the study '{name}', not '{loaded.name}'. Name that one."
                )
            wanted = last
        count, freed = folder.clean(results, wanted)
    print(f"Stale results deleted from {results.out}: {count}. Space freed: {readable(freed)}.")


def studies() -> None:
    """List the bundled studies."""
    from nerka.locations import bundled_studies
    from nerka.settings.layers import Layers

    files = bundled_studies()
    for name, file in files.items():
        print(f"{name:{max(map(len, files))}}  {Layers(file).resolve()['description']}")
