"""Turning the declared actions into menus."""

from __future__ import annotations

from PyQt5.QtWidgets import QAction, QMenu, QMenuBar

from peakloom.gui.shell.actions import ACTIONS, Action, Commands
from peakloom.gui.widgets.menu import Menu


def build_menus(bar: QMenuBar, commands: Commands) -> dict[str, QAction]:
    """Fill the bar. Returns each action by its name."""
    menus = {title: Menu(title, bar) for title in dict.fromkeys(a.menu for a in ACTIONS)}
    for menu in menus.values():
        bar.addMenu(menu)
    return {action.name: _add(menus[action.menu], action, commands) for action in ACTIONS}


def _add(menu: QMenu, action: Action, commands: Commands) -> QAction:
    item, state = QAction(action.text, menu), commands.state
    item.setShortcut(action.shortcut)
    if run := action.run:

        def trigger() -> None:
            run(commands)

        item.triggered.connect(trigger)
    if action.switch:
        switch = action.switch(state)
        item.setCheckable(True)
        item.setChecked(switch.value)
        item.toggled.connect(switch.set)
        switch.watch(lambda: item.setChecked(switch.value))
    if action.needs_project:
        item.setEnabled(state.document.value is not None)
        state.document.watch(lambda: item.setEnabled(state.document.value is not None))
    if action.starts_section:
        menu.addSeparator()
    menu.addAction(item)
    return item
