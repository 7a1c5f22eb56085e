"""Processes that need the same machine code compile it once, and never wait for ever."""

import errno
import fcntl
import os
import subprocess
import sys
import time

from nerka.simulation import compiling

# Whichever process compiles first goes on only when the other is about to call the function too.
RIVAL = """
import os, time
from pathlib import Path
from numba.extending import overload
from nerka.simulation.compiling import entry

def two(): ...

@overload(two)
def when_both_are_here():
    while len(list(Path().glob("*.here"))) < 2:
        time.sleep(0.01)
    time.sleep(0.3)
    return lambda: 2

def double(x):
    return two() * x

double.__module__ = "nerka.simulation.compiling"
double = entry(double)
Path(f"{os.getpid()}.here").touch()
print(double(21), "loaded" if double.stats.cache_hits else "compiled")
"""


def test_a_process_loads_what_another_is_compiling(tmp_path):
    (tmp_path / "rival.py").write_text(RIVAL)
    environment = os.environ | {"NERKA_CACHE": str(tmp_path / "cache")}
    command, options = [sys.executable, "rival.py"], {"stdout": subprocess.PIPE, "text": True}
    rivals = [subprocess.Popen(command, cwd=tmp_path, env=environment, **options) for _ in "ab"]
    try:
        said = sorted(rival.communicate(timeout=120)[0] for rival in rivals)
    finally:
        for rival in rivals:
            rival.kill()
    assert said == ["42 compiled\n", "42 loaded\n"]


def test_a_process_that_never_finishes_is_given_up_on(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "PATIENCE_SECONDS", 0.2)
    with (tmp_path / "double.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        began = time.monotonic()
        with compiling._in_turn(tmp_path, "double"):
            assert time.monotonic() >= began + 0.2


def test_a_disk_with_no_locks_is_not_waited_for(tmp_path, monkeypatch):
    asked = []

    def refuse(*arguments):
        asked.append(arguments)
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    with compiling._in_turn(tmp_path, "double"):
        assert len(asked) == 1
