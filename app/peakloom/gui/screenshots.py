"""A picture of each tab, for the docs and for checking the look."""

from __future__ import annotations

from pathlib import Path

from PyQt5.QtCore import QEventLoop
from PyQt5.QtWidgets import QApplication

from peakloom.gui.document import Document
from peakloom.gui.window import MainWindow
from peakloom.model import PeakloomError
from peakloom.model.errors import unwritable


def save_screenshots(window: MainWindow, project: Path | None, folder: Path) -> None:
    """Nobody is watching the window, so an error is raised rather than shown."""
    errors: list[BaseException] = []
    window.background.failed.connect(errors.append)
    try:
        window.show()
        window.show_document(Document.open(project) if project else None)
        folder.mkdir(parents=True, exist_ok=True)
        for kind in window.tabs:
            window.show_tab(kind)
            settle(window)
            if errors:
                raise errors[0]
            path = folder / f"{kind.picture or kind.title.lower()}.png"
            if not window.grab().save(str(path)):
                raise PeakloomError(f"{path}: cannot be written")
    except OSError as error:
        raise unwritable(folder, error) from error
    finally:
        window.close()


def settle(window: MainWindow) -> None:
    QApplication.processEvents()
    while window.background.busy:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QApplication.processEvents()
