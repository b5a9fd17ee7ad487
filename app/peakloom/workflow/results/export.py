"""Writing a result through an exporter, so that a failure leaves earlier files whole."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from peakloom.execution.monitor import Monitor
from peakloom.execution.workers import Workers
from peakloom.extensions.binding import Method, Settings
from peakloom.extensions.host_steps import ANALYSING
from peakloom.extensions.registry import DEFAULTS, Registry
from peakloom.hookspecs import Exporter
from peakloom.model import PeakloomError, Result
from peakloom.model.errors import unwritable
from peakloom.store import Store
from peakloom.store.file import FULL_DISK
from peakloom.workflow.opening import choose_result
from peakloom.workflow.results.internal_standard import choices_for
from peakloom.workflow.results.shown_result import shown_result
from peakloom.workflow.stage_context import StageContext

DEFAULT_FORMAT = DEFAULTS["exporter"]


def export(
    project: str | PathLike[str],
    *,
    out: str | PathLike[str],
    format: str = DEFAULT_FORMAT,
    result: int | None = None,
    settings: Mapping[str, object] | None = None,
    monitor: Monitor | None = None,
) -> None:
    """Write the project's current result, or the one numbered `result`, to `out`.

    `settings` may change the statistics for this export only.
    """
    monitor = monitor or Monitor()
    registry = Registry.installed()
    given = Settings(registry, [settings or {}])
    exporter = given.bind(registry.get(Exporter, format))
    for warning in given.idle([exporter.plugin, ANALYSING]):
        monitor.warn(warning)
    with Store(Path(project)) as store, Workers(1, monitor) as workers:
        store.connection.check()
        number = choose_result(store, result)
        shown = shown_result(store, number, choices_for(store, number, given), statistics=True)
        write_export(shown, store.connection.path, exporter, Path(out), monitor, workers)


def check_folder_target(out: Path, project: Path) -> None:
    if out.resolve() == project.resolve():
        raise PeakloomError(f"{out}: this is the project itself. Choose another name to export to.")
    if blocking := next((path for path in (out, *out.parents) if path.is_file()), None):
        raise PeakloomError(f"{blocking}: this is a file, and the results need a folder.")


def write_export(
    result: Result,
    project: Path,
    exporter: Method[Exporter[Any]],
    out: Path,
    monitor: Monitor,
    workers: Workers,
) -> None:
    target = out.resolve()
    context = StageContext("Exporting", monitor, workers, project)
    try:
        beside = target if target.is_dir() else target.parent
        beside.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=beside, prefix=".peakloom-") as folder:
            draft = Path(folder) / target.name
            with exporter.blamed():
                try:
                    exporter.plugin.write(result, draft, exporter.settings, context)
                except OSError as error:
                    if error.errno in FULL_DISK:  # which is not the exporter's fault
                        raise unwritable(out, error) from error
                    raise
            if not draft.exists():
                raise PeakloomError(f"{out}: {exporter} wrote nothing.")
            if draft.is_dir() or target == project.resolve():
                check_folder_target(out, project)
            _move_into_place(draft, target)
    except OSError as error:
        raise unwritable(error.filename2 or out, error) from error


def _move_into_place(draft: Path, target: Path) -> None:
    """A folder that exists keeps whatever else it holds."""
    if draft.is_dir() and target.is_dir():
        for child in sorted(draft.iterdir()):
            _move_into_place(child, target / child.name)
    else:
        draft.replace(target)
