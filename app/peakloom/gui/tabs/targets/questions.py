"""What the tab asks: a target's details, which compounds to add, and the settings."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from PyQt5.QtWidgets import QFormLayout, QLineEdit, QWidget

from peakloom.analysis.targets.listing import settled
from peakloom.analysis.targets.settings import TargetSettings
from peakloom.extensions.host_steps import TARGETING
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.data_table import DataTable
from peakloom.gui.widgets.question import WIDTH, Question
from peakloom.gui.widgets.settings_form import SettingsForm
from peakloom.gui.widgets.text import paragraph, plain_label
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.model import Target, UsageError
from peakloom.model.settings import describe_settings
from peakloom.workflow import PluginInfo

LIST_HEIGHT = 480
FIELDS = {
    "name": ("Name", ""),
    "rt_seconds": ("Time (min)", "It need not be exact"),
    "ri": ("Or retention index", "Needs a ladder"),
    "quant_mz": ("Quantifier m/z", "Empty for FID"),
    "qualifiers": ("Qualifiers", "266 313, or with percentages: 266:29 313:35"),
    "window_seconds": ("Window (s)", "How far to look to either side. By default, from the peaks"),
    "unit": ("Unit", "Of the standards' concentrations"),
    "formula": ("Formula of the ion", "To trace isotopes, such as C11H25O3Si2"),
    "tracer_atoms": ("Atoms that can be labelled", "By default, all of the tracer's element"),
}
OF_TRACING = ("tracer", "tracer_purity", "unlabelled")


class CheckedQuestion(Question):
    """It stays open, and says why, until `read` accepts what was typed."""

    def __init__(self, parent: QWidget, title: str, prompt: str) -> None:
        super().__init__(parent, title, prompt)
        self.remark = paragraph()

    def read(self) -> None:
        raise NotImplementedError

    def accept(self) -> None:
        try:
            self.read()
        except (ValueError, UsageError) as error:
            self.remark.setText(f"Not yet: {str(error).rstrip('.')}.")
        else:
            super().accept()


class TargetQuestion(CheckedQuestion):
    """Afterwards, `targets` is the whole list. With no `position`, the target is a new one."""

    def __init__(
        self,
        parent: QWidget,
        targets: Sequence[Target],
        position: int | None,
        settings: TargetSettings,
    ) -> None:
        title = "Add Target" if position is None else "Change Target"
        super().__init__(parent, title, "A target needs a name, a time and its quantifier ion.")
        self.targets, self._position, self._settings = list(targets), position, settings
        self._old = None if position is None else targets[position]
        self.lines = {name: QLineEdit(_text_of(self._old, name)) for name in FIELDS}
        others = [target.name for target in targets if target is not self._old]
        self.standard = Choice({None: "None", **{name: name for name in others}})
        self.standard.follow(self._old and self._old.internal_standard)
        form = QFormLayout()
        for name, (label, hint) in FIELDS.items():
            self.lines[name].setPlaceholderText(hint)
            form.addRow(plain_label(label), self.lines[name])
            if name == "window_seconds":
                form.addRow(plain_label("Internal standard"), self.standard)
        self.body.addLayout(form)
        self.body.addWidget(self.remark)
        self.lines["name"].setFocus()

    def read(self) -> None:
        values = {name: self._value(name) for name in FIELDS}
        target = Target(**values, internal_standard=self.standard.value)  # type: ignore[arg-type]
        targets = with_target(self.targets, self._position, target)
        self.targets = settled(targets, self._settings)[0]

    def _value(self, name: str) -> object:
        text, label = self.lines[name].text().strip(), FIELDS[name][0]
        if self._old and text == _text_of(self._old, name):  # or rounding would change it
            return getattr(self._old, name)
        if name in ("name", "unit", "formula"):
            return text if name == "name" else text or None
        if name == "qualifiers":
            pairs = (word.partition(":") for word in re.split(r"[\s;]+|,\s", text) if word)
            return [(_number(mz, label), _number(share, label)) for mz, _, share in pairs]
        if (number := _number(text, label)) is None:
            return None
        if name == "tracer_atoms" and not number.is_integer():
            raise ValueError(f"{text} is no whole number of atoms")
        return {"rt_seconds": number * SECONDS_IN_MINUTE, "tracer_atoms": int(number)}.get(
            name, number
        )


def with_target(targets: Sequence[Target], position: int | None, target: Target) -> list[Target]:
    """Those that it serves as an internal standard follow its new name."""
    if position is None:
        return [*targets, target]
    old = targets[position].name
    changed = [
        replace(t, internal_standard=target.name) if t.internal_standard == old else t
        for t in targets
    ]
    changed[position] = target
    return changed


def _number(text: str, label: str) -> float | None:
    try:
        number = float(text) if text else None
    except ValueError:
        number = math.nan
    if number is not None and not math.isfinite(number):
        raise ValueError(f"under {label}, {text!r} is no number with a decimal point")
    return number


def _text_of(target: Target | None, name: str) -> str:
    value = getattr(target, name, None)
    if value is None or isinstance(value, str):
        return value or ""
    if name == "qualifiers":
        return " ".join(f"{mz:.10g}" + (f":{share:g}" if share else "") for mz, share in value)
    return f"{value / SECONDS_IN_MINUTE:.3f}" if name == "rt_seconds" else f"{value:.10g}"


class SettingsQuestion(CheckedQuestion):
    def __init__(self, parent: QWidget, settings: TargetSettings, traces: bool) -> None:
        super().__init__(parent, "Apply", "These hold for all targets.")
        self.setWindowTitle("Settings of the Targets")
        infos = describe_settings(TargetSettings)
        shown = tuple(info for info in infos if traces or info.name not in OF_TRACING)
        self.form = SettingsForm(
            PluginInfo(kind=TARGETING.kind, name=TARGETING.name, origin="", settings=shown)
        )
        self.form.show_values(vars(settings))
        self.body.addWidget(self.form)
        self.body.addWidget(self.remark)
        self.resize(WIDTH, self.heightForWidth(WIDTH))

    def read(self) -> None:
        self.values = self.form.values()


class CompoundsQuestion(Question):
    def __init__(
        self, parent: QWidget, columns: Sequence[Column], add: Callable[[list[int]], object]
    ) -> None:
        prompt = "Select the compounds. Hold Ctrl or Shift for several."
        super().__init__(parent, "Add Targets", prompt)
        self.table = DataTable("compounds")
        self.table.fill(columns)
        self.table.view.doubleClicked.connect(self.accept)
        self._add = add
        self.accepted.connect(self._answer)
        self.body.addWidget(self.table, 1)
        self.resize(WIDTH, LIST_HEIGHT)

    def _answer(self) -> None:
        if chosen := self.table.selected_records():
            self._add(chosen)
