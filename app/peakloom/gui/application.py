"""Starting Qt, and running the window in it."""

from __future__ import annotations

import os
import signal
import sys
from pathlib import Path

import PyQt5
from PyQt5.QtCore import QMessageLogContext, Qt, QTextCodec, QtMsgType, qInstallMessageHandler
from PyQt5.QtGui import QIcon
from PyQt5.QtWidgets import QApplication

from peakloom.gui import REMEDY
from peakloom.gui.screenshots import save_screenshots
from peakloom.gui.window import TITLE, MainWindow

DESKTOP_FONT_POINTS = 9  # without a desktop Qt takes 12, and screenshots would mislead


def run_application(project: Path | None, screenshots: Path | None) -> None:
    application = QApplication.instance() or _start_qt()
    window = MainWindow()
    if screenshots:
        save_screenshots(window, project, screenshots)
        return
    window.show()
    if project:
        window.open_project(project)
    window.first_use.start()
    # Without a hook of ours, PyQt ends the program at the first error in a slot.
    hook, sys.excepthook = sys.excepthook, lambda _, error, __: window.errors.show_error(error)
    # Python cannot raise KeyboardInterrupt while Qt waits for events.
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        application.exec()
    finally:
        sys.excepthook = hook
        signal.signal(signal.SIGINT, handler)


def _start_qt() -> QApplication:
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_EnableHighDpiScaling)
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_UseHighDpiPixmaps)
    # Otherwise a screen at 150% is drawn at 200%, and the window outgrows it.
    exact = Qt.HighDpiScaleFactorRoundingPolicy.PassThrough
    QApplication.setHighDpiScaleFactorRoundingPolicy(exact)
    point_to_qt_plugins()
    qInstallMessageHandler(_report_start_failure)
    application = QApplication([TITLE])
    qInstallMessageHandler(None)
    application.setStyle("Fusion")
    application.setWindowIcon(QIcon(str(Path(__file__).with_name("icon.svg"))))
    if application.platformName() == "offscreen":
        font = application.font()
        font.setPointSize(DESKTOP_FONT_POINTS)
        application.setFont(font)
    return application


def point_to_qt_plugins() -> None:
    """The path that PyQt gives Qt for them is garbled unless it is plain ASCII."""
    plugins = Path(PyQt5.__file__).parent / "Qt5" / "plugins"
    if str(plugins).isascii() or not plugins.is_dir():  # a system's own Qt keeps them elsewhere
        return
    if sys.platform == "linux" and sys.getfilesystemencoding() == "utf-8":
        # Qt would name files in ASCII under LC_ALL=C.
        QTextCodec.setCodecForLocale(QTextCodec.codecForName(b"UTF-8"))
    QApplication.addLibraryPath(str(plugins))


def _report_start_failure(kind: QtMsgType, _: QMessageLogContext, message: str | None) -> None:
    """Qt aborts after a fatal message, with no exception to catch, so this has to exit first."""
    if kind == QtMsgType.QtFatalMsg:
        print(
            "Error: The window could not start: the display cannot be reached, or Qt's system "
            f"libraries are missing. {REMEDY}",
            file=sys.stderr,
            flush=True,
        )
        os._exit(1)
    print(message, file=sys.stderr)
