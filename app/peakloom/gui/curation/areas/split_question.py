"""Asking at which time to split a feature's peak, in all samples."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from matplotlib.backend_bases import MouseEvent
from PyQt5.QtWidgets import QDoubleSpinBox, QWidget

from peakloom.gui.curation.focus import Focus
from peakloom.gui.plots.axes import decorate
from peakloom.gui.plots.overlay import draw_trace
from peakloom.gui.plots.points import ink
from peakloom.gui.traces import Trace, overlaid
from peakloom.gui.widgets.clickable_panel import ClickablePanel
from peakloom.gui.widgets.question import WIDTH, Question
from peakloom.gui.widgets.text import plain_label
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.workflow.edits.command import Command
from peakloom.workflow.edits.hand_commands import CutPeak
from peakloom.workflow.edits.picturing import Picturing

HEIGHT = 420
POINTS = 400
PROMPT = (
    "Click where to part the area of feature {}, or type the time. In every sample, the side "
    "away from the apex becomes a new feature."
)


class SplitQuestion(Question):
    def __init__(self, parent: QWidget, focus: Focus, submit: Callable[[Command], None]) -> None:
        super().__init__(parent, "Split", PROMPT.format(focus.number))
        start, end = Picturing(focus.result).usual_bounds(focus.row)
        traces, times = _profiles(focus), np.linspace(start, end, POINTS)
        self.plot, self.time = ClickablePanel(), QDoubleSpinBox()
        self.time.setDecimals(3)
        self.time.setRange(start / SECONDS_IN_MINUTE, end / SECONDS_IN_MINUTE)
        self.time.setSingleStep(0.002)
        self.time.setSuffix(" min")
        with self.plot.redrawing():
            (axes,), total = self.plot.axes, np.zeros(POINTS)
            for trace in traces:
                seconds = trace.warp.correct(trace.rt_seconds)
                draw_trace(axes, seconds / SECONDS_IN_MINUTE, trace, None)
                total += np.interp(times, seconds, trace.intensity, 0, 0)
            decorate(axes, "What is integrated", "Corrected time (min)", "Counts")
            self._line = axes.axvline(self.time.value(), color=ink(), linestyle="--")
            axes.set_xlim(self.time.minimum(), self.time.maximum())
        self.time.valueChanged.connect(self._move_line)
        self.plot.clicked.connect(self._take_click)
        seconds_to_offer = times[_valley(total)] if total.any() else focus.feature.rt_seconds
        self.time.setValue(seconds_to_offer / SECONDS_IN_MINUTE)
        for widget in (plain_label("Split at"), self.time):
            self.plot.controls.addWidget(widget)
        self.plot.controls.addStretch()
        self.body.addWidget(self.plot, 1)
        self.resize(WIDTH, HEIGHT)
        self.time.setFocus()
        self.accepted.connect(
            lambda: submit(CutPeak(focus.number, self.time.value() * SECONDS_IN_MINUTE))
        )

    def _take_click(self, event: MouseEvent) -> None:
        self.time.setValue(event.xdata or 0)

    def _move_line(self, minutes: float) -> None:
        self._line.set_xdata([minutes, minutes])
        self.plot.canvas.draw_idle()  # type: ignore[no-untyped-call]


def _profiles(focus: Focus) -> list[Trace]:
    table, names = focus.table, set(overlaid(focus.table.samples, focus.sample))
    profiles = table.profiles[focus.row] if table.profiles is not None else None
    return [
        Trace(name, focus.document.styles[name], warp, profile.rt_seconds, profile.intensity)
        for n, (name, warp) in enumerate(
            zip(table.samples, focus.result.alignment.warps, strict=True)
        )
        if name in names and profiles and (profile := profiles[n])
    ]


def _valley(total: np.ndarray) -> int:
    """The deepest dip, or else the apex."""
    rim = np.minimum(np.maximum.accumulate(total), np.maximum.accumulate(total[::-1])[::-1])
    return int((rim - total).argmax() if (rim > total).any() else total.argmax())
