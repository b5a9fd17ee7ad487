"""What an importer finds in a file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from peakloom.model.alignment import Alignment
from peakloom.model.naming import Hit
from peakloom.model.peaks import PeakList
from peakloom.model.references import Ladder, Library
from peakloom.model.run import Run
from peakloom.model.study import Sample
from peakloom.model.targets import Target


class Kind(StrEnum):
    """What a file holds. Each value is the name of a field of `Reading`."""

    ALIGNMENT = "alignment"
    RUN = "run"
    PEAKS = "peaks"
    LIBRARY = "library"
    LADDER = "ladder"
    SAMPLES = "samples"
    SETTINGS = "settings"
    HITS = "hits"
    TARGETS = "targets"


@dataclass(frozen=True, kw_only=True)
class Listing:
    """A file's records as it lists them, before an importer drops or merges any."""

    records: int
    first_rt_seconds: float | None = None
    first_ri: float | None = None
    first_ions: int | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading:
    """A file's content, in the field for its kind. An alignment may bring its `peaks` along.

    `peaks` holds one list, or one for each sample that the file names. `settings` maps
    `PLUGIN.SETTING` to a value. `assumed` and `dropped` are sentences for the user. Give a
    `listing` where the content differs from what the file lists. A list of `samples` may
    name their `files`, and then stands for those among the inputs of a run. `hits` are
    another program's, each list with the label of the spectrum that was searched.
    `selected_ions` are SIM data recorded beside a `run` of full scans; targets prefer them.
    """

    run: Run | None = None
    peaks: Sequence[PeakList] | None = None
    library: Library | None = None
    ladder: Ladder | None = None
    alignment: Alignment | None = None
    samples: Sequence[Sample] | None = None
    files: Sequence[Path] = ()
    settings: Mapping[str, object] | None = None
    assumed: Sequence[str] = ()
    dropped: Sequence[str] = ()
    listing: Listing | None = None
    hits: Sequence[tuple[str, Sequence[Hit]]] | None = None
    selected_ions: Run | None = None
    targets: Sequence[Target] | None = None

    def __post_init__(self) -> None:
        if all(getattr(self, kind) is None for kind in Kind):
            raise ValueError("a reading needs some content")

    @property
    def kind(self) -> Kind:
        return next(kind for kind in Kind if getattr(self, kind) is not None)
