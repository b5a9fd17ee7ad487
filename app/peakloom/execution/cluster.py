"""The same tasks on a Dask cluster. Its workers read the input files, and never the project."""

from __future__ import annotations

import pickle
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any, Self

from threadpoolctl import threadpool_limits

from peakloom.execution.monitor import Monitor
from peakloom.execution.worker_process import WorkerDied, answer_task, unpack_answer
from peakloom.execution.workers import ArgumentT, ReturnT, Workers
from peakloom.extensions.plugin_folder import open_plugin_folder
from peakloom.extensions.plugin_switches import disabled_plugins
from peakloom.model import PeakloomError
from peakloom.surprises import in_plain_words

CONNECT_SECONDS = 10
RECOUNT_SECONDS = 5  # workers come and go as a queue grants and ends their jobs


class ClusterWorkers(Workers):
    """Dask gives a lost worker's tasks to another. `jobs` limits how many workers are kept busy."""

    def __init__(self, address: str, jobs: int | None, monitor: Monitor) -> None:
        super().__init__(jobs, monitor)
        self._address = address
        self._most = jobs
        self._counted_at, self._threads_counted = -float("inf"), 0
        self._said_idle = False

    def __enter__(self) -> Self:
        try:
            from distributed import Client
        except ImportError:
            raise PeakloomError(
                "--scheduler needs Dask, which the bundle lacks. In Peakloom's source, run: "
                'pip install ".[cluster]"'
            ) from None
        try:
            self._client: Any = Client(  # type: ignore[no-untyped-call]
                self._address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise PeakloomError(f"{self._address}: no Dask scheduler answers ({error})") from None
        return super().__enter__()

    def __exit__(self, *error: object) -> None:
        self._client.close()  # which cancels the tasks that are left
        super().__exit__(*error)

    def cores_for_each(self, tasks: int) -> int:
        return 1

    def _runs_here(self, *, lone: bool) -> bool:
        return False

    def _count(self) -> int:
        if time.monotonic() - self._counted_at > RECOUNT_SECONDS:
            try:
                self._threads_counted = sum(self._client.nthreads().values())
            except Exception as error:
                raise self._lost(error) from error
            self._counted_at = time.monotonic()
            if not (self._threads_counted or self._said_idle):
                self._said_idle = True
                self._monitor.warn(f"{self._address} has no workers yet. Waiting for one.")
        return max(min(self._threads_counted, self._most or self._threads_counted), 1)

    def _submit(
        self, function: Callable[[ArgumentT], ReturnT], argument: ArgumentT
    ) -> Future[ReturnT]:
        task = pickle.dumps((function, argument), pickle.HIGHEST_PROTOCOL)
        local: Future[ReturnT] = Future()
        try:
            remote = self._client.submit(_answer_remotely, task, _installed_version(), pure=False)
        except Exception as error:
            raise self._lost(error) from error
        # The callback holds `remote`, since Dask forgets a task that nothing refers to.
        remote.add_done_callback(lambda _: self._settle(remote, local))
        return local

    def _settle(self, remote: Any, local: Future[Any]) -> None:
        from distributed import KilledWorker

        try:
            answer = remote.result()
        except KilledWorker:
            local.set_exception(WorkerDied())
        except BaseException as error:  # a cancelled task raises one that is no Exception
            local.set_exception(error if isinstance(error, PeakloomError) else self._lost(error))
        else:
            try:
                local.set_result(unpack_answer(answer))
            except Exception as error:
                local.set_exception(error)
        finally:
            with suppress(Exception):
                remote.release()

    def _lost(self, error: BaseException) -> PeakloomError:
        return PeakloomError(
            f"{self._address}: the cluster failed ({in_plain_words(error)}). Finished "
            "samples are kept: run the same command again to resume."
        )


def _installed_version() -> str | None:
    try:
        return version("peakloom")
    except PackageNotFoundError:
        return None


@cache
def _offer_plugins() -> None:
    """A Dask worker does not inherit our path, so it looks in its own plugin folder."""
    open_plugin_folder(disabled_plugins())


def _answer_remotely(task: bytes, expected_version: str | None) -> bytes:
    if (found := _installed_version()) != expected_version:
        raise PeakloomError(
            f"A Dask worker has Peakloom {found}, and this machine has {expected_version}. "
            "Install the same version on both."
        )
    _offer_plugins()
    threadpool_limits(1)  # so that sums come out as they do on one machine
    return answer_task(task)
