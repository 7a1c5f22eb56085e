"""Running tasks through dask: on threads, on a local cluster, or on a running one."""

import asyncio
import logging
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from nerka.errors import InputError, RunError, listing
from nerka.settings.schema import Execution

Result = TypeVar("Result")
CONNECT_SECONDS = 5
# Long enough for a lost worker to be started again.
NO_WORKERS_SECONDS = 60


def run_tasks(
    tasks: Sequence[Callable[[], dict[str, str]]], execution: Execution, threads: int, scratch: Path
) -> dict[str, str]:
    """Run tasks that return their failures, and return the first failure of each product."""
    with task_runner(execution, threads, scratch) as run:
        return {key: why for failures in reversed(run(tasks)) for key, why in failures.items()}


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


def check_scheduler(execution: dict[str, Any], folder: Path) -> None:
    """Refuse an address that is dead, or whose workers could not do the work."""
    with _client(Execution(**execution), 1, folder) as client:
        _check_workers(client, folder)


def _on_threads(threads: int, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
    if len(tasks) <= 2:  # They are done sooner than dask is imported.
        with ThreadPoolExecutor(threads) as pool:
            return list(pool.map(lambda task: task(), tasks))
    from dask.threaded import get  # `dask.compute` would import `distributed`, in every job.

    graph = {f"task-{index}": (task,) for index, task in enumerate(tasks)}
    return list(get(graph, list(graph), num_workers=threads))


def _on_workers(client: Any, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
    from distributed import Future, KilledWorker, wait
    from distributed.comm import CommClosedError

    # A worker may join after the first check, so each task repeats it.
    futures = [
        client.submit(_checked, _identity()(), _identity(), task, pure=False) for task in tasks
    ]
    staffed_at = time.monotonic()
    try:
        while waiting := [future for future in futures if future.status != "finished"]:
            for failed in filter(Future.done, waiting):
                failed.result(timeout=CONNECT_SECONDS)
            with client.as_current(), suppress(TimeoutError):
                wait(waiting, timeout=2)
            if client.nthreads():
                staffed_at = time.monotonic()
            elif time.monotonic() - staffed_at > NO_WORKERS_SECONDS:
                raise RunError("every dask worker has been lost. Start some.")
        return list(client.gather(futures))
    except (CancelledError, CommClosedError):
        raise RunError("the dask scheduler has been lost. Start it again.") from None
    except KilledWorker:
        raise RunError("a task has killed several dask workers. Give them more memory.") from None


def _identity() -> Callable[[], str]:
    """A function that names the nerka where it runs. It travels by value, so needs no nerka."""

    def identity() -> str:
        try:
            from nerka.keys import package_key
            from nerka.version import __version__

            code = package_key()
        except ImportError:
            return "an older nerka, or none"
        return f"nerka {__version__} (code {code[:8]})"

    return identity


def _checked(expected: str, identity: Callable[[], str], task: Callable[[], Result]) -> Result:
    if (found := identity()) != expected:
        raise RunError(f"a dask worker has another version: {found}, and this is {expected}.")
    return task()


def _check_workers(client: Any, folder: Path) -> None:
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
    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        # Its tracebacks would bury the messages here.
        logger = logging.getLogger("distributed")
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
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
        security = _reach(execution) if isinstance(address, str) else None
        yield stack.enter_context(
            Client(address, timeout=2 * CONNECT_SECONDS, security=security, set_as_default=False)
        )


def _reach(execution: Execution) -> Any:
    """The credentials with which the scheduler answers. A `Client` that fails is slow to let go."""
    from distributed import Security
    from distributed.comm import connect

    async def greet(security: Any) -> None:
        arguments = security.get_connection_args("client")
        await (await connect(execution.scheduler, CONNECT_SECONDS, **arguments)).close()

    try:
        security = Security()
        if tls := execution.tls:
            for file in filter(None, tls.model_dump().values()):
                Path(file).stat()
            security = Security(
                tls_ca_file=tls.ca_file,
                tls_client_cert=tls.cert_file,
                tls_client_key=tls.key_file,
                require_encryption=True,
            )
        # In a thread, for a notebook has an event loop running already.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, greet(security)).result()
    except (OSError, TypeError, ValueError, RuntimeError) as error:
        raise InputError(
            f"execution.scheduler: cannot connect to {execution.scheduler} ({error}). Check that "
            "a dask scheduler is running there, and for a tls:// address check execution.tls."
        ) from None
    return security
