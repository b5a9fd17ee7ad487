"""The settings of a library search, on one line."""

from __future__ import annotations

from PyQt5.QtWidgets import QCheckBox, QDoubleSpinBox, QHBoxLayout, QSpinBox, QWidget

from peakloom.gui.widgets.choice import Choice
from peakloom.model.settings import describe_settings
from peakloom.workflow.steps import SearchSettings

WIDEST_DEVIATION = 99_999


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
        for name in ("score", "min_score", "hits", "use_retention", "ri_deviation"):
            getattr(self, name).setToolTip(infos[name].help)
            row.addWidget(getattr(self, name))

    def settings(self) -> SearchSettings:
        return SearchSettings(
            score=self.score.value,
            min_score=self.min_score.value(),
            use_retention=self.use_retention.isChecked(),
            ri_deviation=self.ri_deviation.value() or None,
            hits=self.hits.value(),
        )

    def fill(self, settings: SearchSettings) -> None:
        self.score.follow(settings.score)
        self.min_score.setValue(settings.min_score)
        self.use_retention.setChecked(settings.use_retention)
        self.ri_deviation.setEnabled(settings.use_retention)
        self.ri_deviation.setValue(settings.ri_deviation or 0)
        self.hits.setValue(settings.hits)
