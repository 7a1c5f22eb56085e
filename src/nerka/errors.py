"""The failures that nerka explains to its user, in place of a traceback."""

import errno
import sys
from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A study, a table or an option is wrong. The message says where, and what to do."""


class RunError(RuntimeError):
    """Good input could not be carried through. Finished work is kept."""


class Interrupted(BaseException):
    """Ctrl-C or SIGTERM. It is not a KeyboardInterrupt, which typer would catch first."""


def note(text: str) -> None:
    """Tell the user something that is not a result."""
    print(text, file=sys.stderr, flush=True)


def disk_trouble(error: OSError) -> str:
    """Why a file could not be used, as a sentence."""
    causes = {errno.ENOSPC: "the disk is full", errno.EDQUOT: "your disk quota is used up"}
    if cause := causes.get(error.errno or 0):
        return f"{cause} ({error.strerror}). Free some space, as 'nerka clean' does."
    return f"{error}."


def suggest(found: str, valid: Iterable[str]) -> str:
    """A sentence that offers the nearest valid name, or else lists them."""
    names = {name.casefold(): name for name in valid}
    if near := get_close_matches(found.casefold(), names, n=1):
        return f"Did you mean '{names[near[0]]}'?"
    if not names:
        return "There are none to choose from."
    return f"Choose from: {listing(names.values())}."


def listing(items: Iterable[object], most: int = 20) -> str:
    """Items with commas between them, cut short after `most`."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest
