"""File > Plugins: where each plugin comes from, why one did not load, and a switch for each."""

from __future__ import annotations

from collections.abc import Sequence

from PyQt5.QtCore import Qt, QUrl
from PyQt5.QtGui import QDesktopServices
from PyQt5.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QStyle,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from peakloom.extensions.contract import KINDS, OWN_DISTRIBUTION
from peakloom.extensions.plugin_switches import switch_plugin
from peakloom.extensions.registry import switch_key
from peakloom.extensions.user_folders import made_plugin_folder, plugin_folder
from peakloom.gui.background import Background
from peakloom.gui.state import ViewState
from peakloom.gui.widgets.button import button
from peakloom.gui.widgets.text import paragraph, single_line
from peakloom.workflow import PluginInfo, list_plugins

SIZE = 900, 520
HEADINGS = "Origin and plugin", "Kind", "Version", "State", "Details"
DETAILS = HEADINGS.index("Details")
KEY = Qt.ItemDataRole.UserRole
HINT = "To add a plugin, put its .py file or wheel in the plugin folder and press Look Again."


class PluginsDialog(QDialog):
    def __init__(self, parent: QWidget, state: ViewState, background: Background) -> None:
        super().__init__(parent)
        self._state, self._background = state, background
        self.tree = QTreeWidget()
        self.tree.setHeaderLabels(HEADINGS)
        self.details = paragraph(HINT)
        self.look_again = button("Look Again", self._changed)
        close = button("Close", self.accept)
        buttons = QHBoxLayout()
        buttons.addWidget(button("Open Plugin Folder", self._open_folder))
        buttons.addWidget(single_line(str(plugin_folder())), 1)
        buttons.addWidget(self.look_again)
        buttons.addWidget(close)
        layout = QVBoxLayout(self)
        layout.addWidget(self.tree, 1)
        layout.addWidget(self.details)
        layout.addLayout(buttons)
        close.setDefault(True)
        self.tree.itemChanged.connect(self._switch)
        self.tree.currentItemChanged.connect(self._describe)
        self.finished.connect(lambda: background.forget(self))
        self.setWindowTitle("Plugins")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(*SIZE)
        background.request(self, list_plugins, self._fill)

    def _fill(self, infos: Sequence[PluginInfo]) -> None:
        plugins = [info for info in infos if info.kind is None or info.kind in KINDS]
        origins = sorted(
            {info.origin for info in plugins}, key=lambda o: (o == OWN_DISTRIBUTION, o)
        )
        bar = self.tree.verticalScrollBar()
        position = bar.value() if bar else 0
        self.tree.clear()
        for origin in origins:
            self.tree.addTopLevelItem(self._branch([i for i in plugins if i.origin == origin]))
        self.tree.expandAll()
        for column in range(DETAILS):
            self.tree.resizeColumnToContents(column)
        if bar:
            bar.setValue(position)

    def _branch(self, infos: Sequence[PluginInfo]) -> QTreeWidgetItem:
        first = infos[0]
        branch = QTreeWidgetItem([first.origin, "", first.origin_version or ""])
        as_a_whole = len(infos) == 1 and first.kind is None
        if as_a_whole:
            self._give_state(branch, first)
        if first.origin != OWN_DISTRIBUTION:
            _give_switch(branch, first.origin, on=not (as_a_whole and first.disabled))
        for info in () if as_a_whole else infos:
            leaf = QTreeWidgetItem(branch, [info.name, info.kind or "", info.version or ""])
            self._give_state(leaf, info)
            if info.kind and not info.error:
                _give_switch(leaf, switch_key(info), on=not info.disabled)
        return branch

    def _give_state(self, item: QTreeWidgetItem, info: PluginInfo) -> None:
        state = "Disabled" if info.disabled else "Not loaded" if info.error else "Loaded"
        item.setText(DETAILS - 1, state)
        item.setText(DETAILS, info.error or info.summary)
        if info.error and (style := self.style()):
            item.setIcon(
                DETAILS - 1, style.standardIcon(QStyle.StandardPixmap.SP_MessageBoxWarning)
            )

    def _describe(self, item: QTreeWidgetItem | None) -> None:
        self.details.setText((item and item.text(DETAILS)) or HINT)

    def _switch(self, item: QTreeWidgetItem) -> None:
        switch_plugin(item.data(0, KEY), on=item.checkState(0) == Qt.CheckState.Checked)
        self._changed()

    def _changed(self) -> None:
        self._state.plugin_changes.set(self._state.plugin_changes.value + 1)
        self._background.request(self, list_plugins, self._fill)

    def _open_folder(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(made_plugin_folder())))


def _give_switch(item: QTreeWidgetItem, key: str, *, on: bool) -> None:
    item.setData(0, KEY, key)
    item.setCheckState(0, Qt.CheckState.Checked if on else Qt.CheckState.Unchecked)
