"""Local jobs as forks of one process, so that each library is imported once and not by every job.

A job's own process only lends the fork its arguments, folder, environment and log, and waits. If
either dies, so does the other. With no such process to be had, as on a cluster, it does the job.
"""

import json
import os
import socket
import struct
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

SERVE, ADDRESS = "--serve", "NERKA_FORKS"
_STREAMS = (1, 2, 3)


@contextmanager
def forks(to_load: list[str], environment: dict[str, str]) -> Iterator[str]:
    """While this lasts, jobs that are given its value as `ADDRESS` are forked."""
    import secrets
    import subprocess

    name = f"nerka-{secrets.token_hex(12)}"
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(f"\0{name}")  # Linux's own kind of name, which leaves no file behind
            listener.listen(128)
            own = [str(listener.fileno()), *to_load]
            server = subprocess.Popen(
                [sys.executable, "-P", "-m", "nerka.job", SERVE, *own],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=[listener.fileno()],
                env=os.environ | environment | {"OPENBLAS_NUM_THREADS": "1"},
            )
        except OSError:
            server = None
    if server is None:
        yield ""
        return
    with server:  # Closing its input ends it too, but only between two imports.
        try:
            yield name
        finally:
            server.kill()


def hand_over(arguments: list[str]) -> int | None:
    """The exit status of a fork that has done a job, or None if none has begun it."""
    if not (name := os.environ.get(ADDRESS)):
        return None
    streams = [n for n in _STREAMS if os.path.exists(f"/proc/self/fd/{n}")]
    request = json.dumps([arguments, os.getcwd(), dict(os.environ), streams]).encode()
    with socket.socket(socket.AF_UNIX) as line:
        try:
            line.connect(f"\0{name}")
            if not _is_ours(line):
                return None
            socket.send_fds(line, [b"."], streams)
            line.sendall(request + b"\n")
            if not line.recv(1):
                return None
        except OSError:
            return None
        with suppress(OSError, IndexError):
            return line.recv(1)[0]
    return 137  # as a shell says of a process that was killed


def serve(descriptor: int, do: Callable[[list[str]], int], idle_work: Iterator[None]) -> None:
    """Fork for each job until standard input ends. Between jobs, take steps of `idle_work`."""
    import gc
    import select

    # The first job would only do the first step itself.
    listener, busy = socket.socket(fileno=descriptor), next(idle_work, False) is None
    while 0 not in (ready := select.select([0, descriptor], [], [], 0 if busy else 1)[0]):
        if not ready:
            busy = next(idle_work, False) is None
            gc.freeze()  # A fork that looked through these objects would copy their pages.
        else:
            with listener.accept()[0] as line:
                if _is_ours(line) and not os.fork():
                    listener.close()
                    _work(line, do)
        _reap()
    _reap()


def _reap() -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _is_ours(line: socket.socket) -> bool:
    credentials = line.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, struct.calcsize("iII"))
    return bool(struct.unpack("iII", credentials)[1] == os.geteuid())


def _work(line: socket.socket, do: Callable[[list[str]], int]) -> None:
    """In a fork, which never returns."""
    import fcntl
    import threading
    import traceback

    def clear_of_streams(descriptor: int) -> int:
        moved = fcntl.fcntl(descriptor, fcntl.F_DUPFD_CLOEXEC, 10)
        os.close(descriptor)
        return moved

    def end_with_job() -> None:
        with suppress(OSError):
            line.recv(1)
        os._exit(1)

    status = 1
    try:
        line = socket.socket(fileno=clear_of_streams(line.detach()))
        given = [clear_of_streams(each) for each in socket.recv_fds(line, 1, len(_STREAMS))[1]]
        arguments, folder, environment, streams = json.loads(line.makefile("rb").readline())
        for descriptor, stream in zip([os.open(os.devnull, 0), *given], [0, *streams], strict=True):
            os.dup2(descriptor, stream)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        line.sendall(b".")
        threading.Thread(target=end_with_job, daemon=True).start()
        status = do(arguments)
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            line.sendall(bytes([status]))
        os._exit(status)
