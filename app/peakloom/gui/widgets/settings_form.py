"""A form made from a plugin's own description of its settings."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from PyQt5.QtCore import pyqtBoundSignal
from PyQt5.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QToolButton,
    QWidget,
)

from peakloom.gui.relevance import Traits, idle_settings
from peakloom.gui.widgets.text import paragraph, plain_label, plain_tooltip
from peakloom.gui.wording import counted, spelled_out
from peakloom.model import SettingInfo, UsageError
from peakloom.workflow import PluginInfo

NAME_WIDTH, FIELD_WIDTH = 175, 150

Field = QCheckBox | QComboBox | QLineEdit


class SettingsForm(QWidget):
    """Numbers are typed as text, so that they are read and checked as the command line does it.

    A setting that cannot have an effect is out of sight, unless it has been changed.
    """

    def __init__(self, plugin: PluginInfo) -> None:
        super().__init__()
        self.plugin = plugin
        self.fields = {info.name: _field_for(info) for info in plugin.settings}
        self._study = Traits()
        self._rows: dict[str, list[QWidget]] = {}
        self.show_all = QCheckBox()
        self.show_all.toggled.connect(self._show_relevant)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnMinimumWidth(0, NAME_WIDTH)
        grid.setColumnStretch(2, 1)
        for row, info in enumerate(plugin.settings):
            name = plain_label(spelled_out(info.name, info.unit))
            name.setToolTip(plain_tooltip(f"{plugin.name}.{info.name}"))
            field = self.fields[info.name]
            field.setAccessibleName(name.text())
            placed = _with_chooser(field) if info.type is Path else field
            placed.setFixedWidth(FIELD_WIDTH)
            choices = f" Any of: {', '.join(info.choices)}." if info.many and info.choices else ""
            self._rows[info.name] = [name, placed, paragraph(info.help + choices)]
            for column, widget in enumerate(self._rows[info.name]):
                grid.addWidget(widget, row, column)
            _changes_of(field).connect(lambda: self._show_relevant())
        grid.addWidget(self.show_all, len(plugin.settings), 0, 1, 3)
        grid.setRowStretch(len(plugin.settings) + 1, 1)
        self.show_values({})
        self._show_relevant()

    def suit(self, study: Traits) -> None:
        self._study = study
        self._show_relevant()

    def is_changed(self) -> bool:
        return len(self._untouched()) < len(self.fields)

    def _untouched(self) -> set[str]:
        return {
            info.name
            for info in self.plugin.settings
            if _content_of(self.fields[info.name]) in (info.default, _text_of(info.default))
        }

    def _show_relevant(self) -> None:
        form = {name: _content_of(field) for name, field in self.fields.items()}
        idle = idle_settings(self.plugin.kind, self.plugin.name, self._study, form)
        idle = {name for name in idle & self._untouched() if not self.fields[name].hasFocus()}
        for name, widgets in self._rows.items():
            for widget in widgets:
                widget.setHidden(name in idle and not self.show_all.isChecked())
        self.show_all.setText(f"Show {counted(len(idle), 'setting')} that would have no effect")
        self.show_all.setHidden(not idle)

    def show_values(self, values: Mapping[str, object]) -> None:
        """By setting name. The others go back to their defaults."""
        for info in self.plugin.settings:
            field, value = self.fields[info.name], values.get(info.name, info.default)
            if isinstance(field, QCheckBox):
                field.setChecked(bool(value))
            elif isinstance(field, QComboBox):
                field.setCurrentText(_text_of(value))
            else:
                field.setText(_text_of(value))

    def values(self) -> dict[str, object]:
        """By `KIND.PLUGIN.SETTING`. Raises UsageError for the first that is wrong."""
        plugin, values = self.plugin, {}
        for info in plugin.settings:
            try:
                value = info.parse(_content_of(self.fields[info.name]))
            except ValueError as error:
                place = f"{spelled_out(info.name)} of the {plugin.kind} {plugin.name}"
                raise UsageError(f"{place}: {error}.") from None
            values[f"{plugin.kind}.{plugin.name}.{info.name}"] = value
        return values

    def changes(self) -> dict[str, object]:
        """Those of `values` that are not the defaults."""
        pairs = zip(self.values().items(), self.plugin.settings, strict=True)
        return {name: value for (name, value), info in pairs if value != info.default}


def _field_for(info: SettingInfo) -> Field:
    if info.type is bool and not (info.optional or info.many):
        return QCheckBox()
    if info.choices and not info.many:
        box = QComboBox()
        box.addItems([""] * info.optional + list(info.choices))
        return box
    line = QLineEdit()
    line.setPlaceholderText("a list, with commas" if info.many else "not set" * info.optional)
    return line


def _with_chooser(field: Field) -> QWidget:
    def choose() -> None:
        if isinstance(field, QLineEdit) and (name := QFileDialog.getOpenFileName(field)[0]):
            field.setText(name)

    holder, button = QWidget(), QToolButton()
    button.setText("…")
    button.clicked.connect(choose)
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(2)
    layout.addWidget(field)
    layout.addWidget(button)
    return holder


def _changes_of(field: Field) -> pyqtBoundSignal:
    if isinstance(field, QCheckBox):
        return field.toggled
    return field.currentTextChanged if isinstance(field, QComboBox) else field.textChanged


def _content_of(field: Field) -> object:
    if isinstance(field, QCheckBox):
        return field.isChecked()
    return field.currentText() if isinstance(field, QComboBox) else field.text()


def _text_of(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_text_of, value))
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "" if value is None else str(value)
