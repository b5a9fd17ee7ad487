"""What all commands share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Self

from peakloom.store import Store
from peakloom.workflow.edits.draft import Draft


@dataclass(frozen=True)
class Command:
    """One edit. Projects store its `key` and the names of its fields, so those never change.

    Fields called `feature` and `other` are feature numbers, and `peak` is a position in the peak
    list of `sample`. The log keeps these as anchors. `number` is that of a feature to be made.
    """

    key: ClassVar[str]
    # Most edits correct one table and those that grow from it. A label suits earlier tables too.
    labels: ClassVar[bool] = False

    def prepared(self, draft: Draft, store: Store, result: int) -> Self:
        """With whatever it needs from the project, so that replaying it is quick."""
        return self

    def describe(self, draft: Draft) -> str:
        """A line for the history, from the table as it is before the edit."""
        raise NotImplementedError

    def apply(self, draft: Draft) -> None:
        """Change the draft, or raise `UsageError` and leave it as it was."""
        raise NotImplementedError


def samples_named(samples: tuple[str, ...]) -> str:
    return samples[0] if len(samples) == 1 else f"{len(samples):,} samples"
