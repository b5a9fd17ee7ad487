"""Controls that stand for items of the menus."""

from __future__ import annotations

from PyQt5.QtWidgets import QAction, QCheckBox, QPushButton


def check_box_for(action: QAction) -> QCheckBox:
    box = QCheckBox(action.iconText().capitalize())
    box.setChecked(action.isChecked())
    box.toggled.connect(action.setChecked)
    action.toggled.connect(box.setChecked)
    return box


def button_for(action: QAction, text: str | None = None) -> QPushButton:
    button = QPushButton(text or action.text().replace("&", ""))
    button.setEnabled(action.isEnabled())
    button.clicked.connect(action.trigger)
    action.changed.connect(lambda: button.setEnabled(action.isEnabled()))
    return button
