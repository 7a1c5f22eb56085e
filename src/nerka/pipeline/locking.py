"""One run at a time in a folder, and no process that outlives its run."""

import fcntl
import os
import socket
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

from nerka.errors import InputError
from nerka.pipeline.layout import LOCK, PRIVATE, scratch_of


def lock(out: Path, owner: int | None = None) -> IO[str]:
    """Take the folder until the returned file is closed. The system frees it if we are killed."""
    try:
        (out / PRIVATE).mkdir(parents=True, exist_ok=True)
        holder = (out / LOCK).open("a+")
    except OSError as error:
        raise InputError(f"cannot write in {out}: {error.strerror}. Give another --out.") from None
    # The jobs of a dead run test the lock for an instant, so one refusal proves nothing.
    for _ in range(10):
        try:
            fcntl.flock(holder, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            time.sleep(0.03)
            continue
        except OSError as error:
            holder.close()
            raise InputError(
                f"{out} is on a file system without locks ({error.strerror}). Give another --out."
            ) from None
        with suppress(OSError):  # On a full disk, 'nerka clean' must still get the lock.
            os.ftruncate(holder.fileno(), 0)
            os.write(
                holder.fileno(),
                f"process {owner or os.getpid()} on {socket.gethostname()}".encode(),
            )
        return holder
    with holder:
        holder.seek(0)
        who = holder.read() or "another process"
    raise InputError(f"another run ({who}) is using {out}. Wait for it, or give another --out.")


def quit_with_run(out: Path, token: str) -> None:
    """Make this process exit once its run is over, so that a killed run leaves nothing behind."""

    def is_over() -> bool:
        if not scratch_of(out, token).is_dir():
            return True
        with suppress(OSError), (out / LOCK).open() as holder:
            # On some shared file systems a lock is seen only on the host that took it.
            if holder.read().endswith(f" on {socket.gethostname()}"):
                fcntl.flock(holder, fcntl.LOCK_SH | fcntl.LOCK_NB)
                return True
        return False

    def watch() -> None:
        while not is_over():
            time.sleep(0.25)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
