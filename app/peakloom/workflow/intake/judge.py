"""The one judge of what a file is for. The command line and the window both ask it."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from peakloom.model import InputError, Kind
from peakloom.name_lists import natural_order
from peakloom.workflow.intake.own_results import is_own_result
from peakloom.workflow.intake.reader import Reader, Recognised, Unreadable
from peakloom.workflow.intake.sample_names import sample_name

LITTER = re.compile(r"^[.]|^~[$]|^(thumbs[.]db|desktop[.]ini|__macosx)$|[.]peakloom", re.IGNORECASE)
NEVER_LISTS = (Kind.RUN, Kind.SAMPLES, Kind.LADDER)


@dataclass(frozen=True)
class Verdict:
    """`kind` is what a file seems to be, and `may_be_list` whether it can be read as peaks.

    It is `understood` if an importer knows its content, and not just its extension. An
    `objection` says why a file of a known kind cannot be read.
    """

    path: Path
    kind: Kind | None
    may_be_list: bool
    understood: bool
    is_input: bool = False
    is_own_result: bool = False
    objection: str | None = None

    @property
    def is_plain_folder(self) -> bool:
        """Unlike a vendor's `.D`, which is one input."""
        return not (self.understood or self.objection) and self.path.is_dir()


def judge(paths: Sequence[Path], reader: Reader, ignored: Collection[Path] = ()) -> list[Verdict]:
    """A verdict on each path or, for a plain folder, on all that it holds but the `ignored`."""
    unseen = {path.resolve() for path in ignored}
    given = [_look_at(path, reader) for path in paths]
    places = [
        _with_subfolders(contents(one.path, reader, unseen), reader, unseen)
        if one.is_plain_folder
        else [one]
        for one in given
    ]
    everything = [verdict for place in places for verdict in place]
    run_names = {sample_name(v.path) for v in everything if v.kind is Kind.RUN}
    # A library with times can pass for a peak list, so it is one only where there is nothing else.
    has_sure_inputs = _holds(everything, Kind.RUN) or _holds(everything, Kind.PEAKS)
    has_other_lists = any(v.may_be_list and v.kind is not Kind.TARGETS for v in everything)

    def is_input(verdict: Verdict, beside_runs: bool) -> bool:
        if verdict.kind is Kind.RUN:
            return True
        if not verdict.may_be_list:
            return False
        if sample_name(verdict.path) in run_names:
            return True
        if verdict.kind is Kind.TARGETS and has_other_lists:
            return False
        return not beside_runs and (verdict.kind is Kind.PEAKS or not has_sure_inputs)

    judged = []
    for one, place in zip(given, places, strict=True):
        beside_runs = _holds(place if one.is_plain_folder else everything, Kind.RUN)
        judged += [replace(verdict, is_input=is_input(verdict, beside_runs)) for verdict in place]
    return judged


def contents(folder: Path, reader: Reader, unseen: Collection[Path] = ()) -> list[Verdict]:
    """What each of its files seems to be. `unseen` paths are resolved ones."""
    try:
        children = sorted(folder.iterdir(), key=lambda child: natural_order(child.name))
    except OSError as error:
        raise InputError(folder, f"cannot be listed: {error.strerror}") from None
    return [
        _look_at(child, reader)
        for child in children
        if not LITTER.search(child.name) and child.resolve() not in unseen
    ]


def recognised(path: Path, reader: Reader, wanted: Kind | None) -> Recognised | None:
    try:
        return reader.recognise(path, wanted)
    except InputError:
        return None


def _look_at(path: Path, reader: Reader) -> Verdict:
    if is_own_result(path):
        return Verdict(path, None, may_be_list=False, understood=True, is_own_result=True)
    try:
        unasked = reader.recognise(path, None)
    except InputError as error:
        unasked, objection = None, error.cause if isinstance(error, Unreadable) else None
    kind = unasked.kind if unasked else None
    asked = None if kind in NEVER_LISTS else recognised(path, reader, Kind.PEAKS)
    return Verdict(
        path,
        kind,
        may_be_list=asked is not None and asked.kind is Kind.PEAKS,
        understood=any(file and file.by_content for file in (unasked, asked)),
        objection=None if unasked or asked else objection,
    )


def _holds(verdicts: Sequence[Verdict], kind: Kind) -> bool:
    return any(verdict.kind is kind for verdict in verdicts)


def _with_subfolders(
    verdicts: list[Verdict], reader: Reader, unseen: Collection[Path]
) -> list[Verdict]:
    """With no runs here, open the folders that hold runs or, with no inputs at all, peak lists."""
    if _holds(verdicts, Kind.RUN):
        return verdicts
    inside = {}
    for folder in (verdict for verdict in verdicts if verdict.is_plain_folder):
        try:
            inside[folder] = contents(folder.path, reader, unseen)
        except InputError:
            continue  # it stays as something that is not understood
    for sought in (Kind.RUN, Kind.PEAKS):
        if _holds(verdicts, sought):
            break
        if holding := {folder: held for folder, held in inside.items() if _holds(held, sought)}:
            rest = [verdict for verdict in verdicts if verdict not in holding]
            return rest + [verdict for held in holding.values() for verdict in held]
    return verdicts
