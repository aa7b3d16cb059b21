"""Where jobs run: on this machine's cores, or on the workers of a Dask cluster."""

import contextlib
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import psutil

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.process import StopEvent


@dataclass(frozen=True)
class Workers:
    executor: Executor
    slots: int  # jobs at a time
    stop: StopEvent  # ends the jobs under way
    lost_job_errors: tuple[type[Exception], ...] = ()


@contextlib.contextmanager
def local_workers(jobs: int | None, stop: threading.Event) -> Iterator[Workers]:
    slots = jobs or _physical_cores()
    with ThreadPoolExecutor(slots) as executor:  # a job's thread only waits for its processes
        try:
            yield Workers(executor, slots, stop)
        except BaseException:
            stop.set()
            raise


@contextlib.contextmanager
def cluster_workers(address: str, jobs: int | None) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError:
        raise UserError("--scheduler needs Dask: pip install 'fzn-backend[cluster]'") from None

    connect: Callable[..., Any] = distributed.Client  # Dask's client is not typed
    try:
        client = connect(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise UserError(f"no Dask scheduler answers at {address}: check the address") from None
    with client:
        threads = sum(client.nthreads().values())
        if threads == 0:
            raise UserError(f"the scheduler has no workers: start `dask worker {address}`")
        make_event: Callable[..., Any] = distributed.Event
        ended = make_event(client=client)
        try:
            executor = client.get_executor(pure=False)
            yield Workers(executor, jobs or threads, ended, (distributed.KilledWorker,))
        except ModuleNotFoundError as error:
            raise UserError(f"a worker lacks {error.name}: install fzn-backend on each") from None
        finally:
            if client.status == "running":  # Dask does not interrupt a task that it cancels
                with contextlib.suppress(OSError):
                    ended.set()


def _physical_cores() -> int:
    """The cores that we may use. Two runs on the hardware threads of one would slow each other."""
    cores = psutil.cpu_count(logical=False) or os.cpu_count() or 1
    return min(cores, len(os.sched_getaffinity(0))) if hasattr(os, "sched_getaffinity") else cores
