"""Worker processes. They compute and return; only the parent touches the project."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from itertools import chain, islice
from multiprocessing.connection import Connection
from typing import Self, TypeVar

from threadpoolctl import threadpool_limits

from peakloom.model import Cancelled, PeakloomError, UsageError
from peakloom.workflow.monitor import Monitor

ArgumentT = TypeVar("ArgumentT")
ReturnT = TypeVar("ReturnT")

POLL_SECONDS = 0.1
TASKS_FOR_EACH_WORKER = 3  # enough to keep it busy, few enough to bound the memory in flight
MOST_WORKERS = 61  # the limit of a process pool on Windows
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class WorkerDied(PeakloomError):
    def __str__(self) -> str:
        return (
            "a worker process died, perhaps for lack of memory. Finished samples are kept; "
            "fewer --jobs need less memory"
        )


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _start_worker(lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    # One thread each: the workers fill the cores, and sums come out the same on every machine.
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    threadpool_limits(1)
    threading.Thread(target=_exit_when_cut, args=(lifeline,), daemon=True).start()


def _exit_when_cut(lifeline: Connection) -> None:
    """The pipe closes when the parent cancels or dies, so no worker outlives either."""
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)


class Workers:
    """Starts its processes on first need. With one job, tasks run in this process."""

    def __init__(self, jobs: int | None, monitor: Monitor) -> None:
        if jobs is not None and jobs < 1:
            raise UsageError("The number of jobs must be at least 1.")
        self._jobs = min(jobs or available_cores(), MOST_WORKERS)
        self._monitor = monitor
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        self._limits = threadpool_limits(1)
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        self._stop(at_once=error is not None)
        self._limits.restore_original_limits()

    def check_cancelled(self) -> None:
        if self._monitor.cancelled():
            raise Cancelled

    def map(
        self,
        function: Callable[[ArgumentT], ReturnT],
        arguments: Iterable[ArgumentT],
        if_fatal: Callable[[ArgumentT], ReturnT] | None = None,
    ) -> Iterator[ReturnT]:
        """Results in the order of `arguments`, which are taken only as workers come free.

        When a worker dies, the unfinished tasks are tried again one at a time. A task that kills
        its worker then too is answered by `if_fatal`, or else raises `WorkerDied`.
        """
        waiting = iter(arguments)
        first = list(islice(waiting, 2))
        waiting = chain(first, waiting)
        if self._jobs == 1 or (len(first) < 2 and self._pool is None):
            for argument in waiting:
                self.check_cancelled()
                yield function(argument)
            return
        pending: deque[tuple[ArgumentT, Future[ReturnT]]] = deque()
        while True:
            room = self._jobs * TASKS_FOR_EACH_WORKER - len(pending)
            pending.extend((item, self._submit(function, item)) for item in islice(waiting, room))
            if not pending:
                return
            if not self._died(pending[0][1]):
                yield pending.popleft()[1].result()
                continue
            self._stop(at_once=True)
            while pending:
                argument, future = pending.popleft()
                lost = future.cancelled() or self._died(future)
                yield self._retry(function, argument, if_fatal) if lost else future.result()

    def _retry(
        self,
        function: Callable[[ArgumentT], ReturnT],
        argument: ArgumentT,
        if_fatal: Callable[[ArgumentT], ReturnT] | None,
    ) -> ReturnT:
        future = self._submit(function, argument)
        if not self._died(future):
            return future.result()
        self._stop(at_once=True)
        if if_fatal is None:
            raise WorkerDied
        return if_fatal(argument)

    def _died(self, future: Future[ReturnT]) -> bool:
        """Wait for a task, and say whether its pool broke first."""
        self.check_cancelled()
        while not wait([future], POLL_SECONDS).done:
            self.check_cancelled()
        return isinstance(future.exception(), BrokenProcessPool)

    def _submit(
        self, function: Callable[[ArgumentT], ReturnT], argument: ArgumentT
    ) -> Future[ReturnT]:
        if self._pool is None:
            spawn = multiprocessing.get_context("spawn")  # forking is unsafe beside Qt's threads
            self._lifeline = spawn.Pipe(duplex=False)
            self._pool = ProcessPoolExecutor(self._jobs, spawn, _start_worker, (self._lifeline[0],))
        try:
            return self._pool.submit(function, argument)
        except BrokenProcessPool as error:
            failed: Future[ReturnT] = Future()
            failed.set_exception(error)
            return failed

    def _stop(self, *, at_once: bool) -> None:
        if self._pool is None:
            return
        if at_once:
            self._lifeline[1].close()
        self._pool.shutdown()
        self._pool = None
        for end in self._lifeline:
            end.close()
