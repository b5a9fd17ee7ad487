"""From the paths that the user gave to the runs and peak lists in them, each with its name."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from peakloom.execution.monitor import Monitor
from peakloom.keys import digest_of, key_of
from peakloom.model import (
    InputError,
    Kind,
    PeakList,
    PeakloomError,
    Reading,
)
from peakloom.name_lists import listed
from peakloom.source import Source
from peakloom.store.inputs import Origin
from peakloom.workflow.intake.judge import Verdict, contents, judge
from peakloom.workflow.intake.reader import KIND_NAMES, Reader, Recognised, notes_of
from peakloom.workflow.intake.sample_names import EXTENSIONS, sample_name


@dataclass(frozen=True, eq=False)
class Input:
    """One sample's raw run, which is read later by a worker, or its peak list."""

    name: str
    file: Recognised
    origin: Origin
    peaks: PeakList | None = None

    @property
    def key(self) -> str:
        part = [Kind.RUN] if self.peaks is None else [Kind.PEAKS, self.peaks.sample]
        return key_of(self.origin.key, part)


@dataclass
class Discovery:
    """`skipped` files could not be read. `passed_over` says why others are no inputs."""

    runs: dict[str, Input] = field(default_factory=dict)
    peak_lists: dict[str, Input] = field(default_factory=dict)
    skipped: list[InputError] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)

    def add(self, found: Input) -> None:
        """A run and a peak list of one name are a pair. Two of a kind are a mistake."""
        same_kind = self.runs if found.peaks is None else self.peak_lists
        if other := same_kind.get(found.name):
            raise PeakloomError(
                f"Two samples would be called {found.name!r}: one from {other.file.path} and one "
                f"from {found.file.path}. Rename one of them."
            )
        same_kind[found.name] = found


def _name_of(file: Recognised) -> str:
    """A file out of a vendor's folder, such as `wine.D/data.ms`, is named for that folder."""
    folder = Path(os.path.normpath(file.path.absolute())).parent
    is_part = file.path.is_file() and folder.suffix.lower() in file.importer.plugin.extensions
    if is_part and file.importer.plugin.recognise(Source(folder)):
        return sample_name(folder)
    return sample_name(file.path)


def discover(
    paths: Sequence[Path], reader: Reader, format: str | None, others: Sequence[Path]
) -> Discovery:
    """`others` are the command's other files, which a folder may hold without being inputs.

    The user overrules the judge by naming a file, or its format. A file that is not understood
    may be a damaged input, so it is tried, and skipped with the cause.
    """
    discovery, seen = Discovery(), set()
    named = {path.resolve() for path in paths}
    verdicts = judge(paths, reader, others)
    exported = {sample_name(verdict.path) for verdict in verdicts if verdict.is_input}
    # A shell's `runs/*` names every file. So beside other inputs, naming makes no sample of a
    # result or a target list.
    own = [v.path for v in verdicts if v.is_own_result and (exported or v.path not in paths)]
    for folder in dict.fromkeys(path.parent for path in own):
        names = listed([path.name for path in own if path.parent == folder])
        discovery.passed_over.append(f"{folder}: Peakloom's own results in {names}.")
    for verdict in verdicts:
        if (real := verdict.path.resolve()) in seen or verdict.path in own:
            continue
        seen.add(real)
        if verdict.objection and sample_name(verdict.path) in exported:
            cause = "it cannot be read, and another file of its name stands for it."
            discovery.passed_over.append(f"{verdict.path}: {cause}")
            continue
        if verdict.is_plain_folder and _is_beside_the_point(verdict.path, verdicts, reader):
            discovery.passed_over.append(
                f"{verdict.path}: it is a folder with no inputs for this study."
            )
            continue
        is_named = real in named and not (verdict.kind is Kind.TARGETS and exported)
        if verdict.understood and not (verdict.is_input or format or is_named):
            discovery.passed_over.append(f"{verdict.path}: {_why_no_input(verdict)}")
            continue
        try:
            inputs = _inputs_of(reader.recognise(verdict.path, Kind.PEAKS, format))
        except InputError as error:
            discovery.skipped.append(error)
            continue
        for found in inputs:
            discovery.add(found)
    return discovery


def _is_beside_the_point(folder: Path, verdicts: Sequence[Verdict], reader: Reader) -> bool:
    """Such as reports or earlier results. One named like `a.D` may be a run that lacks its data."""
    kinds = {Kind.RUN} if any(v.kind is Kind.RUN for v in verdicts) else {Kind.RUN, Kind.PEAKS}
    try:
        held = contents(folder, reader)
    except InputError:
        return False
    may_matter = (v.kind in kinds or v.objection or v.is_plain_folder for v in held)
    return folder.suffix.lower() not in EXTENSIONS and not any(may_matter)


def _why_no_input(verdict: Verdict) -> str:
    if verdict.kind is Kind.TARGETS:
        return "it seems to be a target list. To use it, give it with --targets."
    if verdict.kind is Kind.PEAKS:
        cause = "it is a peak list beside runs, and no run has its name."
    elif verdict.kind is None:
        cause = "it could be a peak list, but is not clearly one."
    else:
        cause = f"it seems to be {KIND_NAMES[verdict.kind]}, and was not given as one."
    return cause + " To make it a sample, give the file itself." * verdict.may_be_list


def origin_of(file: Recognised) -> Origin:
    digest = digest_of(file.path)
    path = str(file.path.resolve()).encode(errors="replace").decode()
    return Origin(
        key=key_of(digest, file.importer.key), path=path, digest=digest, step=file.importer.step
    )


def _inputs_of(file: Recognised) -> list[Input]:
    name = _name_of(file)
    if file.kind is Kind.RUN:
        return [Input(name, file, origin_of(file))]
    reading = file.read()
    if reading.run is not None:
        return [Input(name, replace(file, kind=Kind.RUN), origin_of(file))]
    if reading.peaks is None:
        raise InputError(file.path, f"this is {KIND_NAMES[reading.kind]}, not a run or a peak list")
    return peak_list_inputs(file, reading)


def peak_list_inputs(file: Recognised, reading: Reading) -> list[Input]:
    name = _name_of(file)
    origin = replace(
        origin_of(file), assumed=tuple(reading.assumed), dropped=tuple(reading.dropped)
    )
    return [
        Input(unicodedata.normalize("NFC", peaks.sample or name), file, origin, peaks)
        for peaks in reading.peaks or ()
    ]


def files_named_by(path: Path, reader: Reader, monitor: Monitor) -> Sequence[Path]:
    """The files that a job list names. Any other input stands for itself."""
    try:
        recognised = reader.recognise(path, None)
        reading = recognised.read() if recognised.kind is Kind.SAMPLES else None
    except InputError:
        return [path]  # it is reported with the other inputs
    if not (reading and reading.files):
        return [path]
    for note in notes_of(path, reading):
        monitor.warn(note)
    return reading.files
