"""What is laid over the tables: ladders, library hits and remembered settings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from peewee import JOIN

from peakloom.model import Confidence, Hit, Ladder, LibraryEntry, Marker
from peakloom.store import tables
from peakloom.store.connection import Connection
from peakloom.store.properties import get_property, put_property
from peakloom.store.value_codecs import decode_spectrum, encode_spectrum

ENTRY_FIELDS = ("name", "ri", "rt_seconds", "inchikey", "formula", "cas")
SCORE_FIELDS = ("score", "spectral", "forward", "reverse", "retention_deviation", "rival")
FIRST_SEARCH_VERSION = "1"  # whose records do not state it
BELIEF_FIELDS = ("probability", "formula_probability", "sure_of")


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

    @classmethod
    def from_plain(cls, values: Mapping[str, Any]) -> StoredLadder:
        """The inverse of `dataclasses.asdict`."""
        markers = tuple(Marker(**marker) for marker in values["ladder"]["markers"])
        return cls(**{**values, "ladder": Ladder(markers)})


def search_record(result: int) -> str:
    """The property that holds a search's key, notes and settings."""
    return f"search.{result}"


class Annotations:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def get(self, name: str) -> Any:
        """A property of the project; None if it was never set."""
        return get_property(self._connection, name)

    def put(self, name: str, value: object) -> None:
        put_property(self._connection, name, value)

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
                figures = row["scores"] | {name: row[name] for name in BELIEF_FIELDS}
                hit = Hit(entry=entry, library=row["library"], confidence=confidence, **figures)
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
                        **{name: getattr(hit, name) for name in BELIEF_FIELDS},
                    ).execute(database)

    def hit_rows(self, result: int) -> list[dict[str, Any]]:
        """A result's hits as JSON can hold them, for `put_hit_rows` to put back."""
        query = tables.Hit.select().where(tables.Hit.result == result)
        with self._connection.reading() as database:
            rows = query.dicts().execute(database)
            return [row | {"spectrum": bytes(row["spectrum"]).hex()} for row in rows]

    def put_hit_rows(self, result: int, rows: Sequence[Mapping[str, Any]]) -> None:
        with self._connection.writing() as database:
            self.put_hits(result, {})
            for row in rows:
                spectrum = bytes.fromhex(row["spectrum"])
                tables.Hit.insert({**row, "spectrum": spectrum}).execute(database)
