"""The `nerka` command. Each command imports what it needs, so that `--help` is quick."""

import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from nerka import __version__
from nerka.errors import InputError, RunError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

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


def _show_version(asked: bool) -> None:
    if asked:
        print(f"nerka {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Choose salmon harvest policies by simulating day-by-day fishery management."""


@app.command()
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
    from nerka.pipeline.headlines import print_headlines
    from nerka.pipeline.launch import carry_out
    from nerka.pipeline.prepare import downloads_due, find_work, plan_results
    from nerka.pipeline.sizing import check_disk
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


@app.command()
def check(study: StudyName = None, settings: Settings = None) -> None:
    """Validate a study and its data, and say how each table was read."""
    from nerka.inputs.read import read_inputs
    from nerka.pipeline.console import note
    from nerka.pipeline.planning import make_plan
    from nerka.pipeline.sizing import readable, total_bytes
    from nerka.study.load import load_study

    loaded = load_study(study, overrides=settings or ())
    case, notes, warnings = read_inputs(loaded)
    note("\n".join(notes + [f"Warning: {warning}" for warning in warnings]))
    print(
        f"{loaded.name} is valid. Stocks: {len(loaded.stocks)}. Policies: {len(loaded.policies)}. "
        f"Replicates: {loaded.replicates:,}. Years: {case.first_year}-"
        f"{case.first_year + loaded.years - 1}. "
        f"Disk: about {readable(total_bytes(make_plan(case)))}."
    )


@app.command()
def clean(study: StudyName = None, out: Out = None, settings: Settings = None) -> None:
    """Delete the blocks, futures and fits that a study no longer uses."""
    from nerka.pipeline import folder
    from nerka.pipeline.prepare import plan_results
    from nerka.pipeline.sizing import readable
    from nerka.study.load import load_study

    results = plan_results(load_study(study, overrides=settings or ()), out)
    if not folder.is_ours(results.out):
        print(f"There is nothing to clean: nerka has not run in {results.out}.")
        return
    with folder.lock(results.out):
        count, freed = folder.clean(results)
    print(f"Stale results deleted from {results.out}: {count}. Space freed: {readable(freed)}.")


@app.command()
def studies() -> None:
    """List the bundled studies."""
    from nerka.locations import bundled_studies
    from nerka.study.layers import Layers

    files = bundled_studies()
    for name, file in files.items():
        print(f"{name:{max(map(len, files))}}  {Layers(file).resolve()['description']}")


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write study.yaml.")],
    source: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="STUDY", help="The study to copy. Default: the default study."
        ),
    ] = None,
) -> None:
    """Start a commented study of your own."""
    import shlex

    from nerka.study.load import load_study
    from nerka.study.starter import copy_study

    study = copy_study(source or load_study().name, folder)
    print(f"Wrote {study}. Edit it, then run:\n  nerka run {shlex.quote(str(study))}")


def main() -> None:
    """Run a command. Bad input exits 2, a failed run 1, and an interrupted one 130."""
    arguments, extra = sys.argv[1:], []
    if arguments[:1] == ["run"] and "--" in arguments:
        split = arguments.index("--")
        arguments, extra = arguments[:split], arguments[split + 1 :]
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, _interrupt)
    try:
        app(arguments, prog_name="nerka", obj=extra)
    except (InputError, RunError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except _Interrupted:
        print("\nStopped. Finished work is kept; the same command carries on.", file=sys.stderr)
        sys.exit(130)


class _Interrupted(BaseException):
    """Not a KeyboardInterrupt, which typer would catch first."""


def _interrupt(*_: object) -> None:
    raise _Interrupted
