"""Commands as the log keeps them, and laying the log over a result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from peakloom.model import Result, UsageError
from peakloom.store.edit_log import Edit
from peakloom.workflow.edits import (
    anchors,
    cell_commands,
    hand_commands,
    label_commands,
    row_commands,
)
from peakloom.workflow.edits.command import Command
from peakloom.workflow.edits.draft import Draft

COMMANDS: dict[str, type[Command]] = {
    kind.key: kind
    for kind in (
        *(
            label_commands.Rename,
            label_commands.Comment,
            label_commands.Accept,
            label_commands.MarkLandmark,
        ),
        *(
            row_commands.DeleteGroup,
            row_commands.NewGroup,
            row_commands.SplitGroup,
            row_commands.MergeGroups,
        ),
        *(
            row_commands.ChangeIon,
            cell_commands.AddPeak,
            cell_commands.MergePeaks,
            cell_commands.RemovePeak,
        ),
        *(cell_commands.MarkAbsent, cell_commands.Reintegrate),
        *(hand_commands.Integrate, hand_commands.Remeasure, hand_commands.CutPeak),
    )
}
FEATURE_FIELDS = ("feature", "other")
SUMMARY = "summary"
PINNED = "pinned"  # the outcome of an edit that did not keep it, for results after a given one
CHANGE = "change"  # the command of an edit that is not replayed
SEVERAL, STEPS = "several", "steps"  # the command of an edit that holds others, and their place
FROM_LATER_VERSION = "A newer Peakloom made it, and this one does not know such edits."


@dataclass(frozen=True)
class Entry:
    """A line of the history. `problem` says why the edit could not follow into a result."""

    edit: Edit
    problem: str | None = None

    @property
    def summary(self) -> str:
        plain = self.edit.command.replace("_", " ").replace("-", " ").capitalize()
        return str(self.edit.arguments.get(SUMMARY, plain))

    @property
    def warning(self) -> str:
        return (
            f"An edit of result {self.edit.result} could not follow into this one: "
            f"{self.summary}. {self.problem}"
        )


def recorded(command: Command, draft: Draft, result: int) -> Edit:
    """The log's form of a command that is about to be applied to `draft`."""
    arguments: dict[str, Any] = asdict(command) | {SUMMARY: command.describe(draft)}
    for name in arguments.keys() & FEATURE_FIELDS:
        arguments[name] = anchors.anchor_of(draft.view(), draft.row(arguments[name]))
    if "peak" in arguments:
        column = draft.column(arguments["sample"])
        draft.peak(column, arguments["peak"])  # which says so if there is none
        peaks = draft.stored.study.peak_lists[column]
        arguments["peak"] = anchors.peak_anchor_of(peaks, arguments["peak"])
    return Edit(command=command.key, arguments=arguments, result=result)


def as_one(steps: Sequence[Edit], summary: str) -> Edit:
    """One line of the history for several recorded commands."""
    held = [{"command": step.command, "arguments": step.arguments} for step in steps]
    return Edit(command=SEVERAL, arguments={SUMMARY: summary, STEPS: held}, result=steps[0].result)


def replay(draft: Draft, result: int, log: Sequence[Edit]) -> tuple[Entry, ...]:
    """Apply every edit that is in force and concerns this result. Returns the whole history.

    Each step of an edit follows into a later result by itself, whether or not the others can.
    """
    history = []
    for edit in log:
        steps = _steps(edit)
        failed = [Entry(step, why) for step in steps if (why := _apply(step, draft, result))]
        problem = failed[0].problem if failed else None
        if failed and len(steps) > 1:
            count = f"{len(failed):,} of its {len(steps):,} steps did not"
            problem = f"{count}, such as: {failed[0].summary}. {problem}"
        history.append(Entry(edit, problem))
    return tuple(history)


def _apply(edit: Edit, draft: Draft, result: int) -> str | None:
    """Returns why it could not be applied."""
    if _is_unknown(edit):
        return FROM_LATER_VERSION
    if _concerns(edit, result):
        try:
            command_of(edit, draft, result).apply(draft)
        except UsageError as error:
            # An earlier table need not have what was labelled in a later one.
            return None if (edit.result or 0) > result else str(error)
    return None


def _steps(*log: Edit) -> list[Edit]:
    return [
        replace(edit, **step)
        for edit in log
        for step in (edit.arguments[STEPS] if edit.command == SEVERAL else [{}])
    ]


def curated(stored: Result, result: int, log: Sequence[Edit]) -> tuple[Result, tuple[Entry, ...]]:
    if not any(_concerns(edit, result) or _is_unknown(edit) for edit in _steps(*log)):
        return stored, tuple(map(Entry, log))
    draft = Draft(stored)
    history = replay(draft, result, log)
    return draft.finish(), history


def left_behind(log: Sequence[Edit], source: int, target: int) -> bool:
    """Whether some edit shows in the one result, and would not in the other."""
    return any(_concerns(edit, source) and not _concerns(edit, target) for edit in _steps(*log))


def _is_unknown(edit: Edit) -> bool:
    return not (edit.undone or edit.command == CHANGE or edit.command in COMMANDS)


def _concerns(edit: Edit, result: int) -> bool:
    kind = COMMANDS.get(edit.command)
    return bool(kind and not edit.undone and (kind.labels or (edit.result or 0) <= result))


def command_of(edit: Edit, draft: Draft, result: int) -> Command:
    kind, same_result = COMMANDS[edit.command], edit.result == result
    fields: dict[str, Any] = {k: v for k, v in edit.arguments.items() if k not in (SUMMARY, PINNED)}
    if (pinned := edit.arguments.get(PINNED)) and result > pinned["after"]:
        kind, fields = hand_commands.Integrate, {"feature": fields["feature"], **pinned["fields"]}
    for name in fields.keys() & FEATURE_FIELDS:
        if same_result:
            fields[name] = fields[name]["number"]
        elif (row := anchors.find_row(draft.view(), fields[name], same_result=False)) is not None:
            fields[name] = draft.features[row].number
        else:
            raise UsageError("No feature here has that compound's peaks and spectrum.")
    if "peak" in fields:
        peaks = draft.stored.study.peak_lists[draft.column(fields["sample"])]
        fields["peak"] = anchors.find_peak(peaks, fields["peak"])
        if fields["peak"] is None:
            raise UsageError(f"{fields['sample']} no longer has that peak.")
    present = set(draft.samples)  # samples may have left the study since
    if kept := present.intersection(fields.get("samples", ())):
        fields["samples"] = sorted(kept)
    if kept := present.intersection(fields.get("bounds", ())):
        fields["bounds"] = {name: fields["bounds"][name] for name in sorted(kept)}
    if "number" in fields and not same_result:
        fields["number"] = None
    return kind(**fields)
