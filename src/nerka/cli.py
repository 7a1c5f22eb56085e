"""The `nerka` command."""

import gc
import io
import os
import signal
import sys
from contextlib import suppress
from typing import Annotated

import typer

from nerka.commands import studies, tables
from nerka.errors import InputError, Interrupted, RunError
from nerka.interpreter import with_room_for_calls
from nerka.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    studies.run,
    studies.explore,
    studies.check,
    studies.clean,
    studies.studies,
    tables.init,
    tables.read,
    tables.goal,
):
    app.command()(command)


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


@with_room_for_calls
def main() -> None:
    """Run a command. Bad input exits 2, a failed run 1, and an interrupted one 130."""
    _allow_any_name()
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
    except Interrupted:
        print("\nStopped. Finished work is kept; the same command carries on.", file=sys.stderr)
        sys.exit(130)
    finally:
        gc.freeze()  # which spares a slow collection at exit


def _allow_any_name() -> None:
    """A letter that the locale lacks is printed as an escape, and is UTF-8 in a file's name."""
    if sys.getfilesystemencoding() == "ascii" and not sys.flags.ignore_environment:
        os.environ.update(PYTHONUTF8="1", PYTHONIOENCODING=sys.stdout.encoding)
        os.execv(sys.executable, [sys.executable, "-P", "-m", "nerka", *sys.argv[1:]])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _interrupt(number: int, _: object) -> None:
    if number == signal.SIGTERM:  # Unlike Ctrl-C, it has reached this process alone.
        import psutil

        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.send_signal(signal.SIGINT)
    raise Interrupted
