"""Processes that do work ahead of need, which nobody waits for and which may be ended at will."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Generic

from peakloom.execution.worker_process import WorkerProcess
from peakloom.execution.workers import ArgumentT, ReturnT


class Helpers(Generic[ArgumentT, ReturnT]):
    """They start at once. A task that fails has no result: the work itself will meet its error."""

    def __init__(
        self, count: int, function: Callable[[ArgumentT], ReturnT], arguments: Iterable[ArgumentT]
    ) -> None:
        self.results: list[ReturnT] = []
        self.have_compiled = False
        self._function = function
        self._waiting = deque(arguments)
        self._lock = threading.Lock()
        self._started: list[WorkerProcess] = []
        count = min(count, len(self._waiting))
        self._threads = [threading.Thread(target=self._work, daemon=True) for _ in range(count)]
        for thread in self._threads:
            thread.start()

    @property
    def busy(self) -> bool:
        return any(thread.is_alive() for thread in self._threads)

    def stop(self) -> None:
        with self._lock:
            self._waiting.clear()
            for worker in self._started:
                worker.kill()
        for thread in self._threads:
            thread.join()

    def _work(self) -> None:
        with self._lock:
            if not self._waiting:
                return
            try:
                self._started.append(worker := WorkerProcess(self._note_compiling))
            except OSError:
                return
        while self._waiting:
            with suppress(Exception):
                self.results.append(worker.call(self._function, self._waiting.popleft()))
        worker.dismiss()
        worker.join()

    def _note_compiling(self) -> None:
        self.have_compiled = True
