"""The settings of a library search, on one line."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from PyQt5.QtWidgets import QCheckBox, QDoubleSpinBox, QHBoxLayout, QSpinBox, QWidget

from peakloom.analysis.settings import SearchSettings
from peakloom.extensions.host_steps import SEARCHING
from peakloom.extensions.registry import PluginInfo
from peakloom.gui.widgets.button import button
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.question import Question
from peakloom.gui.widgets.settings_form import SettingsForm
from peakloom.gui.widgets.text import paragraph
from peakloom.model import UsageError
from peakloom.model.settings import describe_settings

WIDEST_DEVIATION = 99_999
ON_THE_LINE = ("score", "min_score", "hits", "use_retention", "ri_deviation")


class MoreSettings(Question):
    """It stays open while a value is wrong."""

    def __init__(self, parent: QWidget, settings: SearchSettings) -> None:
        super().__init__(parent, "Use These", "Which ions are compared, and how.")
        self.setWindowTitle("Matching")
        self.settings = settings
        infos = tuple(i for i in describe_settings(SearchSettings) if i.name not in ON_THE_LINE)
        step = PluginInfo(kind=SEARCHING.kind, name=SEARCHING.name, origin="", settings=infos)
        self.form, self.remark = SettingsForm(step), paragraph()
        self.form.show_values(vars(settings))
        self.body.addWidget(self.form)
        self.body.addWidget(self.remark)

    def accept(self) -> None:
        try:
            values: dict[str, Any] = dict(
                zip(self.form.fields, self.form.values().values(), strict=True)
            )
            self.settings = replace(self.settings, **values)
        except (UsageError, ValueError) as error:
            self.remark.setText(str(error))
        else:
            super().accept()


class SearchForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        infos = {info.name: info for info in describe_settings(SearchSettings)}
        self.score = Choice({name: f"Score: {name}" for name in infos["score"].choices or ()}, 14)
        self.min_score = QDoubleSpinBox()
        self.min_score.setPrefix("Name from ")
        self.min_score.setDecimals(3)
        self.min_score.setRange(0, 1)
        self.min_score.setSingleStep(0.05)
        self.hits = QSpinBox()
        self.hits.setPrefix("Hits: ")
        self.hits.setRange(1, int(infos["hits"].maximum or 1))
        self.use_retention = QCheckBox("Use retention")
        self.ri_deviation = QDoubleSpinBox()
        self.ri_deviation.setDecimals(1)
        self.ri_deviation.setRange(0, WIDEST_DEVIATION)
        self.ri_deviation.setPrefix("Index error: ")
        self.ri_deviation.setSpecialValueText("Index error: learned")
        self.use_retention.toggled.connect(self.ri_deviation.setEnabled)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for name in ON_THE_LINE:
            getattr(self, name).setToolTip(infos[name].help)
            row.addWidget(getattr(self, name))
        self._rest = SearchSettings()
        self.more_button = button("Matching…", self._ask_for_more)
        row.addWidget(self.more_button)

    def _ask_for_more(self) -> None:
        dialog = MoreSettings(self, self._rest)
        dialog.accepted.connect(lambda: setattr(self, "_rest", dialog.settings))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def settings(self) -> SearchSettings:
        return replace(
            self._rest,
            score=self.score.value,
            min_score=self.min_score.value(),
            use_retention=self.use_retention.isChecked(),
            ri_deviation=self.ri_deviation.value() or None,
            hits=self.hits.value(),
        )

    def fill(self, settings: SearchSettings) -> None:
        self._rest = settings
        self.score.follow(settings.score)
        self.min_score.setValue(settings.min_score)
        self.use_retention.setChecked(settings.use_retention)
        self.ri_deviation.setEnabled(settings.use_retention)
        self.ri_deviation.setValue(settings.ri_deviation or 0)
        self.hits.setValue(settings.hits)
