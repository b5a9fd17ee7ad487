"""Every edit of the selection, as an action with a key."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np
from PyQt5.QtCore import QObject, Qt, pyqtSignal
from PyQt5.QtWidgets import QAction, QApplication, QCheckBox, QMenu

from peakloom.gui.background import Background
from peakloom.gui.curation import candidates
from peakloom.gui.curation.areas.split_question import SplitQuestion
from peakloom.gui.curation.dialogs import BoundsQuestion, ListQuestion, TextQuestion
from peakloom.gui.curation.focus import Anchor, Focus
from peakloom.gui.curation.row_panel import shading
from peakloom.gui.state import Observable
from peakloom.gui.tabs.base import Tab
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.question import Question
from peakloom.gui.widgets.row_view import RowView
from peakloom.gui.wording import counted
from peakloom.model import Confidence
from peakloom.workflow.curation.editing import edit_together
from peakloom.workflow.edits.cell_commands import AddPeak, MarkAbsent, MergePeaks, RemovePeak
from peakloom.workflow.edits.command import Command
from peakloom.workflow.edits.hand_commands import Remeasure
from peakloom.workflow.edits.label_commands import Accept, Comment, MarkLandmark, Rename
from peakloom.workflow.edits.picture import Shade
from peakloom.workflow.edits.row_commands import (
    DeleteGroup,
    MergeGroups,
    NewGroup,
    SplitGroup,
)
from peakloom.workflow.retention.landmarks import landmark_rows

Q = TypeVar("Q", bound=Question)
Test = Callable[[Focus], object]
Rows = Sequence[Focus]

HIDDEN = " Features that you have hidden are left out."


def _has_cell(focus: Focus) -> bool:
    return focus.column is not None


def _has_value(focus: Focus) -> bool:
    return focus.column in focus.filled


def _has_hits(focus: Focus) -> bool:
    return bool(focus.result.hits.get(focus.number))


def _is_given(focus: Focus) -> bool:
    return focus.feature.confidence is Confidence.GIVEN


def _features(rows: Rows) -> list[Focus]:
    """Each once, though a list may name several of a row's cells."""
    return list({focus.number: focus for focus in rows}.values())


def _called(rows: Rows) -> str:
    return f"feature {rows[0].number}" if len(rows) == 1 else counted(len(rows), "feature")


def _shared(texts: Sequence[str | None]) -> str | None:
    return texts[0] if len(set(texts)) == 1 else None


class EditActions(QObject):
    """The keys work wherever the focus is in the tab, except in a text field."""

    submitted = pyqtSignal(object)  # a command; of several at once, the last
    deleting = pyqtSignal(list)  # features' numbers

    def __init__(
        self,
        tab: Tab,
        background: Background,
        anchor: Observable[Anchor | None],
        targets: Callable[[], Rows],
        hidden: Callable[[], np.ndarray | None],
    ) -> None:
        super().__init__(tab)
        self._tab, self._background, self._anchor = tab, background, anchor
        self._targets, self._hidden_rows = targets, hidden
        tab.state.document.watch(lambda: background.forget(self))
        self._tests: dict[QAction, Callable[[Rows], bool]] = {}
        self.menu = QMenu(tab)
        self.named: dict[str, QAction] = {}
        self.dialog: Question | None = None
        self._add_for_all("Accept", "A", self._accept)
        self._add_for_all("Rename…", "F2", self._rename)
        self._add_for_all("Take the Best Hit", "H", self._take_best, _has_hits)
        self._add_for_all("Mark as Unknown", "U", self._mark_unknown)
        self._add_for_all("Take Back the Name", "Shift+U", self._take_back, _is_given)
        self._add_for_all("Comment…", "C", self._comment)
        self._add("Change Quantifier Ion…", "Q", self._change_ion, lambda f: f.feature.spectrum)
        self._add("Integrate…", "I", self._integrate)
        self._add("Fill to the Trace", "F", lambda f: self.submit(shading(f, Shade.TRACE)))
        self._add_for_all("Landmark On or Off", "E", self._toggle_landmark)
        self.menu.addSeparator()
        self._add_for_all("Mark Absent", "X", self._mark_absent, _has_cell)
        self._add_for_all("Remove Peak", "R", self._remove_peaks, _has_value)
        self._add("Add Peak…", "P", partial(self._choose_peak, AddPeak), _has_cell)
        self._add("Add Peak to Anchored Feature", "Shift+P", self._add_to_anchor, self._can_join)
        self._add("Merge Peaks…", "J", partial(self._choose_peak, MergePeaks), _has_value)
        self.menu.addSeparator()
        self._add("New Feature from Peak", "N", self._new, self._has_peak)
        self._add("Split Feature…", "S", self._split, lambda f: len(f.filled) > 1)
        self._add("Split at a Time…", "T", self._split_at_time, lambda f: f.filled)
        self._add("Merge Features…", "M", self._merge, lambda f: len(f.table.features) > 1)
        self._add_for_all("Delete Feature", "Del", self._delete)

    def enable(self, rows: Rows) -> None:
        for action, test in self._tests.items():
            action.setEnabled(test(rows))

    def submit(self, command: Command) -> None:
        self.submit_all([command], "")

    def submit_all(self, commands: Sequence[Command], summary: str) -> None:
        """As one edit, which `summary` names if there are several commands."""
        if commands and (document := self._tab.state.document.value):
            number = document.number
            self._tab.change(lambda path: edit_together(path, commands, summary, number))
            self.submitted.emit(commands[-1])

    def _add(self, text: str, keys: str, act: Test, test: Test = bool) -> None:
        """An edit of one row, which is off while several are selected."""
        self._declare(
            text,
            keys,
            lambda rows: act(rows[0]),
            lambda rows: len(rows) == 1 and bool(test(rows[0])),
        )

    def _add_for_all(
        self, text: str, keys: str, act: Callable[[Rows], object], test: Test = bool
    ) -> None:
        """An edit of every selected row that passes the test."""
        self._declare(
            text, keys, lambda rows: act([*filter(test, rows)]), lambda rows: any(map(test, rows))
        )

    def _declare(
        self, text: str, keys: str, act: Callable[[Rows], object], test: Callable[[Rows], bool]
    ) -> None:
        def trigger() -> None:
            # Qt also sends us the letters that are typed into an open drop-down list.
            in_list = not isinstance(QApplication.activePopupWidget(), QMenu | None)
            if not in_list and test(rows := self._targets()):
                act(rows)

        action = QAction(text, self._tab)
        action.setShortcut(keys)
        action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        action.setAutoRepeat(False)  # a key that is held down must not sweep through the table
        action.triggered.connect(trigger)
        self._tab.addAction(action)
        self.menu.addAction(action)
        self._tests[action], self.named[text.rstrip("…")] = test, action

    def _ask(self, dialog: Q) -> Q:
        if self.dialog:
            self.dialog.deleteLater()
        self.dialog = dialog
        dialog.open()
        return dialog

    def _anchored(self) -> Focus | None:
        return self._anchor.value.focus(self._tab.state) if self._anchor.value else None

    def _hidden(self, focus: Focus) -> np.ndarray:
        hidden = self._hidden_rows()
        return np.zeros(len(focus.table.features), bool) if hidden is None else hidden

    def _has_peak(self, focus: Focus) -> bool:
        """One that no hidden row holds."""
        if focus.column is None or focus.peak is None:
            return False
        return focus.peak not in focus.table.cells.peak[self._hidden(focus), focus.column]

    def _can_join(self, focus: Focus) -> bool:
        anchor = self._anchored()
        return bool(anchor and self._has_peak(focus) and not self._hidden(focus)[anchor.row])

    def _accept(self, rows: Rows) -> None:
        commands = [Accept(f.number, (f.sample,) if f.sample else ()) for f in rows]
        self.submit_all(commands, f"Accept {counted(len(rows), 'row')}")

    def _delete(self, rows: Rows) -> None:
        rows = _features(rows)
        self.submit_all([DeleteGroup(f.number) for f in rows], f"Delete {_called(rows)}")
        self.deleting.emit([focus.number for focus in rows])

    def _take_best(self, rows: Rows) -> None:
        """The hit that names it already, or else the first."""
        rows, commands = _features(rows), []
        for focus in rows:
            hit = focus.result.chosen_hit(focus.feature) or focus.result.hits[focus.number][0]
            commands.append(Rename(focus.number, hit.entry.name, hit.entry.inchikey))
        self.submit_all(commands, f"Take the best hits of {_called(rows)}")

    def _mark_unknown(self, rows: Rows) -> None:
        commands = [Rename(f.number, None, unknown=True) for f in _features(rows)]
        self.submit_all(commands, f"Mark {_called(_features(rows))} as unknown")

    def _take_back(self, rows: Rows) -> None:
        commands = [Rename(f.number, None) for f in _features(rows)]
        self.submit_all(commands, f"Take back the names of {_called(_features(rows))}")

    def _toggle_landmark(self, rows: Rows) -> None:
        """All become landmarks, unless all are."""
        rows = _features(rows)
        used = not landmark_rows(rows[0].result)[[focus.row for focus in rows]].all()
        summary = f"{'Use' if used else 'Do not use'} {_called(rows)} as landmarks"
        self.submit_all([MarkLandmark(f.number, used) for f in rows], summary)

    def _mark_absent(self, rows: Rows) -> None:
        commands = [MarkAbsent(f.number, f.sample) for f in rows if f.sample]
        self.submit_all(commands, f"Mark {counted(len(rows), 'cell')} as absent")

    def _remove_peaks(self, rows: Rows) -> None:
        commands = [RemovePeak(f.number, f.sample) for f in rows if f.sample]
        self.submit_all(commands, f"Remove {counted(len(rows), 'peak')}")

    def _new(self, focus: Focus) -> None:
        if focus.sample and focus.peak is not None:
            self.submit(NewGroup(focus.sample, focus.peak))

    def _add_to_anchor(self, focus: Focus) -> None:
        if (anchor := self._anchored()) and focus.sample and focus.peak is not None:
            self.submit(AddPeak(anchor.number, focus.sample, focus.peak))

    def _rename(self, rows: Rows) -> None:
        rows = _features(rows)
        prompt = f"The name of {_called(rows)}. Leave it empty to let the library name it."
        before = _shared([focus.feature.name for focus in rows])
        dialog = self._ask(TextQuestion(self._tab, "Rename", prompt, before))

        def rename() -> None:
            name = dialog.line.text().strip()
            commands = [
                Rename(f.number, name, f.feature.inchikey if name == f.feature.name else None)
                for f in rows
            ]
            self.submit_all(commands, f"Rename {_called(rows)}")

        dialog.accepted.connect(rename)

    def _comment(self, rows: Rows) -> None:
        rows = _features(rows)
        prompt = f"A comment on {_called(rows)}. Exports show it."
        if (before := _shared([focus.feature.comment for focus in rows])) is None:
            prompt += " It replaces their comments." * any(f.feature.comment for f in rows)
        dialog = self._ask(TextQuestion(self._tab, "Comment", prompt, before))

        def comment() -> None:
            commands = [Comment(focus.number, dialog.line.text()) for focus in rows]
            self.submit_all(commands, f"Comment on {_called(rows)}")

        dialog.accepted.connect(comment)

    def _integrate(self, focus: Focus) -> None:
        where, scale = focus.sample or "all samples", "corrected" if focus.corrected else "original"
        prompt = f"The bounds of feature {focus.number} in {where}, in {scale} time."
        dialog = self._ask(BoundsQuestion(self._tab, prompt, focus.bounds()))
        dialog.accepted.connect(lambda: self.submit(focus.reintegration(*dialog.moved())))

    def _change_ion(self, focus: Focus) -> None:
        if focus.feature.spectrum:
            masses, columns = candidates.ions(focus.feature.spectrum)
            prompt = f"Feature {focus.number} is measured again on this ion, in every sample."
            dialog = self._ask(ListQuestion(self._tab, "Change Ion", prompt, columns, 0))
            dialog.on_choice(lambda n: self.submit(Remeasure(focus.number, masses[n])))

    def _choose_peak(self, kind: type[AddPeak], focus: Focus) -> None:
        if (column := focus.column) is None:
            return
        sample, adding = focus.table.samples[column], kind is AddPeak
        role = "takes the place of" if adding else "is added to"
        prompt = (
            f"The peak {role} what feature {focus.number} has in {sample}. "
            "It leaves the feature that it is in now."
        ) + HIDDEN * bool((hidden := self._hidden(focus)).any())

        def ask(found: tuple[list[int], list[Column]]) -> None:
            title = "Add Peak" if adding else "Merge Peaks"
            first = candidates.likeliest(found[1]) if focus.chosen_peak is None else 0
            dialog = self._ask(ListQuestion(self._tab, title, prompt, found[1], first))
            dialog.on_choice(lambda n: self.submit(kind(focus.number, sample, found[0][n])))

        self._background.request(self, lambda: candidates.near_peaks(focus, column, hidden), ask)

    def _split(self, focus: Focus) -> None:
        names, columns = candidates.filled_samples(focus)
        prompt = f"Select the samples that leave feature {focus.number} for a new one."
        first = names.index(focus.sample) if focus.sample in names else None
        dialog = self._ask(ListQuestion(self._tab, "Split", prompt, columns, first))
        dialog.table.view.setSelectionMode(RowView.SelectionMode.ExtendedSelection)

        def split() -> None:
            moved = tuple(names[n] for n in dialog.table.selected_records())
            self.submit(SplitGroup(focus.number, moved))

        dialog.accepted.connect(split)

    def _split_at_time(self, focus: Focus) -> None:
        self._ask(SplitQuestion(self._tab, focus, self.submit))

    def _merge(self, focus: Focus) -> None:
        anchor, hidden = self._anchored(), self._hidden(focus)
        numbers, columns = candidates.near_features(focus, anchor.row if anchor else None, hidden)
        prompt = (
            f"Choose the feature that joins feature {focus.number}. A conflict is a sample with a "
            "peak in both: the larger peak stays, and the other leaves the table."
        ) + HIDDEN * bool(hidden.any())
        first = 0 if anchor and not hidden[anchor.row] else candidates.likeliest(columns)
        dialog = ListQuestion(self._tab, "Merge", prompt, columns, first)
        add_up = QCheckBox("Add up conflicting peaks instead, and the two spectra")
        dialog.body.addWidget(add_up)
        self._ask(dialog).on_choice(
            lambda n: self.submit(MergeGroups(focus.number, numbers[n], add_up.isChecked()))
        )
