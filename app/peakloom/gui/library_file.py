"""Asking which library to open."""

from __future__ import annotations

from pathlib import Path

from PyQt5.QtWidgets import QFileDialog, QWidget

KINDS = "Libraries (*.msp *.msl *.mgf *.jdx *.txt *.gz);;All files (*)"


def ask_for_library(parent: QWidget) -> Path | None:
    name = QFileDialog.getOpenFileName(parent, "Open Library", "", KINDS)[0]
    return Path(name) if name else None
