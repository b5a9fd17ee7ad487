"""A check box for one of the menus' switches."""

from __future__ import annotations

from PyQt5.QtWidgets import QAction, QCheckBox


def check_box_for(action: QAction) -> QCheckBox:
    box = QCheckBox(action.iconText().capitalize())
    box.setChecked(action.isChecked())
    box.toggled.connect(action.setChecked)
    action.toggled.connect(box.setChecked)
    return box
