"""The project's samples, with the signal and peaks of each."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from peakloom.model import PeakList, Run, Sample, Step
from peakloom.store import tables
from peakloom.store.blobs import unpack
from peakloom.store.connection import Connection
from peakloom.store.properties import get_property, put_property
from peakloom.store.signal_codec import EncodedRun, Overview, decode_overview, decode_run
from peakloom.store.value_codecs import decode_peaks

REMOVED = "removed_samples"
SHEET_FIELDS = ("name", "group", "type", "batch", "order", "amount", "attributes")
# A row's plots read dozens of blocks, and peewee takes longer to write these than SQLite to answer.
SPANS = "SELECT first_seconds, last_seconds FROM signal_block WHERE signal_id = ? ORDER BY number"
BLOCK = "SELECT data FROM signal_block WHERE signal_id = ? AND number = ?"


@dataclass(frozen=True, kw_only=True)
class Origin:
    """Which file was read, and how."""

    key: str
    path: str
    digest: str
    step: Step
    assumed: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()


@dataclass(frozen=True)
class StoredSample:
    """A sample, with the keys of its raw signal and of its imported peak list."""

    sample: Sample
    signal: str | None = None
    imported_peaks: str | None = None


def sample_of(row: Mapping[str, Any]) -> Sample:
    return Sample(**{name: row[name] for name in SHEET_FIELDS})


def _stored_sample_of(row: Mapping[str, Any]) -> StoredSample:
    return StoredSample(sample_of(row), row["signal"], row["imported_peaks"])


class Inputs:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def samples(self) -> dict[str, StoredSample]:
        with self._connection.reading() as database:
            rows = tables.Sample.select().dicts().execute(database)
            return {row["name"]: _stored_sample_of(row) for row in rows}

    def sample(self, name: str) -> StoredSample | None:
        query = tables.Sample.select().where(tables.Sample.name == name)
        with self._connection.reading() as database:
            return next(map(_stored_sample_of, list(query.dicts().execute(database))), None)

    def put_sample(self, stored: StoredSample) -> None:
        """Add a sample, or change the one of that name."""
        row = {name: getattr(stored.sample, name) for name in SHEET_FIELDS}
        row |= {"attributes": dict(stored.sample.attributes), "type": stored.sample.type.value}
        row |= {"signal": stored.signal, "imported_peaks": stored.imported_peaks}
        query = tables.Sample.insert(row).on_conflict(
            conflict_target=[tables.Sample.name], update=row
        )
        with self._connection.writing() as database:
            query.execute(database)

    def removed(self) -> set[str]:
        """Samples that new results leave out. Earlier results still have them."""
        return set(get_property(self._connection, REMOVED) or ())

    def put_removed(self, names: Collection[str]) -> None:
        put_property(self._connection, REMOVED, sorted(names) or None)

    def origins(self) -> dict[str, Origin]:
        """The origin of every signal and peak list, by the key of that signal or list."""
        found = {}
        with self._connection.reading() as database:
            for table in (tables.Signal, tables.Peaks):
                query = table.select(table.key.alias("owner"), tables.Origin)
                for row in query.join(tables.Origin).dicts().execute(database):
                    owner, step = row.pop("owner"), Step(**row.pop("step"))
                    row |= {name: tuple(row[name]) for name in ("assumed", "dropped")}
                    found[owner] = Origin(**row, step=step)
        return found

    def put_origin(self, origin: Origin) -> None:
        with self._connection.writing() as database:
            tables.Origin.insert(asdict(origin)).on_conflict_ignore().execute(database)

    def put_signal(self, key: str, origin: str, run: EncodedRun) -> None:
        row = {"origin": origin, "attributes": run.attributes, "overview": run.overview}
        with self._connection.writing() as database:
            tables.Signal.insert(key=key, **row).on_conflict_ignore().execute(database)
            for number, block in enumerate(run.blocks):
                query = tables.SignalBlock.insert(signal=key, number=number, **vars(block))
                query.on_conflict_ignore().execute(database)
            if run.selected_ions:
                query = tables.SelectedIons.insert(signal=key, data=run.selected_ions)
                query.on_conflict_ignore().execute(database)

    def selected_ions(self, key: str) -> bytes | None:
        """The one block of the SIM data beside a signal, if it has any."""
        row = tables.SelectedIons
        with self._connection.reading() as database:
            blob = row.select(row.data).where(row.signal == key).scalar(database)
        return None if blob is None else bytes(blob)

    def signal_blobs(
        self, key: str, start_seconds: float = -math.inf, end_seconds: float = math.inf
    ) -> tuple[list[bytes], dict[str, str]]:
        """The arguments of `decode_run` for the blocks that touch a span of time."""
        block, signal = tables.SignalBlock, tables.Signal
        touches = (block.last_seconds >= start_seconds) & (block.first_seconds <= end_seconds)
        blocks = block.select(block.data).where(block.signal == key, touches).order_by(block.number)
        with self._connection.reading() as database:
            attributes = signal.select(signal.attributes).where(signal.key == key).scalar(database)
            return [bytes(data) for (data,) in blocks.tuples().execute(database)], attributes

    def block_spans(self, key: str) -> list[tuple[float, float]]:
        """The times of the first and the last scan of each block of a run."""
        with self._connection.reading() as database:
            return list(database.execute_sql(SPANS, (key,)))

    def block(self, key: str, number: int) -> Run:
        """Its scans, without the run's attributes."""
        with self._connection.reading() as database:
            row: Any = database.execute_sql(BLOCK, (key, number)).fetchone()
            return decode_run([row and row[0]], {})

    def run(self, key: str, start_seconds: float = -math.inf, end_seconds: float = math.inf) -> Run:
        """A run, or a part of it that has every scan of the given span."""
        with self._connection.reading():
            return decode_run(*self.signal_blobs(key, start_seconds, end_seconds))

    def overview(self, key: str) -> Overview:
        query = tables.Signal.select(tables.Signal.overview).where(tables.Signal.key == key)
        with self._connection.reading() as database:
            return decode_overview(query.scalar(database))

    def put_peaks(self, key: str, origin: str, step: Step | None, blob: bytes) -> None:
        query = tables.Peaks.insert(key=key, origin=origin, step=step and asdict(step), data=blob)
        with self._connection.writing() as database:
            query.on_conflict_ignore().execute(database)

    def imported_lists(self) -> set[str]:
        """The keys of the peak lists that no processor made."""
        query = tables.Peaks.select(tables.Peaks.key).where(tables.Peaks.step.is_null())
        with self._connection.reading() as database:
            return {key for (key,) in query.tuples().execute(database)}

    def estimates(self, key: str) -> dict[str, float]:
        """Those of a peak list, without the cost of building its peaks."""
        query = tables.Peaks.select(tables.Peaks.data).where(tables.Peaks.key == key)
        with self._connection.reading() as database:
            return dict(unpack(query.scalar(database))[1]["estimates"])

    def peaks(self, key: str) -> PeakList:
        query = tables.Peaks.select(tables.Peaks.data).where(tables.Peaks.key == key)
        with self._connection.reading() as database:
            return decode_peaks(query.scalar(database))
