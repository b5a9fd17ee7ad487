"""Spreading tasks over workers. They compute and return; only the parent touches the project."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import chain, islice
from typing import Self, TypeVar

from threadpoolctl import threadpool_limits

from peakloom.execution.monitor import Monitor
from peakloom.execution.worker_process import WorkerDied, WorkerProcess
from peakloom.kernels.notices import announce_compiling
from peakloom.model import Cancelled, UsageError

ArgumentT = TypeVar("ArgumentT")
ReturnT = TypeVar("ReturnT")

POLL_SECONDS = 0.1
TASKS_FOR_EACH_WORKER = 3  # enough to keep it busy, few enough to bound the memory in flight


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    """Starts its processes on first need, each fed by a thread. One job runs in this process."""

    def __init__(self, jobs: int | None, monitor: Monitor) -> None:
        if jobs is not None and jobs < 1:
            raise UsageError("The number of jobs must be at least 1.")
        self._jobs = jobs or available_cores()
        self._monitor = monitor
        self._threads = ThreadPoolExecutor(self._jobs, "peakloom-worker")
        self._lock = threading.Lock()
        self._started: list[WorkerProcess] = []
        self._idle: list[WorkerProcess] = []
        self._closing = False
        self._compiling = threading.Event()

    def __enter__(self) -> Self:
        self._limits = threadpool_limits(1)
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closing = True
            for worker in self._started:
                if worker not in self._idle:
                    worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._started:
            worker.dismiss()
        for worker in self._started:
            worker.join()
        self._limits.restore_original_limits()

    @property
    def spare_cores(self) -> int:
        """Those that have nothing to do while one process compiles."""
        return min(self._jobs, available_cores()) - 1

    def check_cancelled(self) -> None:
        if self._monitor.cancelled():
            raise Cancelled

    def cores_for_each(self, tasks: int) -> int:
        return max(self._jobs // tasks, 1)

    def map(
        self,
        function: Callable[[ArgumentT], ReturnT],
        arguments: Iterable[ArgumentT],
        if_fatal: Callable[[ArgumentT], ReturnT] | None = None,
    ) -> Iterator[ReturnT]:
        """Results in the order of `arguments`, which are taken only as workers come free.

        A task whose worker dies is tried again alone, with all the memory to itself. If it kills
        that worker too, it is answered by `if_fatal`, or else raises `WorkerDied`.
        """
        waiting = iter(arguments)
        first = list(islice(waiting, 2))
        waiting = chain(first, waiting)
        if self._runs_here(lone=len(first) < 2 and if_fatal is None):
            for argument in waiting:
                self.check_cancelled()
                yield function(argument)
            return
        pending: deque[tuple[ArgumentT, Future[ReturnT]]] = deque()
        while True:
            room = max(self._count() * TASKS_FOR_EACH_WORKER - len(pending), 0)
            pending.extend((item, self._submit(function, item)) for item in islice(waiting, room))
            if not pending:
                return
            argument, future = pending.popleft()
            if self._died(future):
                self._wait([other for _, other in pending])
                future = self._submit(function, argument)
            yield if_fatal(argument) if self._died(future) and if_fatal else future.result()

    def _runs_here(self, *, lone: bool) -> bool:
        """A `lone` task, whose death need not be survived, is not worth starting a process for."""
        return self._jobs == 1 or (lone and not self._started)

    def _count(self) -> int:
        return self._jobs

    def _submit(
        self, function: Callable[[ArgumentT], ReturnT], argument: ArgumentT
    ) -> Future[ReturnT]:
        return self._threads.submit(self._call, function, argument)

    def _died(self, future: Future[ReturnT]) -> bool:
        """Wait for a task, and say whether its worker died on it."""
        self._wait([future])
        return isinstance(future.exception(), WorkerDied)

    def _wait(self, futures: list[Future[ReturnT]]) -> None:
        self.check_cancelled()
        while wait(futures, POLL_SECONDS).not_done:
            self.check_cancelled()
            if self._compiling.is_set():
                self._compiling.clear()
                announce_compiling()

    def _call(self, function: Callable[[ArgumentT], ReturnT], argument: ArgumentT) -> ReturnT:
        worker = self._take_worker()
        try:
            value: ReturnT = worker.call(function, argument)
        except WorkerDied:
            raise
        except Exception:
            self._idle.append(worker)
            raise
        self._idle.append(worker)
        return value

    def _take_worker(self) -> WorkerProcess:
        with self._lock:
            if self._closing:
                raise Cancelled
            if self._idle:
                return self._idle.pop()
            self._started.append(WorkerProcess(self._compiling.set))
            return self._started[-1]
