"""The failures that nerka explains to its user, in place of a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A study, a table or an option is wrong. The message says where, and what to do."""


class RunError(RuntimeError):
    """Good input could not be carried through. Finished work is kept."""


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
