"""Progress bars and warnings, on standard error."""

from __future__ import annotations

import sys
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TimeElapsedColumn

from peakloom.workflow import Monitor

LINES_FOR_A_STAGE = 4  # where there is no terminal to draw a bar on


def say(message: str) -> None:
    """Print as it is: a file's name is never read as markup, nor folded across lines."""
    print(message, file=sys.stderr, flush=True)


class ConsoleMonitor(Monitor):
    def __init__(self) -> None:
        self._console = Console(stderr=True)
        columns = BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
        self._bars = Progress("{task.description:<14}", *columns, console=self._console)
        self._tasks: dict[str, TaskID] = {}
        self._printed: dict[str, int] = {}

    def __enter__(self) -> Self:
        if self._console.is_terminal:
            self._bars.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._console.is_terminal:
            self._bars.stop()

    def progress(self, stage: str, done: float, total: float) -> None:
        if self._console.is_terminal:
            if stage not in self._tasks:
                self._tasks[stage] = self._bars.add_task(stage)
            self._bars.update(self._tasks[stage], completed=done, total=total)
            return
        share = done / total if total else 1.0
        if (line := int(share * LINES_FOR_A_STAGE)) > self._printed.get(stage, -1):
            self._printed[stage] = line
            say(f"{stage}: {share:.0%}")

    def warn(self, message: str) -> None:
        say(message)
