"""How wide a bin of m/z an extracted ion takes."""

from __future__ import annotations

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QDoubleSpinBox, QHBoxLayout, QWidget

from peakloom.gui.widgets.choice import Choice
from peakloom.numerics.masses import BIN_BELOW, nominal_mass

USUAL = {"Da": 0.5, "ppm": 20.0}
WIDEST = 5000


class MassTolerance(QWidget):
    edited = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.unit = Choice({None: "Whole mass", "Da": "± Da", "ppm": "± ppm"}, width=8)
        self.unit.activated.connect(self._change_unit)
        self.amount = QDoubleSpinBox()
        self.amount.setDecimals(3)
        self.amount.setRange(0.001, WIDEST)
        self.amount.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
        self.amount.setKeyboardTracking(False)
        self.amount.valueChanged.connect(lambda: self.edited.emit())
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.unit)
        row.addWidget(self.amount)
        self.amount.hide()

    def bin_of(self, mz: float) -> tuple[float, float]:
        if self.unit.value is None:
            low = int(nominal_mass(mz)) - BIN_BELOW
            return low, low + 1
        half = self.amount.value() * (mz * 1e-6 if self.unit.value == "ppm" else 1)
        return mz - half, mz + half

    def _change_unit(self) -> None:
        self.amount.setVisible(self.unit.value is not None)
        self.amount.setValue(USUAL.get(self.unit.value, self.amount.value()))
        self.edited.emit()
