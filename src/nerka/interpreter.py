"""Sparing Python needless work, in the processes that are nerka's own."""

import gc
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


def collect_seldom() -> None:
    """For a process that mostly imports, which makes many objects and little garbage."""
    gc.set_threshold(200_000)


def with_room_for_calls(function: Function) -> Function:
    """Keep the frames of all that a function calls in one piece of memory.

    CPython maps a new piece of 16 KiB whenever calls go deeper than the last, and unmaps it when
    they return. A compiler's recursion can cross such an edge 200,000 times. A frame of half a
    megabyte gets a piece of twice that, and its pages cost nothing until they are used.
    """
    function.__code__ = function.__code__.replace(co_stacksize=1 << 16)
    return function
