"""Every edit of the selection, as an action with a key."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PyQt5.QtCore import QObject, Qt, pyqtSignal
from PyQt5.QtWidgets import QAction, QApplication, QCheckBox, QMenu

from peakloom.gui.background import Background
from peakloom.gui.curation import candidates
from peakloom.gui.curation.dialogs import BoundsQuestion, ListQuestion, TextQuestion
from peakloom.gui.curation.focus import Anchor, Focus
from peakloom.gui.state import Observable
from peakloom.gui.tabs.base import Tab
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.question import Question
from peakloom.gui.widgets.row_view import RowView
from peakloom.workflow.curation.editing import edit
from peakloom.workflow.edits.cell_commands import AddPeak, MarkAbsent, MergePeaks, RemovePeak
from peakloom.workflow.edits.command import Command
from peakloom.workflow.edits.label_commands import Accept, Comment, MarkLandmark, Rename
from peakloom.workflow.edits.row_commands import (
    ChangeIon,
    DeleteGroup,
    MergeGroups,
    NewGroup,
    SplitGroup,
)
from peakloom.workflow.retention.landmarks import landmark_rows

Q = TypeVar("Q", bound=Question)
Test = Callable[[Focus], object]


def _has_cell(focus: Focus) -> bool:
    return focus.column is not None


def _has_value(focus: Focus) -> bool:
    return focus.column in focus.filled


class EditActions(QObject):
    """The keys work wherever the focus is in the tab, except in a text field."""

    submitted = pyqtSignal(object)  # a command

    def __init__(self, tab: Tab, background: Background, anchor: Observable[Anchor | None]) -> None:
        super().__init__(tab)
        self._tab, self._background, self._anchor = tab, background, anchor
        tab.state.document.watch(lambda: background.forget(self))
        self._tests: dict[QAction, Test] = {}
        self.menu = QMenu(tab)
        self.named: dict[str, QAction] = {}
        self.dialog: Question | None = None
        self._add("Accept", "A", self._accept)
        self._add("Rename…", "F2", self._rename)
        self._add(
            "Mark as Unknown", "U", lambda f: self.submit(Rename(f.number, None, unknown=True))
        )
        self._add("Comment…", "C", self._comment)
        self._add("Change Quantifier Ion…", "Q", self._change_ion, lambda f: f.feature.spectrum)
        self._add("Integrate…", "I", self._integrate)
        self._add("Landmark On or Off", "E", self._toggle_landmark)
        self.menu.addSeparator()
        self._add("Mark Absent", "X", partial(self._on_cell, MarkAbsent), _has_cell)
        self._add("Remove Peak", "R", partial(self._on_cell, RemovePeak), _has_value)
        self._add("Add Peak…", "P", partial(self._choose_peak, AddPeak), _has_cell)
        self._add("Add Peak to Anchored Feature", "Shift+P", self._add_to_anchor, self._can_join)
        self._add("Merge Peaks…", "J", partial(self._choose_peak, MergePeaks), _has_value)
        self.menu.addSeparator()
        self._add("New Feature from Peak", "N", self._new, lambda f: f.peak is not None)
        self._add("Split Feature…", "S", self._split, lambda f: len(f.filled) > 1)
        self._add("Merge Features…", "M", self._merge, lambda f: len(f.table.features) > 1)
        self._add("Delete Feature", "Del", lambda f: self.submit(DeleteGroup(f.number)))

    def enable(self, focus: Focus | None) -> None:
        for action, test in self._tests.items():
            action.setEnabled(bool(focus and test(focus)))

    def submit(self, command: Command) -> None:
        if document := self._tab.state.document.value:
            number = document.number
            self._tab.change(lambda path: edit(path, command, number))
            self.submitted.emit(command)

    def _add(self, text: str, keys: str, act: Test, test: Test = bool) -> None:
        def trigger() -> None:
            # Qt also sends us the letters that are typed into an open drop-down list.
            in_list = not isinstance(QApplication.activePopupWidget(), QMenu | None)
            if (focus := Focus.of(self._tab.state)) and not in_list:
                act(focus)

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

    def _can_join(self, focus: Focus) -> bool:
        return focus.peak is not None and self._anchored() is not None

    def _accept(self, focus: Focus) -> None:
        self.submit(Accept(focus.number, (focus.sample,) if focus.sample else ()))

    def _toggle_landmark(self, focus: Focus) -> None:
        self.submit(MarkLandmark(focus.number, not landmark_rows(focus.result)[focus.row]))

    def _on_cell(self, kind: Callable[[int, str], Command], focus: Focus) -> None:
        if focus.sample:
            self.submit(kind(focus.number, focus.sample))

    def _new(self, focus: Focus) -> None:
        if focus.sample and focus.peak is not None:
            self.submit(NewGroup(focus.sample, focus.peak))

    def _add_to_anchor(self, focus: Focus) -> None:
        if (anchor := self._anchored()) and focus.sample and focus.peak is not None:
            self.submit(AddPeak(anchor.number, focus.sample, focus.peak))

    def _rename(self, focus: Focus) -> None:
        prompt = f"The name of feature {focus.number}. Leave it empty to let the library name it."
        dialog = self._ask(TextQuestion(self._tab, "Rename", prompt, focus.feature.name))

        def rename() -> None:
            name, feature = dialog.line.text(), focus.feature
            confirmed = feature.inchikey if name.strip() == feature.name else None
            self.submit(Rename(focus.number, name, confirmed))

        dialog.accepted.connect(rename)

    def _comment(self, focus: Focus) -> None:
        prompt = f"A comment on feature {focus.number}. Exports show it."
        dialog = self._ask(TextQuestion(self._tab, "Comment", prompt, focus.feature.comment))
        dialog.accepted.connect(lambda: self.submit(Comment(focus.number, dialog.line.text())))

    def _integrate(self, focus: Focus) -> None:
        where, scale = focus.sample or "all samples", "corrected" if focus.corrected else "original"
        prompt = f"The bounds of feature {focus.number} in {where}, in {scale} time."
        dialog = self._ask(BoundsQuestion(self._tab, prompt, focus.bounds()))
        dialog.accepted.connect(lambda: self.submit(focus.reintegration(*dialog.moved())))

    def _change_ion(self, focus: Focus) -> None:
        if focus.feature.spectrum:
            masses, columns = candidates.ions(focus.feature.spectrum)
            prompt = (
                f"The areas of feature {focus.number} rescale by the ions' ratio in its spectrum."
            )
            dialog = self._ask(ListQuestion(self._tab, "Change Ion", prompt, columns, 0))
            dialog.on_choice(lambda n: self.submit(ChangeIon(focus.number, masses[n])))

    def _choose_peak(self, kind: type[AddPeak], focus: Focus) -> None:
        if (column := focus.column) is None:
            return
        sample, adding = focus.table.samples[column], kind is AddPeak
        role = "takes the place of" if adding else "is added to"
        prompt = (
            f"The peak {role} what feature {focus.number} has in {sample}. "
            "It leaves the feature that it is in now."
        )

        def ask(found: tuple[list[int], list[Column]]) -> None:
            title = "Add Peak" if adding else "Merge Peaks"
            first = candidates.likeliest(found[1]) if focus.chosen_peak is None else 0
            dialog = self._ask(ListQuestion(self._tab, title, prompt, found[1], first))
            dialog.on_choice(lambda n: self.submit(kind(focus.number, sample, found[0][n])))

        self._background.request(self, lambda: candidates.near_peaks(focus, column), ask)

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

    def _merge(self, focus: Focus) -> None:
        anchor = self._anchored()
        numbers, columns = candidates.near_features(focus, anchor.row if anchor else None)
        prompt = (
            f"Choose the feature that joins feature {focus.number}. A conflict is a sample with a "
            "peak in both: the larger peak stays, and the other leaves the table."
        )
        first = 0 if anchor else candidates.likeliest(columns)
        dialog = ListQuestion(self._tab, "Merge", prompt, columns, first)
        add_up = QCheckBox("Add up conflicting peaks instead, and the two spectra")
        dialog.body.addWidget(add_up)
        self._ask(dialog).on_choice(
            lambda n: self.submit(MergeGroups(focus.number, numbers[n], add_up.isChecked()))
        )
