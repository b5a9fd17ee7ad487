"""The whole plugin contract.

A plugin module is named in the entry-point group `peakloom`. It implements `register_*` hooks,
which return instances of the classes below. Instances travel to worker processes, so they must
be picklable, and they keep no state. They never touch the project file or Qt.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import pluggy

from peakloom.model import (
    Alignment,
    FeatureTable,
    Kind,
    NoSettings,
    PeakList,
    Reading,
    Result,
    Run,
    Study,
)
from peakloom.source import Source

API_VERSION = 1
ENTRY_POINT_GROUP = "peakloom"

hookspec = pluggy.HookspecMarker("peakloom")
hookimpl = pluggy.HookimplMarker("peakloom")

SettingsT = TypeVar("SettingsT")
ArgumentT = TypeVar("ArgumentT")
ReturnT = TypeVar("ReturnT")


class Need(StrEnum):
    """What a method needs of every sample. The host explains a mismatch before any work."""

    SPECTRA = "spectra"
    MZ = "m/z values"
    MASSES = "m/z values or spectra"
    AREAS = "areas"
    RAW_SIGNAL = "raw signal"


class Context:
    """A plugin's link to the host. `Context()` works alone, in one process, for tests."""

    def progress(self, done: float, total: float) -> None:
        """Say how far the work is. Raises `Cancelled` once the user has asked to stop."""

    def warn(self, message: str) -> None:
        """Tell the user something that does not stop the work."""

    def map(
        self, function: Callable[[ArgumentT], ReturnT], arguments: Iterable[ArgumentT]
    ) -> Iterator[ReturnT]:
        """`function(argument)` for each argument, in order, spread over the workers.

        The function must be defined at the top of a module, or be a `functools.partial` of one.
        """
        return map(function, arguments)

    def map_runs(
        self,
        function: Callable[[Run | None, ArgumentT], ReturnT],
        study: Study,
        arguments: Iterable[ArgumentT],
    ) -> Iterator[ReturnT]:
        """As `map`, with one argument for each sample, and that sample's run passed first.

        Only a few runs are in memory at a time.
        """
        return (function(run, item) for run, item in zip(study.runs, arguments, strict=True))


class Plugin(ABC, Generic[SettingsT]):
    """What all six kinds share.

    Stored results are keyed by `version`, so change it whenever the output would change.
    `settings` is a frozen dataclass whose fields are declared with `setting`.
    """

    kind: ClassVar[str]
    name: ClassVar[str]
    summary: ClassVar[str] = ""
    version: ClassVar[str] = "1"
    settings: ClassVar[type[Any]] = NoSettings
    api_version: ClassVar[int] = 1  # a plugin that does not say was written for the first


class Importer(Plugin[SettingsT]):
    """Reads one file format.

    The host asks every importer to `recognise` a file. Among those that do, the highest
    `priority` wins, and then one whose `extensions` (such as ".cdf") match. If none does, the
    extension alone decides, so that `read` can say what is wrong with the file.
    """

    kind = "importer"
    kinds: ClassVar[tuple[Kind, ...]]
    extensions: ClassVar[tuple[str, ...]] = ()
    priority: ClassVar[int] = 0

    @abstractmethod
    def recognise(self, source: Source) -> Kind | None:
        """What the file or folder holds, judged quickly from its head; None for another format."""

    @abstractmethod
    def read(self, source: Source, settings: SettingsT, context: Context) -> Reading:
        """Read it all. Raise `InputError` with the place and the cause if that is impossible."""


class Processor(Plugin[SettingsT]):
    """Finds the compounds in one run. It is called in a worker, once for each run."""

    kind = "processor"
    gives: ClassVar[frozenset[Need]] = frozenset({Need.SPECTRA, Need.AREAS})

    @abstractmethod
    def find_peaks(self, run: Run, settings: SettingsT, context: Context) -> PeakList:
        """The run's peaks. An empty list is a normal result."""


class StudyMethod(Plugin[SettingsT]):
    """A method that sees all samples at once.

    Unless `uses_sample_sheet` is set it gets the samples' names alone, and then a corrected
    group or batch does not make its results out of date.
    """

    needs: ClassVar[frozenset[Need]] = frozenset()
    uses_sample_sheet: ClassVar[bool] = False


class Aligner(StudyMethod[SettingsT]):
    """Groups the peaks of all samples into rows. It runs once every sample has its peaks."""

    kind = "aligner"

    def uses_indices(self, settings: SettingsT) -> bool:
        """If so, and the project has ladders, the host sets every peak's `ri` from them first."""
        return False

    @abstractmethod
    def align(self, study: Study, settings: SettingsT, context: Context) -> Alignment:
        """An alignment whose samples are the study's, in the same order."""


class Reviser(StudyMethod[SettingsT]):
    """Improves an alignment. It runs between the aligner and the quantifier, if it is chosen."""

    kind = "reviser"

    @abstractmethod
    def revise(
        self, study: Study, alignment: Alignment, settings: SettingsT, context: Context
    ) -> Alignment:
        """A new alignment of the same samples."""


class Quantifier(StudyMethod[SettingsT]):
    """Measures each row in each sample. It is the last method to run."""

    kind = "quantifier"

    @abstractmethod
    def quantify(
        self, study: Study, alignment: Alignment, settings: SettingsT, context: Context
    ) -> FeatureTable:
        """A table of the study's samples, in order of time. Rows may be merged or left out."""


class Exporter(Plugin[SettingsT]):
    """Writes a result in one format.

    One that writes a folder may name the `files` that it always has, which are then checked before
    any work, and its `occasional_files`, of which a new export removes those that it lacks.
    """

    kind = "exporter"
    files: ClassVar[tuple[str, ...]] = ()
    occasional_files: ClassVar[tuple[str, ...]] = ()

    def could_have_written(self, source: Source) -> bool | None:
        """Whether a file that is in the way is an earlier export, and so may be replaced.

        With None, the host replaces it if it begins as the new one does, and never removes it.
        """
        return None

    @abstractmethod
    def write(self, result: Result, path: Path, settings: SettingsT, context: Context) -> None:
        """Create a file or a folder at `path`.

        `path` has the name that the user chose, in a temporary folder. The host moves it into
        place afterwards, so that a failed export leaves an earlier one whole.
        """


# Each hook runs once, when the host loads its plugins. Keep heavy imports out of them.


@hookspec
def register_importers() -> Sequence[Importer[Any]]:
    """Offer readers of file formats."""
    raise NotImplementedError


@hookspec
def register_processors() -> Sequence[Processor[Any]]:
    """Offer ways to find peaks in a run."""
    raise NotImplementedError


@hookspec
def register_aligners() -> Sequence[Aligner[Any]]:
    """Offer ways to group peaks across samples."""
    raise NotImplementedError


@hookspec
def register_revisers() -> Sequence[Reviser[Any]]:
    """Offer ways to improve an alignment."""
    raise NotImplementedError


@hookspec
def register_quantifiers() -> Sequence[Quantifier[Any]]:
    """Offer ways to turn an alignment into a table."""
    raise NotImplementedError


@hookspec
def register_exporters() -> Sequence[Exporter[Any]]:
    """Offer writers of file formats."""
    raise NotImplementedError
