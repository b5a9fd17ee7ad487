"""What is laid over the tables: ladders, library hits, remembered settings and a person's edits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any

from peewee import JOIN

from peakloom.model import Confidence, Hit, Ladder, LibraryEntry, Marker
from peakloom.store import tables
from peakloom.store.connection import Connection
from peakloom.store.value_codecs import decode_spectrum, encode_spectrum

ENTRY_FIELDS = ("name", "ri", "rt_seconds", "inchikey", "formula", "cas")
SCORE_FIELDS = ("score", "spectral", "forward", "reverse", "retention_deviation", "rival")


@dataclass(frozen=True, kw_only=True)
class StoredLadder:
    """Markers as they were found or read, before any choice of scale.

    `series` is `alkanes` or `fames` for one found in a run. A `given` ladder came from `--ladder`;
    the others are found again from the project's samples.
    """

    ladder: Ladder
    source: str
    series: str | None = None
    given: bool = False
    sample: str | None = None
    batch: str | None = None


@dataclass(frozen=True, kw_only=True)
class Edit:
    """One command of a person's, made while looking at the result numbered `result`."""

    command: str
    arguments: Mapping[str, Any]
    result: int | None = None
    created: str = ""
    undone: bool = False


class Annotations:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def get(self, name: str) -> Any:
        """A property of the project; None if it was never set."""
        query = tables.Property.select(tables.Property.value).where(tables.Property.name == name)
        with self._connection.reading() as database:
            return query.scalar(database)

    def put(self, name: str, value: object) -> None:
        if value != self.get(name):
            query = tables.Property.insert(name=name, value=value).on_conflict_replace()
            with self._connection.writing() as database:
                query.execute(database)

    def ladders(self) -> list[StoredLadder]:
        ladder = tables.Ladder
        fields = ladder.source, ladder.series, ladder.given, ladder.batch, ladder.markers
        query = ladder.select(*fields, tables.Sample.name).join(tables.Sample, JOIN.LEFT_OUTER)
        stored = []
        with self._connection.reading() as database:
            for row in query.order_by(ladder.id).dicts().execute(database):
                markers = Ladder(tuple(Marker(**marker) for marker in row.pop("markers")))
                stored.append(StoredLadder(ladder=markers, sample=row.pop("name"), **row))
        return stored

    def put_ladders(self, ladders: Sequence[StoredLadder]) -> None:
        """These take the place of all the project's ladders."""
        if list(ladders) == self.ladders():
            return
        with self._connection.writing() as database:
            tables.Ladder.delete().execute(database)
            for stored in ladders:
                row = asdict(stored)
                row["markers"] = row.pop("ladder")["markers"]
                row["sample"] = tables.Sample.select(tables.Sample.id).where(
                    tables.Sample.name == stored.sample
                )
                tables.Ladder.insert(row).execute(database)

    def hits(self, result: int) -> dict[int, tuple[Hit, ...]]:
        query = tables.Hit.select().where(tables.Hit.result == result)
        found = defaultdict(list)
        with self._connection.reading() as database:
            for row in (
                query.order_by(tables.Hit.feature_number, tables.Hit.rank).dicts().execute(database)
            ):
                entry = LibraryEntry(**row["entry"], spectrum=decode_spectrum(row["spectrum"]))
                confidence = row["confidence"] and Confidence(row["confidence"])
                hit = Hit(
                    entry=entry, library=row["library"], confidence=confidence, **row["scores"]
                )
                found[row["feature_number"]].append(hit)
        return {number: tuple(hits) for number, hits in found.items()}

    def put_hits(self, result: int, hits: Mapping[int, Sequence[Hit]]) -> None:
        """These take the place of all the result's hits."""
        with self._connection.writing() as database:
            tables.Hit.delete().where(tables.Hit.result == result).execute(database)
            for number, ranked in hits.items():
                for rank, hit in enumerate(ranked):
                    entry = {name: getattr(hit.entry, name) for name in ENTRY_FIELDS}
                    tables.Hit.insert(
                        result=result,
                        feature_number=number,
                        rank=rank,
                        library=hit.library,
                        entry=entry | {"attributes": dict(hit.entry.attributes)},
                        scores={name: getattr(hit, name) for name in SCORE_FIELDS},
                        confidence=hit.confidence and hit.confidence.value,
                        spectrum=encode_spectrum(hit.entry.spectrum),
                    ).execute(database)

    def log(self) -> list[Edit]:
        """Every edit, oldest first. Those that are undone come last."""
        edit = tables.Edit
        query = edit.select(edit.command, edit.arguments, edit.result, edit.created, edit.undone)
        with self._connection.reading() as database:
            return [Edit(**row) for row in query.order_by(edit.id).dicts().execute(database)]

    def edits(self) -> list[Edit]:
        """Those that are in force, oldest first."""
        return [edit for edit in self.log() if not edit.undone]

    def add_edit(self, edit: Edit) -> None:
        """Edits that were undone can no longer be redone after this."""
        created = datetime.now(UTC).isoformat(timespec="seconds")
        with self._connection.writing() as database:
            tables.Edit.delete().where(tables.Edit.undone).execute(database)
            tables.Edit.insert(asdict(edit) | {"created": created}).execute(database)

    def keep_edits(self, count: int) -> None:
        """Put the first `count` edits in force, and undo the rest."""
        edit = tables.Edit
        kept = edit.select(edit.id).order_by(edit.id).limit(count)
        with self._connection.writing() as database:
            for undone, chosen in ((False, edit.id.in_(kept)), (True, edit.id.not_in(kept))):
                edit.update(undone=undone).where(chosen, edit.undone != undone).execute(database)
