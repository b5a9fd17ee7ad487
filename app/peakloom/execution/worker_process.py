"""One worker process, with a pipe of its own.

The standard library's pools share one pipe among their workers, so they cannot tell which task
killed a worker, and they hang if one dies halfway through sending a large result.
"""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from typing import Any

from threadpoolctl import threadpool_limits

from peakloom.execution.overheads import cut_overheads
from peakloom.kernels.notices import when_compiling
from peakloom.model import PeakloomError

COMPILING = b""  # sent ahead of an answer that has to wait for the compiler
EXIT_SECONDS = 5  # what an idle worker gets to tidy up before it is killed


class WorkerDied(PeakloomError):
    def __str__(self) -> str:
        return "a worker process died, perhaps for lack of memory (fewer workers need less)"


class WorkerProcess:
    """Create it in a thread other than the main one: that thread stops receiving Ctrl-C."""

    def __init__(self, on_compiling: Callable[[], object]) -> None:
        self._on_compiling = on_compiling
        if sys.platform != "win32":
            # The worker inherits the mask, so Ctrl-C cannot interrupt its imports either.
            # Starting the resource tracker would lift the mask, so that comes first.
            resource_tracker.ensure_running()
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        spawn = multiprocessing.get_context("spawn")  # forking is unsafe beside Qt's threads
        self._pipe, far_end = spawn.Pipe()
        self._process = spawn.Process(target=_serve, args=(far_end,), daemon=True)
        with far_end:
            self._process.start()

    def call(self, function: Callable[[Any], Any], argument: object) -> Any:
        task = pickle.dumps((function, argument), pickle.HIGHEST_PROTOCOL)
        try:
            self._pipe.send_bytes(task)
            while (answer := self._pipe.recv_bytes()) == COMPILING:
                self._on_compiling()
        except (EOFError, OSError):
            raise WorkerDied from None
        return unpack_answer(answer)

    def kill(self) -> None:
        """A `call` that is waiting in another thread raises `WorkerDied`."""
        self._process.kill()

    def dismiss(self) -> None:
        """Ask it to exit, without waiting. No `call` may be under way."""
        self._pipe.close()

    def join(self) -> None:
        self._process.join(EXIT_SECONDS)
        self._process.kill()
        self._process.join()


def unpack_answer(answer: bytes) -> Any:
    """The value that `answer_task` packed. If that is an error, it is raised."""
    value, error = pickle.loads(answer)
    if error is not None:
        raise error
    return value


def note_traceback(error: BaseException) -> None:
    """Tracebacks and causes do not survive leaving a process, but notes do."""
    error.add_note("".join(["In the worker:\n", *traceback.format_exception(error)]))


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    cut_overheads()
    # One thread each: the workers fill the cores, and sums come out the same on every machine.
    threadpool_limits(1)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, OSError), when_compiling(lambda: pipe.send_bytes(COMPILING)):
        while True:
            pipe.send_bytes(answer_task(pipe.recv_bytes()))


def answer_task(task: bytes) -> bytes:
    try:
        function, argument = pickle.loads(task)
        return pickle.dumps((function(argument), None), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        note_traceback(error)
        return pickle.dumps((None, _portable(error)))


def _portable(error: Exception) -> Exception:
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        stand_in = RuntimeError(f"{type(error).__name__}: {error}")
        stand_in.__notes__ = error.__notes__
        return stand_in
    return error


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
