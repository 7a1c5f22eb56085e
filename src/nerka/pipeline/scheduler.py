"""Running tasks through dask: on threads, on a local cluster, or on a running one."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from nerka.errors import InputError, RunError, listing
from nerka.study.schema import Execution

Result = TypeVar("Result")
CONNECT_SECONDS = 5
# Long enough for a lost worker to be started again.
NO_WORKERS_SECONDS = 60


def run_tasks(
    tasks: Sequence[Callable[[], Result]], execution: Execution, threads: int, scratch: Path
) -> list[Result]:
    """Each task's result, in order."""
    if not tasks:
        return []
    with task_runner(execution, threads, scratch) as run:
        return run(tasks)


@contextmanager
def task_runner(
    execution: Execution, threads: int, scratch: Path
) -> Iterator[Callable[[Sequence[Callable[[], Result]]], list[Result]]]:
    """A function that runs lists of tasks, for as long as the context lasts."""
    if execution.scheduler == "threads":
        yield partial(_on_threads, threads)
        return
    with _client(execution, threads, scratch) as client:
        _check_workers(client, scratch)
        yield partial(_on_workers, client)


def check_scheduler(execution: Execution, folder: Path) -> None:
    """Refuse an address that is dead, or whose workers could not do the work."""
    if "://" in execution.scheduler:
        with _client(execution, 1, folder) as client:
            _check_workers(client, folder)


def _on_threads(threads: int, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
    import dask

    delayed = [dask.delayed(task, pure=False, traverse=False)() for task in tasks]
    return list(dask.compute(*delayed, scheduler="threads", num_workers=threads))


def _on_workers(client: Any, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
    from distributed import KilledWorker, wait

    # A worker may join after the first check, so each task repeats it.
    futures = [
        client.submit(_checked, _identity()(), _identity(), task, pure=False) for task in tasks
    ]
    waiting, staffed_at = set(futures), time.monotonic()
    try:
        while waiting:
            try:
                done, waiting = wait(waiting, timeout=2, return_when="FIRST_COMPLETED")
            except TimeoutError:
                if client.nthreads():
                    staffed_at = time.monotonic()
                elif time.monotonic() - staffed_at > NO_WORKERS_SECONDS:
                    raise RunError("every dask worker has been lost. Start some.") from None
                continue
            for future in done:
                if future.status != "finished":
                    future.result(timeout=CONNECT_SECONDS)
        return list(client.gather(futures))
    except KilledWorker:
        raise RunError("a task has killed several dask workers. Give them more memory.") from None


def _identity() -> Callable[[], str]:
    """A function that names the nerka where it runs. It travels by value, so needs no nerka."""

    def identity() -> str:
        try:
            import nerka
            from nerka.keys import source_key

            code = source_key("nerka.pipeline.steps.simulate")
        except ImportError:
            return "no nerka"
        return f"nerka {nerka.__version__} (code {code[:8]})"

    return identity


def _checked(expected: str, identity: Callable[[], str], task: Callable[[], Result]) -> Result:
    if (found := identity()) != expected:
        raise RunError(f"a dask worker has another version: {found}, and this is {expected}.")
    return task()


def _check_workers(client: Any, folder: Path) -> None:
    import os

    try:
        client.wait_for_workers(1, timeout=4 * CONNECT_SECONDS)
    except TimeoutError:
        raise InputError("execution.scheduler: the scheduler has no workers. Start some.") from None
    expected = _identity()()
    if odd := {at: has for at, has in client.run(_identity()).items() if has != expected}:
        found = listing(f"{worker} has {has}" for worker, has in odd.items())
        raise InputError(
            f"execution.scheduler: workers need the same version as here, {expected}, but {found}. "
            "Install this one for them, and start them again."
        )
    if blind := [at for at, sees in client.run(os.path.isdir, str(folder)).items() if not sees]:
        raise InputError(
            f"execution.scheduler: the workers {listing(blind)} cannot see {folder}. "
            "Give --out a folder that they share."
        )


@contextmanager
def _client(execution: Execution, threads: int, scratch: Path) -> Iterator[Any]:
    from distributed import Client, LocalCluster, Security

    with ExitStack() as stack:
        address: Any = execution.scheduler
        if address == "local":
            # Left to itself, LocalCluster listens on every interface, even with no dashboard.
            loopback = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
            address = stack.enter_context(
                LocalCluster(
                    n_workers=threads,
                    threads_per_worker=1,
                    local_directory=str(scratch),
                    scheduler_kwargs={"dashboard": False},
                    **loopback,
                )
            )
        try:
            security = None
            if tls := execution.tls:
                for file in filter(None, tls.model_dump().values()):
                    Path(file).stat()
                security = Security(
                    tls_ca_file=tls.ca_file,
                    tls_client_cert=tls.cert_file,
                    tls_client_key=tls.key_file,
                    require_encryption=True,
                )
            client = Client(
                address, timeout=CONNECT_SECONDS, security=security, set_as_default=False
            )
        except (OSError, TypeError, ValueError, RuntimeError) as error:
            raise InputError(
                f"execution.scheduler: cannot connect to {execution.scheduler} "
                f"({error.__cause__ or error}). Check that a dask scheduler is running there, "
                "and for a tls:// address check execution.tls."
            ) from None
        yield stack.enter_context(client)
