"""The Help menu's pages."""

from __future__ import annotations

from importlib.metadata import version

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QKeySequence
from PyQt5.QtWidgets import QAction, QMessageBox, QWidget

GUIDE = """\
1. Start: drop a folder of runs, and press Process.
2. Samples: give each run its group, and mark blanks, QC samples, standards and ladders.
3. Process: add a library for names or a ladder for retention indices, or try other methods.
4. Compounds is the table, with the evidence for each name and number. The other tabs share \
its selection, so a click on a cell or a point leads to that peak's raw signal.
5. File > Export writes the table for Excel and other programs.

Every change is saved at once, and Edit > Undo takes an edit back.
In a plot, drag a box or turn the wheel to zoom. Its buttons go back, pan and save."""


def shortcuts(actions: list[QAction]) -> str:
    """Those of the tabs too. An item's text may go on after a colon, as in "Undo: Delete"."""
    native = QKeySequence.SequenceFormat.NativeText
    lines = (
        f"{action.shortcut().toString(native)}\t{action.iconText().partition(':')[0]}"
        for action in actions
        if not action.shortcut().isEmpty()
    )
    return "\n".join(dict.fromkeys(lines))


def about() -> str:
    return (
        f"Peakloom {version('peakloom')}\nFrom a folder of GC-MS runs to a compound table.\n\n"
        "The window uses PyQt5, which is under the GNU General Public License, version 3."
    )


def show_page(parent: QWidget, title: str, text: str) -> None:
    box = QMessageBox(QMessageBox.Icon.NoIcon, title, text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setModal(False)
    box.show()
