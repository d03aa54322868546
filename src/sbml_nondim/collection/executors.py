"""Where a batch runs: on this machine's cores, or on a Dask cluster."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from threading import get_ident
from typing import NamedTuple

from ..errors import NondimError, UnfinishedError
from ..runtime.extras import require
from ..runtime.isolation import interrupt, release


class Pool(NamedTuple):
    executor: Executor
    capacity: Callable[[], int]  # returns the number of models that it can work on at once, which may change


@contextmanager
def local(jobs: int | None) -> Iterator[Pool]:
    """Yield a pool of `jobs` threads, by default one for each core. Each thread only waits for a child process."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    idents: list[int] = []  # of the threads, to kill their children if the batch is interrupted
    threads = ThreadPoolExecutor(jobs or cores, initializer=lambda: idents.append(get_ident()))
    try:
        yield Pool(threads, lambda: jobs or cores)
    except BaseException:
        threads.shutdown(wait=False, cancel_futures=True)
        for ident in idents:
            interrupt(ident)
        raise
    finally:
        threads.shutdown()
        release()


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    """Yield a pool that runs on the Dask scheduler at an address."""
    distributed = require("distributed", "Running on a cluster", extra="dask")
    if address.rpartition("://")[0] not in ("", *distributed.comm.registry.backends):
        raise NondimError(f"{address} is not a Dask address. Write it as tcp://HOST:PORT.")
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UnfinishedError(f"No Dask scheduler answers at {address} ({error}). Check the address.") from None

    def capacity() -> int:
        try:
            if not (threads := sum(client.nthreads().values())):
                client.wait_for_workers(1, timeout=120)
        except Exception as error:  # Dask has no common class for a lost connection
            raise UnfinishedError(
                f"The cluster at {address} is gone or has no workers ({error}). Start it, then run this again: "
                "finished models are kept."
            ) from None
        return max(1, threads)

    with client:
        yield Pool(client.get_executor(pure=False), capacity)
