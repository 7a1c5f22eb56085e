"""How the kernel's functions are compiled, and where the machine code is kept."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from nerka.keys import machine_code_folder

Function = TypeVar("Function", bound=Callable[..., Any])
# The kernel allocates nothing, so it can do without reference counts, which are atomic and
# would be paid for every array of every named tuple at every call.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def part(function: Function) -> Function:
    """Compile a function that only the kernel calls.

    It is always inlined, for a call would push every field of every array on the stack.
    """
    return cast(
        Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
    )


@part
def between(start: int, stop: int) -> range:
    """A range of unsigned indices, which are spared the test for counting from the end."""
    return range(np.uint64(start), np.uint64(stop))


def entry(function: Function, **more: Any) -> Function:
    """Compile a function that Python calls, and keep it for later processes."""
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(machine_code_folder(function.__module__))
    try:
        return cast(Function, numba.njit(nogil=True, cache=True, **_OPTIONS, **more)(function))
    finally:
        numba.config.CACHE_DIR = usual


def in_any_order(function: Function) -> Function:
    """An `entry` whose sums may be split between lanes. They still come out alike every time."""
    return entry(function, fastmath={"reassoc"})
