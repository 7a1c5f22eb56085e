"""How the kernel's functions are compiled, and where the machine code is kept."""

import fcntl
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from nerka.keys import is_kept, machine_code_folder

Function = TypeVar("Function", bound=Callable[..., Any])
# The kernel allocates nothing, so it can do without reference counts, which are atomic and
# would be paid for every array of every named tuple at every call.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
PATIENCE_SECONDS = 60  # with another process that is compiling, for it may have been suspended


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
    usual, folder = numba.config.CACHE_DIR, machine_code_folder(function.__module__)
    numba.config.CACHE_DIR = str(folder)
    try:
        compiled = numba.njit(nogil=True, cache=True, **_OPTIONS, **more)(function)
    finally:
        numba.config.CACHE_DIR = usual
    if hasattr(compiled, "compile"):  # It has not, with NUMBA_DISABLE_JIT.
        compiled.compile = _in_turn(folder, function.__name__)(compiled.compile)
    return cast(Function, compiled)


def in_any_order(function: Function) -> Function:
    """An `entry` whose sums may be split between lanes. They still come out alike every time."""
    return entry(function, fastmath={"reassoc"})


@contextmanager
def _in_turn(folder: Path, name: str) -> Iterator[None]:
    """Wait for any process that is compiling a function, so as to load its work and not redo it."""
    give_up = time.monotonic() + PATIENCE_SECONDS
    # Numba's own lock comes first, or two threads could each hold what the other waits for.
    with global_compiler_lock, ExitStack() as held:
        with suppress(OSError):  # Where there are no locks, each process compiles for itself.
            if not is_kept(folder, name):
                lock = held.enter_context((folder / f"{name}.lock").open("a"))
                while not (_take(lock) or is_kept(folder, name)) and time.monotonic() < give_up:
                    time.sleep(0.05)
        yield


def _take(lock: TextIO) -> bool:
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
