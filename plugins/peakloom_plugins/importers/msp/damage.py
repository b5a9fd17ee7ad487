"""What becomes of a damaged record: the file is refused, or the record is named and left out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol, TypeVar

from peakloom import InputError, setting
from peakloom_plugins.importers.msp.tokenizer import DamagedRecord

FAULTS_SHOWN = 20

RecordT_co = TypeVar("RecordT_co", covariant=True)


class Unparsed(Protocol[RecordT_co]):
    """One record's share of a file."""

    @property
    def line(self) -> int: ...

    def parse(self) -> RecordT_co:
        """Raises `DamagedRecord`."""


@dataclass(frozen=True)
class DamageSettings:
    skip_damaged: bool = setting(
        False, help="Report a damaged record and go on, instead of refusing the file."
    )


@dataclass
class Damage:
    """`path` is the input, which may be a folder of the files that hold the records."""

    path: Path
    importer: str
    skip: bool
    skipped: list[str] = field(default_factory=list)

    def report(self, error: DamagedRecord, file: Path | None = None) -> None:
        if not self.skip:
            cause = f"{error} ({self.importer}.skip_damaged=true leaves such records out)"
            raise InputError(file or self.path, cause, f"line {error.line}") from None
        within = f" of {file.relative_to(self.path)}" if file and file != self.path else ""
        self.skipped.append(f"line {error.line}{within}: {error}")

    def whole(
        self, blocks: Iterable[Unparsed[RecordT_co]], file: Path | None = None
    ) -> Iterator[RecordT_co]:
        try:
            for block in blocks:
                try:
                    record = block.parse()
                except DamagedRecord as error:
                    self.report(error, file)
                else:
                    yield record
        except DamagedRecord as error:  # the file cannot even be split into records
            raise InputError(file or self.path, str(error), f"line {error.line}") from None

    def notes(self) -> list[str]:
        return shortened("The record at", self.skipped)


def shortened(subject: str, faults: Sequence[str]) -> list[str]:
    shown = [f"{subject} {fault}." for fault in faults[:FAULTS_SHOWN]]
    hidden = len(faults) - len(shown)
    return [*shown, f"And {hidden:,} more like these."] if hidden else shown
