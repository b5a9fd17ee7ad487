"""A drop-down list of labelled values."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from PyQt5.QtWidgets import QComboBox

LEAST_CHARACTERS = 10


class Choice(QComboBox):
    """`activated` is emitted for the user's choices only. A long label never widens the window."""

    def __init__(self, labels: Mapping[Any, str] | None = None, width: int = LEAST_CHARACTERS):
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(width)
        self._values: list[Any] = []
        self.offer(labels or {})

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()] if self._values else None

    def offer(self, labels: Mapping[Any, str]) -> None:
        """The chosen value stays, if it is still on offer."""
        value, self._values = self.value, list(labels)
        if list(map(self.itemText, range(self.count()))) != list(labels.values()):
            self.clear()
            self.addItems(labels.values())
        elif value not in self._values:
            self.setCurrentIndex(0)
        self.follow(value)

    def follow(self, value: object) -> None:
        if value in self._values:
            self.setCurrentIndex(self._values.index(value))
