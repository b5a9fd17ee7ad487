"""Commands that say something about a feature and change no number."""

from __future__ import annotations

from dataclasses import dataclass, replace

from peakloom.model import Confidence
from peakloom.workflow.edits.cell import ACCEPTED
from peakloom.workflow.edits.command import Command, samples_named
from peakloom.workflow.edits.draft import Draft

LANDMARK = "standard"  # the stored measure of quality by which a person makes or unmakes one
NAMING_FIELDS = ("name", "inchikey", "score", "confidence")


@dataclass(frozen=True)
class Rename(Command):
    """A name that no search replaces. An empty one takes it back, unless it is `unknown`."""

    key = "name"
    labels = True
    feature: int
    name: str | None
    inchikey: str | None = None
    unknown: bool = False

    def describe(self, draft: Draft) -> str:
        if name := (self.name or "").strip():
            return f"Name feature {self.feature} “{name}”"
        if self.unknown:
            return f"Mark feature {self.feature} as unknown"
        return f"Take back the name of feature {self.feature}"

    def apply(self, draft: Draft) -> None:
        row, stored = draft.row(self.feature), draft.stored.table.features
        if (name := (self.name or "").strip() or None) or self.unknown:
            draft.update(
                row, name=name, inchikey=self.inchikey, score=None, confidence=Confidence.GIVEN
            )
        else:
            first = stored[row] if row < len(stored) else None
            draft.update(row, **{field: getattr(first, field, None) for field in NAMING_FIELDS})


@dataclass(frozen=True)
class Comment(Command):
    key = "comment"
    labels = True
    feature: int
    text: str

    def describe(self, draft: Draft) -> str:
        return f"Comment on feature {self.feature}"

    def apply(self, draft: Draft) -> None:
        draft.update(draft.row(self.feature), comment=self.text.strip() or None)


@dataclass(frozen=True)
class Accept(Command):
    """Take the cells of `samples` off the list of doubts or, with none, the row itself."""

    key = "accept"
    feature: int
    samples: tuple[str, ...] = ()

    def describe(self, draft: Draft) -> str:
        where = f" in {samples_named(self.samples)}" if self.samples else ""
        return f"Accept feature {self.feature}{where}"

    def apply(self, draft: Draft) -> None:
        row = draft.row(self.feature)
        if not self.samples:
            draft.update(row, quality={**draft.features[row].quality, ACCEPTED: 1})
        for column in list(map(draft.column, self.samples)):
            cell = draft.cell(row, column)
            draft.put(row, column, replace(cell, quality={**cell.quality, ACCEPTED: 1}))


@dataclass(frozen=True)
class MarkLandmark(Command):
    """Whether it is a landmark, whichever samples have it."""

    key = "standard"
    feature: int
    used: bool

    def describe(self, draft: Draft) -> str:
        return f"{'Use' if self.used else 'Do not use'} feature {self.feature} as a landmark"

    def apply(self, draft: Draft) -> None:
        row = draft.row(self.feature)
        draft.update(row, quality={**draft.features[row].quality, LANDMARK: int(self.used)})
