"""One stage of the work: a choice among its plugins, and the chosen one's form."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QComboBox, QFrame, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from peakloom.gui.widgets.settings_form import SettingsForm
from peakloom.gui.widgets.text import paragraph
from peakloom.workflow import PluginInfo
from peakloom.workflow.intake.settings_files import PluginValues

NO_METHOD = "none"
ESTIMATES_WIDTH = 300


class MethodPage(QWidget):
    """`extras` takes a stage's further controls, between the choice and the form."""

    def __init__(self, kind: str, *, optional: bool = False) -> None:
        super().__init__()
        self.kind, self._optional = kind, optional
        self.forms: dict[str, SettingsForm] = {}
        self._estimates: Mapping[tuple[str, str], str] = {}
        self.choice = QComboBox()
        self.choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.choice.currentTextChanged.connect(self._show_choice)
        self.summary, self.estimates = paragraph(), paragraph()
        self.estimates.setFixedWidth(ESTIMATES_WIDTH)
        self.estimates.setFrameShape(QFrame.Shape.StyledPanel)
        self.estimates.setMargin(8)
        holder, scroll = QWidget(), QScrollArea()
        self._column, across = QVBoxLayout(), QHBoxLayout(holder)
        across.setContentsMargins(0, 0, 6, 0)
        across.addLayout(self._column, 1)
        beside = QVBoxLayout()
        beside.addWidget(self.estimates)
        beside.addStretch(1)
        across.addLayout(beside)
        scroll.setWidget(holder)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        top, self.extras, layout = QHBoxLayout(), QVBoxLayout(), QVBoxLayout(self)
        top.addWidget(self.choice)
        top.addWidget(self.summary, 1)
        layout.setContentsMargins(6, 0, 0, 0)
        layout.addLayout(top)
        layout.addLayout(self.extras)
        layout.addWidget(scroll, 1)

    def offer(self, plugins: Sequence[PluginInfo]) -> None:
        for form in self.forms.values():
            form.hide()
            form.deleteLater()
        self.forms = {}
        self.choice.clear()
        for plugin in plugins:
            self.forms[plugin.name] = form = SettingsForm(plugin)
            self._column.addWidget(form)
        self.choice.addItems([NO_METHOD] * self._optional + list(self.forms))
        self.choice.setVisible(self.kind != "step")
        self._show_choice()

    def narrow(self, names: Collection[str]) -> None:
        """Offer only these, and any whose settings have been changed."""
        chosen = self.chosen
        self.choice.clear()
        self.choice.addItems(n for n, form in self.forms.items() if n in names or form.is_changed())
        self.choose(chosen)

    @property
    def chosen(self) -> str:
        return self.choice.currentText()

    def choose(self, name: str | None) -> None:
        """The default stands in for None, and for a method that is not installed."""
        self.choice.setCurrentIndex(max(self.choice.findText(name or ""), 0))

    def show_values(self, values: PluginValues) -> None:
        for name, form in self.forms.items():
            form.show_values(values.get((self.kind, name), {}))

    def show_estimates(self, estimates: Mapping[tuple[str, str], str]) -> None:
        self._estimates = estimates
        self._show_choice()

    def values(self) -> dict[str, object]:
        """The chosen method's. All importers are in use at once, so theirs count if changed."""
        if self.kind == "importer":
            return {k: v for form in self.forms.values() for k, v in form.changes().items()}
        return self.forms[self.chosen].values() if self.chosen in self.forms else {}

    def _show_choice(self) -> None:
        for name, form in self.forms.items():
            form.setVisible(name == self.chosen)
        chosen = self.forms.get(self.chosen)
        self.summary.setText(chosen.plugin.summary if chosen else "This stage is left out.")
        self.estimates.setText(self._estimates.get((self.kind, self.chosen), ""))
        self.estimates.setVisible(bool(self.estimates.text()))
