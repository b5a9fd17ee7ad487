"""The peaks that a processor finds in one run, over that run's total ion current."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from PyQt5.QtWidgets import QComboBox, QPushButton

from peakloom.gui.palette import COLOURS
from peakloom.gui.plots.axes import decorate, explain_absence, fit_height
from peakloom.gui.widgets.plot_panel import PlotPanel
from peakloom.gui.wording import SECONDS_IN_MINUTE, counted
from peakloom.workflow.pipeline.preview import Preview

NAME_LETTERS = 24


class PreviewPanel(PlotPanel):
    def __init__(self) -> None:
        super().__init__()
        self._runs: Mapping[str, str | Path] = {}
        self._drawn: str | None = None
        self.choice, self.button = QComboBox(), QPushButton("Preview on This Run")
        self.choice.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.choice.setMinimumContentsLength(NAME_LETTERS)
        self.controls.addWidget(self.choice)
        self.controls.addWidget(self.button)
        self.controls.addStretch(1)

    def offer(self, runs: Mapping[str, str | Path]) -> None:
        """By the name to show: a sample of the project, or a file."""
        if runs and runs == self._runs:
            return
        self._runs, self._drawn = runs, None
        self.choice.clear()
        self.choice.addItems(runs)
        with self.redrawing():
            explain_absence(self.axes[0], "A preview tries these settings, and stores nothing.")

    @property
    def chosen(self) -> str | Path:
        return self._runs[self.choice.currentText()]

    def show_preview(self, name: str, found: Preview) -> str:
        """The zoom stays while the run does, so that settings can be compared in one place."""
        title = f"{counted(len(found.peaks), 'peak')} in {name}"
        minutes, apexes = (
            s / SECONDS_IN_MINUTE for s in (found.rt_seconds, found.peaks.rt_seconds)
        )
        with self.redrawing(keep_zoom=name == self._drawn):
            axes = self.axes[0]
            axes.plot(minutes, found.total, color=COLOURS[0], linewidth=0.9)
            if len(minutes):
                heights = np.interp(apexes, minutes, found.total)
                axes.plot(apexes, heights, "v", color=COLOURS[1], markersize=4)
            decorate(axes, title, "Time (min)", "Counts")
            axes.margins(x=0)
            fit_height(axes)
        self._drawn = name
        return f"Preview: {title}."
