"""Everything in the menus, declared as data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from peakloom.gui.shell.help import GUIDE, about
from peakloom.gui.state import Observable, ViewState


class Commands(Protocol):
    """What an action may ask of the window."""

    state: ViewState

    def choose_folder(self) -> None: ...

    def choose_project(self) -> None: ...

    def open_example(self) -> None: ...

    def choose_alignment(self, *, folder: bool) -> None: ...

    def show_plugins(self) -> None: ...

    def choose_export(self) -> None: ...

    def reload_project(self) -> None: ...

    def close_project(self) -> None: ...

    def turn_page(self, step: int) -> None: ...

    def show_help(self, title: str, text: str) -> None: ...

    def show_shortcuts(self) -> None: ...

    def close(self) -> bool: ...


@dataclass(frozen=True, kw_only=True)
class Action:
    """It either does something (`run`) or turns something on and off (`switch`)."""

    name: str
    menu: str
    text: str
    shortcut: str = ""
    run: Callable[[Commands], object] | None = None
    switch: Callable[[ViewState], Observable[bool]] | None = None
    needs_project: bool = False
    starts_section: bool = False


ACTIONS = (
    Action(
        name="new",
        menu="&File",
        text="&New Study from Folder…",
        shortcut="Ctrl+N",
        run=lambda window: window.choose_folder(),
    ),
    Action(
        name="open",
        menu="&File",
        text="&Open Project…",
        shortcut="Ctrl+O",
        run=lambda window: window.choose_project(),
    ),
    Action(
        name="example",
        menu="&File",
        text="Open the &Simulated Example",
        run=lambda window: window.open_example(),
    ),
    Action(
        name="import_file",
        menu="&File",
        text="&Import Alignment from File…",
        run=lambda window: window.choose_alignment(folder=False),
        starts_section=True,
    ),
    Action(
        name="import_folder",
        menu="&File",
        text="Import Alignment from &Folder…",
        run=lambda window: window.choose_alignment(folder=True),
    ),
    Action(
        name="export",
        menu="&File",
        text="&Export…",
        shortcut="Ctrl+E",
        run=lambda window: window.choose_export(),
        needs_project=True,
    ),
    Action(
        name="plugins",
        menu="&File",
        text="&Plugins…",
        run=lambda window: window.show_plugins(),
        starts_section=True,
    ),
    Action(
        name="reload",
        starts_section=True,
        menu="&File",
        text="&Reload Project",
        shortcut="F5",
        run=lambda window: window.reload_project(),
        needs_project=True,
    ),
    Action(
        name="close",
        menu="&File",
        text="&Close Project",
        shortcut="Ctrl+W",
        run=lambda window: window.close_project(),
        needs_project=True,
    ),
    Action(
        name="quit",
        menu="&File",
        text="&Quit",
        shortcut="Ctrl+Q",
        run=lambda window: window.close(),
    ),
    Action(
        name="corrected_times",
        menu="&View",
        text="&Corrected Times",
        shortcut="Ctrl+T",
        switch=lambda state: state.corrected_times,
        needs_project=True,
    ),
    Action(name="dark", menu="&View", text="&Dark Theme", switch=lambda state: state.dark),
    Action(
        name="next_tab",
        menu="&View",
        text="&Next Tab",
        shortcut="Ctrl+PgDown",
        run=lambda window: window.turn_page(1),
        starts_section=True,
    ),
    Action(
        name="previous_tab",
        menu="&View",
        text="&Previous Tab",
        shortcut="Ctrl+PgUp",
        run=lambda window: window.turn_page(-1),
    ),
    Action(
        name="guide",
        menu="&Help",
        text="&First Steps",
        shortcut="F1",
        run=lambda window: window.show_help("First Steps", GUIDE),
    ),
    Action(
        name="shortcuts",
        menu="&Help",
        text="&Keyboard Shortcuts",
        run=lambda window: window.show_shortcuts(),
    ),
    Action(
        name="about",
        menu="&Help",
        text="&About Peakloom",
        run=lambda window: window.show_help("About Peakloom", about()),
    ),
)
