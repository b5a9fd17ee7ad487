"""The settings of the statistics."""

from __future__ import annotations

from dataclasses import replace

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QDoubleSpinBox, QFormLayout, QWidget

from peakloom.analysis.flags import of_type
from peakloom.analysis.settings import StatisticsSettings
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.text import paragraph, plain_label
from peakloom.model import Result, SampleType
from peakloom.numerics.normalisation import LEAST_QCS

METHODS = {
    "internal-standard": "internal standard",
    "amount": "amount",
    "total": "total area",
    "pqn": "probabilistic quotients",
}
USUAL_CHAINS = ((), *((method,) for method in METHODS), ("internal-standard", "amount"))
HIGHEST_BLANK_RATIO = 1e6
HIGHEST_VALUE = 1e12
KEY = (
    "A log2 fold of 1 is twice as much, and -1 half. Of all the rows with q < 0.05, up to one in "
    "twenty is expected to be there by chance."
)


class NormalisationForm(QWidget):
    """`edited` is emitted for the user's changes only. It shows what the study can use."""

    edited = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._filled = StatisticsSettings()
        self.method, self.standard = Choice(width=16), Choice(width=16)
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
            *(choice.activated for choice in (self.method, self.standard)),
            *(self.blanks.clicked, self.drift.clicked, self.blank_ratio.valueChanged),
            self.value.valueChanged,
        ):
            signal.connect(lambda: self.edited.emit())
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(plain_label("Normalise by"), self.method)
        form.addRow(plain_label("Internal standard"), self.standard)
        form.addRow(plain_label("Scale it to"), self.value)
        form.addRow(self.blanks)
        form.addRow(self.drift)
        form.addRow(plain_label("Flag below"), self.blank_ratio)
        self.key = paragraph(KEY)
        form.addRow(self.key)

    def settings(self) -> StatisticsSettings:
        return replace(
            self._filled,
            subtract_blanks=self.blanks.isChecked(),
            correct_drift=self.drift.isChecked(),
            normalise=self.method.value,
            internal_standard=self.standard.value,
            standard_value=self.value.value() or None,
            blank_ratio=self.blank_ratio.value(),
        )

    def fill(self, result: Result, settings: StatisticsSettings) -> None:
        self._filled, samples = settings, result.study.samples
        chain = tuple(method for method in settings.normalise if method != "none")
        chains = {c: ", then ".join(METHODS[m] for m in c) for c in (*USUAL_CHAINS, chain)}
        named_first = sorted(
            result.table.features, key=lambda f: (not f.name, (f.name or "").lower())
        )
        features = {str(f.number): f"{f.name or 'Feature'} ({f.number})" for f in named_first}
        self.method.offer(chains | {(): "nothing"})
        self.method.follow(chain)
        standard = settings.internal_standard
        unlisted = {standard: standard} if standard and standard not in features else {}
        self.standard.offer({None: "none"} | unlisted | features)
        self.standard.follow(standard)
        has_blanks = of_type(samples, SampleType.BLANK).any()
        for widget, applies in (
            (self.standard, "internal-standard" in chain),
            (self.value, "internal-standard" in chain),
            (self.blanks, has_blanks or settings.subtract_blanks),
            (self.blank_ratio, has_blanks),
            (self.key, "internal-standard" not in chain and any(s.group for s in samples)),
            (
                self.drift,
                of_type(samples, SampleType.QC).sum() >= LEAST_QCS or settings.correct_drift,
            ),
        ):
            for part in filter(None, (widget, self._form.labelForField(widget))):
                part.setVisible(bool(applies))
        self.blanks.setChecked(settings.subtract_blanks)
        self.drift.setChecked(settings.correct_drift)
        self.blockSignals(True)
        self.blank_ratio.setValue(settings.blank_ratio)
        self.value.setValue(settings.standard_value or 0)
        self.blockSignals(False)
