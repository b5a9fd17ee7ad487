"""What a run was asked to do, kept in the project until it is done, so that it can be resumed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from peakloom.execution.monitor import Monitor
from peakloom.extensions.host_steps import HostStep
from peakloom.model import Cancelled, PeakloomError
from peakloom.name_lists import listed
from peakloom.store import Store
from peakloom.store.lock import writer_lock
from peakloom.workflow.intake.sample_names import sample_name
from peakloom.workflow.opening import opened_for_change
from peakloom.workflow.pipeline.recipes import METHOD_KINDS, Recipe, recipe_of
from peakloom.workflow.pipeline.request import optional_path, path_list
from peakloom.workflow.pipeline.run import Report, run

PROPERTY = "unfinished_run"
SINGLE_FILES = ("samples", "ladder", "targets")


@dataclass(frozen=True)
class Unfinished:
    """`options` are those of `run`. The log had `edits` in force when they were first given."""

    options: Mapping[str, Any]
    edits: int

    @property
    def inputs(self) -> list[Path]:
        return path_list(self.options.get("inputs", ()))

    def file(self, option: str) -> Path | None:
        return optional_path(self.options.get(option))

    def recipe(self, earlier: Recipe) -> Recipe:
        """What was asked, laid over what made the project's table."""
        values = {plugin: dict(settings) for plugin, settings in earlier.values.items()}
        for key, value in self.options.get("settings", {}).items():
            kind, plugin, name = key.split(".")
            values.setdefault((kind, plugin), {})[name] = value
        methods = {kind: self.options[kind] for kind in METHOD_KINDS if kind in self.options}
        libraries = tuple(path_list(self.options.get("libraries", ())))
        keeps = None if earlier.keeps_lists is None else "processor" not in methods
        return Recipe(methods=methods, values=values, libraries=libraries, keeps_lists=keeps)

    def joined(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Newer options count, but no run is forgotten, nor a setting of the host's steps."""
        asked = self.options.get("settings", {})
        kept = {key: value for key, value in asked.items() if key.startswith(f"{HostStep.kind}.")}
        files = {key: self.options[key] for key in SINGLE_FILES if self.options.get(key)}
        joined: dict[str, Any] = files | dict(options)
        joined["settings"] = kept | dict(options.get("settings", {}))
        inputs = dict.fromkeys([*self.inputs, *path_list(options.get("inputs", ()))])
        inputs.pop(Path(joined.get("ladder") or ""), None)
        return joined | {"inputs": list(inputs)}


def unfinished_of(project: Path) -> Unfinished | None:
    if not project.exists():
        return None
    with Store(project) as store:
        return _read(store)


def latest_recipe(project: Path) -> Recipe:
    """That of the unfinished run, or else of the current result."""
    recipe, unfinished = recipe_of(project), unfinished_of(project)
    return unfinished.recipe(recipe) if unfinished else recipe


def latest_options(project: Path) -> dict[str, Any]:
    """The same, as options of `run`."""
    if unfinished := unfinished_of(project):
        return {k: v for k, v in unfinished.options.items() if k not in ("inputs", "replace")}
    return recipe_of(project).options()


def give_up(project: Path) -> None:
    """The samples that were finished stay."""
    with opened_for_change(project) as store:
        store.annotations.put(PROPERTY, None)


def run_resumably(project: Path, *, jobs: int | None, monitor: Monitor, **options: Any) -> Report:
    """`run`, which also takes up the files of an unfinished one.

    The request is stored before any work, so it outlasts a crash as well as cancelling.
    """
    with _opened_or_made(project) as store:
        earlier, samples = _read(store), store.inputs.samples()
        asked = Unfinished(_storable(options), _edits_in_force(store))
        if earlier:
            joined = _storable(_still_wanted(store, earlier).joined(asked.options))
            same_sheet = joined.get("samples") == earlier.options.get("samples")
            asked = Unfinished(joined, earlier.edits if same_sheet else asked.edits)
        _write(store, asked)
        try:
            with _keeping_typed_rows(store, asked.edits):
                report = run(project=project, jobs=jobs, monitor=monitor, **asked.options)
        except PeakloomError as error:
            if not isinstance(error, Cancelled) and store.inputs.samples() == samples:
                _write(store, earlier)  # it was refused, and would be again
            raise
        _write(store, None)
        return report


@contextmanager
def _opened_or_made(project: Path) -> Iterator[Store]:
    """A first run that is refused leaves no file behind."""
    with writer_lock(project):
        existed, store = project.exists(), Store(project, write=True)
        unused = False
        try:
            yield store
        except PeakloomError:
            unused = not (existed or store.inputs.samples() or _read(store))
            raise
        finally:
            store.close()
            if unused:
                project.unlink()


@contextmanager
def _keeping_typed_rows(store: Store, first_edit: int) -> Iterator[None]:
    """Reading the sheet's file again must not undo what a person has typed since."""
    edits = [edit for edit in store.edits.all()[first_edit:] if not edit.undone]
    names = {name for e in edits for name in e.arguments.get("scopes", {}).get("samples", ())}
    typed = [stored.sample for name, stored in store.inputs.samples().items() if name in names]
    try:
        yield
    finally:
        for sample in typed:
            if (stored := store.inputs.sample(sample.name)) and stored.sample != sample:
                store.inputs.put_sample(replace(stored, sample=sample))


def _still_wanted(store: Store, unfinished: Unfinished) -> Unfinished:
    """A file that is gone matters only if it is yet to be read. Its drive may just be unplugged."""
    removed, stored = store.inputs.removed(), store.inputs.samples()
    inputs = [path for path in unfinished.inputs if sample_name(path) not in removed]
    gone = [path for path in inputs if not path.exists()]
    if lacking := [str(path) for path in gone if sample_name(path) not in stored]:
        raise PeakloomError(
            f"The unfinished processing needs {listed(lacking)}, which cannot be found. Put that "
            "back and resume, or give that processing up."
        )
    inputs = [path for path in inputs if path not in gone]
    return replace(unfinished, options={**unfinished.options, "inputs": inputs})


def _edits_in_force(store: Store) -> int:
    return sum(not edit.undone for edit in store.edits.all())


def _storable(options: Mapping[str, Any]) -> dict[str, Any]:
    """As JSON holds them, with paths that lead to the same files from any folder."""

    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return list(map(plain, value))
        return str(value.absolute()) if isinstance(value, Path) else value

    inputs = {"inputs": path_list(options.get("inputs", ()))}
    return {name: plain(value) for name, value in (dict(options) | inputs).items()}


def _read(store: Store) -> Unfinished | None:
    record = store.annotations.get(PROPERTY)
    return Unfinished(record["options"], record["edits"]) if record else None


def _write(store: Store, unfinished: Unfinished | None) -> None:
    store.annotations.put(PROPERTY, vars(unfinished) if unfinished else None)
