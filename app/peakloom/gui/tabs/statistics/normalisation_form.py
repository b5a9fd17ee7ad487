"""The settings of the statistics."""

from __future__ import annotations

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QDoubleSpinBox, QFormLayout, QWidget

from peakloom.analysis.settings import StatisticsSettings
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.text import plain_label
from peakloom.model import Result, SampleType
from peakloom.name_lists import natural_order

METHODS = {
    "internal-standard": "internal standard",
    "amount": "amount",
    "total": "total area",
    "pqn": "probabilistic quotients",
}
USUAL_CHAINS = ((), *((method,) for method in METHODS), ("internal-standard", "amount"))
HIGHEST_BLANK_RATIO = 1e6
HIGHEST_VALUE = 1e12


class NormalisationForm(QWidget):
    """`edited` is emitted for the user's changes only."""

    edited = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.method, self.standard, self.control = Choice(), Choice(), Choice()
        self.blanks = QCheckBox("Subtract blanks")
        self.drift = QCheckBox("Correct drift by the QC samples")
        self.value = QDoubleSpinBox()
        self.value.setDecimals(3)
        self.value.setRange(0, HIGHEST_VALUE)
        self.value.setSpecialValueText("its median area")
        self.value.setKeyboardTracking(False)
        self.blank_ratio = QDoubleSpinBox()
        self.blank_ratio.setRange(0, HIGHEST_BLANK_RATIO)
        self.blank_ratio.setSuffix(" times the blank")
        self.blank_ratio.setKeyboardTracking(False)
        for signal in (
            *(choice.activated for choice in (self.method, self.standard, self.control)),
            *(self.blanks.clicked, self.drift.clicked, self.blank_ratio.valueChanged),
            self.value.valueChanged,
        ):
            signal.connect(lambda: self.edited.emit())
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(plain_label("Normalise by"), self.method)
        form.addRow(plain_label("Internal standard"), self.standard)
        form.addRow(plain_label("Scale it to"), self.value)
        form.addRow(self.blanks)
        form.addRow(self.drift)
        form.addRow(plain_label("Flag below"), self.blank_ratio)
        form.addRow(plain_label("Control group"), self.control)

    def settings(self) -> StatisticsSettings:
        return StatisticsSettings(
            subtract_blanks=self.blanks.isChecked(),
            correct_drift=self.drift.isChecked(),
            normalise=self.method.value,
            internal_standard=self.standard.value,
            standard_value=self.value.value() or None,
            blank_ratio=self.blank_ratio.value(),
            control=self.control.value,
        )

    def fill(self, result: Result, settings: StatisticsSettings) -> None:
        chain = tuple(method for method in settings.normalise if method != "none")
        chains = {c: ", then ".join(METHODS[m] for m in c) for c in (*USUAL_CHAINS, chain)}
        features = {str(f.number): f"{f.number} {f.name or ''}" for f in result.table.features}
        groups = {s.group for s in result.study.samples if s.group and s.type is SampleType.SAMPLE}
        controls = {group: group for group in sorted(groups, key=natural_order)}
        self.method.offer(chains | {(): "nothing"})
        self.method.follow(chain)
        for choice, unset, labels, value in (
            (self.standard, "none", features, settings.internal_standard),
            (self.control, "the first by name", controls, settings.control),
        ):
            choice.offer({None: unset, value: value or unset, **labels})
            choice.follow(value)
        self.blanks.setChecked(settings.subtract_blanks)
        self.drift.setChecked(settings.correct_drift)
        self.blockSignals(True)
        self.blank_ratio.setValue(settings.blank_ratio)
        self.value.setValue(settings.standard_value or 0)
        self.blockSignals(False)
