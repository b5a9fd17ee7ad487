"""Undoing and redoing an edit, with a line that tells the user which one it was."""

from __future__ import annotations

from pathlib import Path

from peakloom.store import Store
from peakloom.workflow.curation import editing
from peakloom.workflow.curation.replay import Entry


def undo(project: Path) -> str:
    with Store(project) as store:
        in_force = store.annotations.edits()
    if not in_force:
        return "There is no edit to undo."
    editing.undo(project)
    return f"Undo: {Entry(in_force[-1]).summary}"


def redo(project: Path) -> str:
    with Store(project) as store:
        undone = [edit for edit in store.annotations.log() if edit.undone]
    if not undone:
        return "There is no edit to redo."
    editing.redo(project)
    return f"Redo: {Entry(undone[0]).summary}"
