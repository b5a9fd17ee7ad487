"""Asking which library, or which search's results, to open."""

from __future__ import annotations

from pathlib import Path

from PyQt5.QtWidgets import QFileDialog, QWidget

KINDS = "Libraries (*.msp *.msl *.mgf *.jdx *.txt *.gz *.zip);;All files (*)"


def ask_for_library(parent: QWidget) -> Path | None:
    name = QFileDialog.getOpenFileName(parent, "Open Library", "", KINDS)[0]
    return Path(name) if name else None


def ask_for_hits(parent: QWidget) -> Path | None:
    kinds = "MS Search's results (*.txt *.TXT);;All files (*)"
    name = QFileDialog.getOpenFileName(parent, "Read MS Search's Results", "", kinds)[0]
    return Path(name) if name else None
