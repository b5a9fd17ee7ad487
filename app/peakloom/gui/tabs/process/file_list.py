"""Files that the user has chosen, such as libraries."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QFileDialog, QHBoxLayout, QPushButton, QWidget

from peakloom.gui.widgets.text import heading, paragraph


class FileList(QWidget):
    """`absent` is shown while there is none."""

    changed = pyqtSignal()

    def __init__(self, title: str, absent: str, *, many: bool) -> None:
        super().__init__()
        self._title, self._absent, self._many = title, absent, many
        self.label = paragraph()
        self.add_button = QPushButton("Add…" if many else "Choose…")
        self.add_button.clicked.connect(self._add)
        self.clear_button = QPushButton("Clear")
        self.clear_button.clicked.connect(lambda: self.show_paths([]))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 6)
        layout.addWidget(heading(title))
        layout.addWidget(self.label, 1)
        layout.addWidget(self.add_button)
        layout.addWidget(self.clear_button)
        self.show_paths([])

    def show_paths(self, paths: Sequence[Path]) -> None:
        self.paths = list(dict.fromkeys(paths))
        self.label.setText(", ".join(path.name for path in self.paths) or self._absent)
        self.clear_button.setEnabled(bool(self.paths))
        self.changed.emit()

    def _add(self) -> None:
        if self._many:
            names = QFileDialog.getOpenFileNames(self, self._title)[0]
            self.show_paths([*self.paths, *map(Path, names)])
        elif name := QFileDialog.getOpenFileName(self, self._title)[0]:
            self.show_paths([Path(name)])
