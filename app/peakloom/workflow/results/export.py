"""Writing a result through an exporter, so that a failure leaves earlier files whole."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from peakloom.analysis.hiding import without_hidden
from peakloom.drafts import draft_folder, move_into_place
from peakloom.execution.monitor import Monitor
from peakloom.execution.workers import Workers
from peakloom.extensions.binding import Method, Settings
from peakloom.extensions.host_steps import ANALYSING
from peakloom.extensions.registry import DEFAULTS, Registry
from peakloom.hookspecs import Exporter
from peakloom.model import InputError, PeakloomError, Result
from peakloom.model.errors import unwritable
from peakloom.source import Source
from peakloom.store import Store
from peakloom.store.file import FULL_DISK
from peakloom.workflow.opening import choose_result
from peakloom.workflow.results.input_files import (
    InputFile,
    files_in_settings,
    inputs_of,
    sources_of,
)
from peakloom.workflow.results.internal_standard import choices_for
from peakloom.workflow.results.overwriting import Guard, KindTest, begins_alike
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
    force: bool = False,
    monitor: Monitor | None = None,
) -> None:
    """Write the project's current result, or the one numbered `result`, to `out`.

    `settings` may change the statistics for this export only. A file that is no earlier export of
    this kind is replaced only with `force`, and a project, an input or a run never.
    """
    monitor = monitor or Monitor()
    registry = Registry.installed()
    given = Settings(registry, [settings or {}])
    exporter = given.bind(registry.get(Exporter, format))
    for warning in given.idle([exporter.plugin, ANALYSING]):
        monitor.warn(warning)
    with Store(Path(project)) as store, Workers(1, monitor) as workers:
        store.connection.check()
        check_destination(Path(out), Path(project), exporter, (), force)
        number = choose_result(store, result)
        shown = shown_result(store, number, choices_for(store, number, given), statistics=True)
        shown = replace(shown, sources=sources_of(store, number))
        write_export(shown, Path(project), exporter, Path(out), monitor, workers, force=force)


def check_folder_target(out: Path, project: Path) -> None:
    with _explained(out):
        Guard(project).check_folder(out)


def check_destination(
    out: Path, project: Path, exporter: Method[Exporter[Any]], inputs: Iterable[Path], force: bool
) -> None:
    """Refuse, before any work, all that can be told without the new files."""
    guard = _guard(project, [*inputs, *files_in_settings([exporter])], force)
    with _explained(out):
        if out.is_dir() or exporter.plugin.files:
            guard.check_folder(out)
        else:
            guard.check_file(out, _kind_test(exporter))
        for name in exporter.plugin.files:
            guard.check_file(out / name, _kind_test(exporter))


def write_export(
    result: Result,
    project: Path,
    exporter: Method[Exporter[Any]],
    out: Path,
    monitor: Monitor,
    workers: Workers,
    *,
    force: bool = False,
) -> None:
    result, left_out = without_hidden(result)
    if left_out:
        monitor.warn(left_out)
    context = StageContext("Exporting", monitor, workers, project)
    guard = _guard(project, files_in_settings([exporter]), force)
    with _explained(out):
        # A link stays one: what it leads to is replaced.
        target = out.resolve() if out.is_symlink() or out.name in ("", "..") else out
        beside = target if target.is_dir() else target.parent
        beside.mkdir(parents=True, exist_ok=True)
        with draft_folder(beside) as folder, draft_folder(beside) as earlier:
            draft = folder / (target.name or "export")
            with exporter.blamed():
                try:
                    exporter.plugin.write(result, draft, exporter.settings, context)
                except OSError as error:
                    if error.errno in FULL_DISK:  # which is not the exporter's fault
                        raise unwritable(out, error) from error
                    raise
            if not draft.exists():
                raise PeakloomError(f"{out}: {exporter} wrote nothing.")
            drafts: dict[Path, Path | None] = dict(_checked_moves(draft, target, exporter, guard))
            for place in (target / name for name in exporter.plugin.occasional_files):
                if place not in drafts and guard.is_left_over(place, _kind_test(exporter)):
                    drafts[place] = None
            move_into_place(drafts, earlier)


def write_text(project: Path, out: Path, text: str, *, force: bool) -> None:
    """Write a file about a project that is no exporter's work, under the same rules."""
    guard = _guard(project, (), force)
    with _explained(out):
        if out.is_char_device() or out.is_fifo():  # such as /dev/stdout
            out.write_text(text, "utf-8")
            return
        guard.check_file(out, lambda _: None)
        target = out.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft_folder(target.parent) as folder:
            (draft := folder / target.name).write_text(text, "utf-8")
            guard.check_file(out, lambda file: begins_alike(file, draft))
            move_into_place({target: draft}, folder)


def _guard(project: Path, further_inputs: Iterable[Path], force: bool) -> Guard:
    known = []
    if project.exists():
        with Store(project) as store:
            known = inputs_of(store)
    return Guard(project, [*known, *map(InputFile, further_inputs)], force=force)


def _checked_moves(
    draft: Path, place: Path, exporter: Method[Exporter[Any]], guard: Guard
) -> Iterator[tuple[Path, Path]]:
    """Each place with its draft. A folder that exists keeps whatever else it holds."""
    if draft.is_dir():
        guard.check_folder(place)
    else:
        guard.check_file(place, _kind_test(exporter, draft))
    if place.is_dir():
        for child in sorted(draft.iterdir()):
            yield from _checked_moves(child, place / child.name, exporter, guard)
    else:
        yield place, draft


def _kind_test(exporter: Method[Exporter[Any]], draft: Path | None = None) -> KindTest:
    def is_of_kind(file: Path) -> bool | None:
        try:
            with exporter.blamed():
                answer = exporter.plugin.could_have_written(Source(file))
            return begins_alike(file, draft) if answer is None and draft else answer
        except InputError:
            return False

    return is_of_kind


@contextmanager
def _explained(out: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise unwritable(out, error) from error
