# SPDX-License-Identifier: GPL-3.0-or-later
"""Seeded trials, on local processes or a Dask cluster, with the same numbers on either."""

import contextlib
import logging
import multiprocessing
import os
import signal
import sys
import threading
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
)
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..errors import RadarError

CONNECT_TIMEOUT_S = 3

Case = TypeVar("Case")
Result = TypeVar("Result")
Progress = contextlib.AbstractContextManager[Iterable[Future]]


def _quietly(name: str, futures: list[Future]) -> Progress:
    return contextlib.nullcontext(futures)


@dataclass(frozen=True)
class Runner:
    """What a study gets. `progress` may wrap each named batch of futures in a display."""

    executor: Executor
    seed: int
    progress: Callable[[str, list[Future]], Progress] = _quietly

    def run(
        self,
        name: str,
        trial: Callable[[np.random.Generator, Case], Result],
        cases: Sequence[Case],
        trials: int,
    ) -> list[list[Result]]:
        """Return `trial(rng, case)` as [case][trial]. All three must be picklable.

        A trial's generator depends only on the seed, `name` and its number. So every case meets
        the same draws, which makes curves smooth, and more trials extend fewer.
        """
        stream = zlib.crc32(name.encode())
        try:
            # Local workers start here and inherit the mask: Ctrl-C is for this process alone.
            with interrupts_held():
                futures = [
                    self.executor.submit(
                        trial, np.random.default_rng([stream, n, self.seed]), case
                    )
                    for case in cases
                    for n in range(trials)
                ]
            with self.progress(name, futures) as watched:
                results = [future.result() for future in watched]
        except BrokenExecutor:
            raise RadarError("a worker died: if memory ran out, try fewer --workers") from None
        except CancelledError:
            raise RadarError("the scheduler was lost, or cancelled the trials") from None
        return [results[first : first + trials] for first in range(0, len(results), trials)]


@contextlib.contextmanager
def local_executor(workers: int | None = None) -> Iterator[Executor]:
    """Start processes, by default one for each usable core."""
    if workers is None and hasattr(os, "sched_getaffinity"):
        workers = len(os.sched_getaffinity(0))
    # Each worker reruns the top of the main script, and the launcher's replaces sys.path[0].
    if sys.path[0] not in sys.path[1:]:
        sys.path.insert(1, sys.path[0])
    # The workers fill the cores already; the threads of their matrix products would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Not fork: a copy of a process with threads may hold a lock that nobody will release.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _end_with_parent)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """Join a Dask cluster whose workers can import this package."""
    try:
        from distributed import Client, KilledWorker
        from distributed.comm import resolve_address
    except ImportError:
        raise RadarError("--scheduler needs Dask: install python3-distributed") from None
    try:
        resolve_address(address)  # a Client that fails on a malformed address cannot be closed
        client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise RadarError(f"cannot reach the Dask scheduler {address}: {error}") from None
    with _logs_held(), client:
        if not client.nthreads():
            raise RadarError(f"the Dask scheduler {address} has no workers")
        try:
            client.run(_quietly, "", [])  # unpickling any function of ours imports the package
        except Exception as error:  # Dask passes the cause on as text only
            raise RadarError(f"the Dask workers cannot load this package: {error}") from None
        try:
            yield client.get_executor(pure=False)
        except KilledWorker:
            raise RadarError("the Dask workers keep dying: see their logs") from None


@contextlib.contextmanager
def _logs_held() -> Iterator[None]:
    """Dask would log pages of traceback before the one line that says its scheduler is lost."""
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


@contextlib.contextmanager
def interrupts_held() -> Iterator[None]:
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _end_with_parent() -> None:
    """A pool's workers would wait for ever for a parent that was killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
