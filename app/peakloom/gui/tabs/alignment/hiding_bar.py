"""The switches that hide bleed, blank and rare features."""

from __future__ import annotations

from dataclasses import replace

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QHBoxLayout, QSpinBox, QWidget

from peakloom.analysis.flags import of_type
from peakloom.analysis.hiding import rows_by_kind
from peakloom.analysis.settings import StatisticsSettings
from peakloom.gui.widgets.text import plain_label
from peakloom.model import Result, SampleType

TIPS = {
    "bleed": "Siloxanes from the column, septum or fibre.",
    "blank": "Features that are not clearly above the blanks.",
    "rare": "Features that no group has as a peak in enough of its samples.",
}
NO_BLANKS = "No sample is of type blank. Set that in the Samples tab."


class HidingBar(QWidget):
    """`edited` is emitted for the user's changes only."""

    edited = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._filled = StatisticsSettings()
        self.switches = {kind: QCheckBox() for kind in TIPS}
        self.share = QSpinBox()
        self.share.setRange(0, 100)
        self.share.setSingleStep(10)
        self.share.setPrefix("under ")
        self.share.setSuffix("% of each group")
        self.share.setToolTip(TIPS["rare"])
        self.share.setKeyboardTracking(False)
        self.share.valueChanged.connect(self._change_share)
        self.everywhere = QCheckBox("In statistics and exports too")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (plain_label("Hide:"), *self.switches.values(), self.share, self.everywhere):
            layout.addWidget(widget)
        for box in (*self.switches.values(), self.everywhere):
            box.clicked.connect(lambda: self.edited.emit())

    def settings(self) -> StatisticsSettings:
        return replace(
            self._filled,
            hide=tuple(kind for kind, box in self.switches.items() if box.isChecked()),
            hide_everywhere=self.everywhere.isChecked(),
        )

    def fill(self, result: Result, settings: StatisticsSettings, *, writable: bool) -> None:
        self._filled = settings
        for kind, rows in rows_by_kind(result, settings).items():
            self.switches[kind].setText(f"{kind.capitalize()} ({rows.sum():,})")
            self.switches[kind].setChecked(kind in settings.hide)
            self.switches[kind].setToolTip(TIPS[kind])
        if not of_type(result.study.samples, SampleType.BLANK).any():
            self.switches["blank"].setText("Blank (no blanks)")
            self.switches["blank"].setToolTip(NO_BLANKS)
        self.share.blockSignals(True)
        self.share.setValue(round(100 * settings.rare_share))
        self.share.blockSignals(False)
        self.share.setVisible("rare" in settings.hide)
        self.everywhere.setChecked(settings.hide_everywhere)
        self.everywhere.setVisible(writable and bool(self.settings().hide))

    def _change_share(self, percent: int) -> None:
        self._filled = replace(self._filled, rare_share=percent / 100)
        self.edited.emit()
