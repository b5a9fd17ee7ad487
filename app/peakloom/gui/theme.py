"""Light and dark: one set of colours for the widgets and the plots."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from matplotlib import rc, rcParams
from PyQt5.QtGui import QColor, QPalette
from PyQt5.QtWidgets import QApplication

from peakloom.gui.palette import COLOURS, GREY

Role = QPalette.ColorRole


@dataclass(frozen=True)
class Theme:
    """`paper` lies behind plots and tables, and `frame` around them."""

    ink: str
    paper: str
    frame: str


LIGHT = Theme(ink="black", paper="#FFFFFF", frame="#EFEFEF")
DARK = Theme(ink="#E6E6E6", paper="#1F2124", frame="#303338")


def current_theme() -> Theme:
    return DARK if rcParams["text.color"] == DARK.ink else LIGHT


@cache
def desktop_is_dark() -> bool:
    """By the palette that Qt began with, so it must be asked before any theme is applied."""
    palette = QApplication.palette()
    return palette.color(Role.Window).lightness() < palette.color(Role.WindowText).lightness()


def apply_theme(theme: Theme) -> None:
    """The plots' style goes first, since they follow the change of the palette."""
    for group in ("text", "xtick", "ytick"):
        rc(group, color=theme.ink)
    rc("axes", edgecolor=theme.ink, labelcolor=theme.ink, facecolor=theme.paper)
    rc("figure", facecolor=theme.paper)
    palette = _palette(theme)
    if palette != QApplication.palette():
        QApplication.setPalette(palette)
        for widget in QApplication.allWidgets():
            if sheet := widget.styleSheet():  # such a widget keeps the palette that it began with
                widget.setStyleSheet(sheet)


def _palette(theme: Theme) -> QPalette:
    palette = QPalette(QColor(theme.frame), QColor(theme.frame))
    texts = (Role.WindowText, Role.Text, Role.ButtonText, Role.ToolTipText)
    colours = {
        **dict.fromkeys(texts, theme.ink),
        **dict.fromkeys((Role.Base, Role.ToolTipBase), theme.paper),
        Role.AlternateBase: theme.frame,
        Role.Highlight: COLOURS[0],
        Role.HighlightedText: LIGHT.paper,
        Role.PlaceholderText: GREY,
    }
    for role, colour in colours.items():
        palette.setColor(role, QColor(colour))
    for role in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(GREY))
    return palette
