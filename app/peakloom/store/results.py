"""Alignments and finished tables. Each new one stands beside the earlier ones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from functools import cache
from typing import Any

from peakloom.model import (
    Alignment,
    Feature,
    FeatureTable,
    Profiles,
    Result,
    Run,
    Sample,
    Step,
    Study,
)
from peakloom.store import tables, value_codecs
from peakloom.store.connection import Connection, insert_all
from peakloom.store.inputs import Inputs, sample_of
from peakloom.store.lazy import LazySequence
from peakloom.store.properties import get_property, put_property

CURRENT_RESULT = "current_result"
PIECE_BYTES = 64 * 2**20
FEATURE_FIELDS = (
    *("number", "rt_seconds", "rt2_seconds", "ri", "quant_mz"),
    *("name", "inchikey", "formula", "score", "comment", "quality"),
)


@dataclass(frozen=True)
class Column:
    """A sample of a result, with the keys of the peaks and signal that it was made from."""

    sample: Sample
    peaks: str
    signal: str | None


@dataclass(frozen=True, kw_only=True)
class ResultInfo:
    """A result as a list shows it. The current one is the one that was last asked for."""

    number: int
    created: datetime
    steps: tuple[Step, ...]
    current: bool


class StoredRuns(LazySequence[Run | None]):
    """A study's runs. `keys` lets the workflow hand them to workers still compressed."""

    def __init__(self, inputs: Inputs, keys: Sequence[str | None]) -> None:
        super().__init__(len(keys), lambda i: inputs.run(key) if (key := keys[i]) else None)
        self.inputs = inputs
        self.keys = keys


class Results:
    def __init__(self, connection: Connection, inputs: Inputs) -> None:
        self._connection = connection
        self._inputs = inputs
        self._latest: tuple[str, tuple[Feature, ...]] = "", ()

    def study(self, columns: Sequence[Column]) -> Study:
        return Study(
            samples=tuple(column.sample for column in columns),
            peak_lists=LazySequence(
                len(columns), cache(lambda i: self._inputs.peaks(columns[i].peaks))
            ),
            runs=StoredRuns(self._inputs, [column.signal for column in columns]),
            has_signal=tuple(column.signal is not None for column in columns),
        )

    def alignment(self, key: str, samples: tuple[str, ...]) -> Alignment | None:
        query = tables.Alignment.select(tables.Alignment.data).where(tables.Alignment.key == key)
        with self._connection.reading() as database:
            blob = query.scalar(database)
            return None if blob is None else value_codecs.decode_alignment(blob, samples)

    def put_alignment(self, key: str, alignment: Alignment) -> None:
        query = tables.Alignment.insert(key=key, data=value_codecs.encode_alignment(alignment))
        with self._connection.writing() as database:
            query.on_conflict_ignore().execute(database)

    def find(self, key: str) -> int | None:
        query = tables.Result.select(tables.Result.id).where(tables.Result.key == key)
        with self._connection.reading() as database:
            number: int | None = query.scalar(database)
        return number

    def put(
        self,
        key: str,
        *,
        columns: Sequence[Column],
        alignment: str,
        table: FeatureTable,
        steps: Sequence[Step],
    ) -> int:
        cells = value_codecs.encode_cells(table.cells)
        result = tables.Result.insert(
            key=key,
            created=datetime.now(UTC).isoformat(timespec="seconds"),
            steps=[asdict(step) for step in steps],
            alignment=alignment,
            has_profiles=table.profiles is not None,
            cells=cells[:PIECE_BYTES],
        )
        features = [_feature_row(table, position) for position in range(len(table.features))]
        with self._connection.writing() as database:
            number: int = result.execute(database)
            for piece, start in enumerate(range(PIECE_BYTES, len(cells), PIECE_BYTES), start=1):
                data = cells[start : start + PIECE_BYTES]
                tables.CellsPiece.insert(result=number, number=piece, data=data).execute(database)
            names = tables.Sample.select(tables.Sample.name, tables.Sample.id)
            ids = dict(names.tuples().execute(database))
            for position, column in enumerate(columns):
                row = vars(column) | {"sample": ids[column.sample.name], "position": position}
                tables.ResultSample.insert(result=number, **row).execute(database)
            insert_all(database, tables.Feature, [{"result": number} | row for row in features])
        return number

    def renew(self, number: int) -> int:
        """A copy under the next number, which takes over the key."""
        stored, result = self.load(number), tables.Result
        with self._connection.writing() as database:
            query = result.select(result.key, result.alignment).where(result.id == number)
            ((key, alignment),) = query.tuples().execute(database)
            result.update(key=f"{key}-{number}").where(result.id == number).execute(database)
            columns = self.columns(number)
            return self.put(
                key, columns=columns, alignment=alignment, table=stored.table, steps=stored.steps
            )

    def count_features(self, number: int) -> int:
        query = tables.Feature.select().where(tables.Feature.result == number)
        with self._connection.reading() as database:
            return int(query.count(database))

    def has_spectra(self, number: int) -> bool:
        feature = tables.Feature
        query = feature.select().where(feature.result == number, feature.spectrum.is_null(False))
        with self._connection.reading() as database:
            return query.first(database) is not None

    def current(self) -> int | None:
        number: int | None = get_property(self._connection, CURRENT_RESULT)
        return number

    def make_current(self, number: int) -> None:
        put_property(self._connection, CURRENT_RESULT, number)

    def numbers(self) -> list[int]:
        return [info.number for info in self.all()]

    def all(self) -> list[ResultInfo]:
        result, current = tables.Result, self.current()
        query = result.select(result.id, result.created, result.steps).order_by(result.id)
        with self._connection.reading() as database:
            return [
                ResultInfo(
                    number=number,
                    created=datetime.fromisoformat(created),
                    steps=tuple(Step(**step) for step in steps),
                    current=number == current,
                )
                for number, created, steps in query.tuples().execute(database)
            ]

    def columns(self, number: int) -> list[Column]:
        link = tables.ResultSample
        query = (
            link.select(link.peaks, link.signal.alias("used_signal"), tables.Sample)
            .join(tables.Sample)
            .where(link.result == number)
            .order_by(link.position)
        )
        with self._connection.reading() as database:
            rows = query.dicts().execute(database)
            return [Column(sample_of(row), row["peaks"], row["used_signal"]) for row in rows]

    def load(self, number: int) -> Result:
        """A result whose peaks, runs and profiles are read when they are first asked for."""
        with self._connection.reading() as database:
            query = tables.Result.select().where(tables.Result.id == number)
            (row,) = query.dicts().execute(database)
            study = self.study(self.columns(number))
            # One run loads its result several times. A key stands for the content, a number not.
            if self._latest[0] != row["key"]:
                self._latest = row["key"], self._features(number)
            features = self._latest[1]
            profiles = LazySequence(len(features), lambda i: self._profiles(number, i))
            table = FeatureTable(
                samples=study.names,
                features=features,
                cells=value_codecs.decode_cells(b"".join([row["cells"], *self._pieces(number)])),
                profiles=profiles if row["has_profiles"] else None,
            )
            alignment = self.alignment(row["alignment"], study.names)
        assert alignment is not None  # a foreign key
        steps = tuple(Step(**step) for step in row["steps"])
        return Result(study=study, alignment=alignment, table=table, steps=steps)

    def _pieces(self, number: int) -> list[bytes]:
        piece = tables.CellsPiece
        query = piece.select(piece.data).where(piece.result == number).order_by(piece.number)
        with self._connection.reading() as database:
            return [data for (data,) in query.tuples().execute(database)]

    def _features(self, number: int) -> tuple[Feature, ...]:
        feature = tables.Feature
        fields = [getattr(feature, name) for name in (*FEATURE_FIELDS, "spectrum")]
        query = feature.select(*fields).where(feature.result == number).order_by(feature.position)
        features = []
        with self._connection.reading() as database:
            for row in query.dicts().execute(database):
                blob = row.pop("spectrum")
                spectrum = None if blob is None else value_codecs.decode_spectrum(blob)
                features.append(Feature(**row, spectrum=spectrum))
        return tuple(features)

    def _profiles(self, number: int, position: int) -> Profiles:
        """In plain SQL, which peewee takes longer to write than SQLite to answer."""
        query = "SELECT profiles FROM feature WHERE result_id = ? AND position = ?"
        with self._connection.reading() as database:
            row: Any = database.execute_sql(query, (number, int(position))).fetchone()
            return value_codecs.decode_profiles(row and row[0])


def _feature_row(table: FeatureTable, position: int) -> dict[str, Any]:
    feature = table.features[position]
    row = {name: getattr(feature, name) for name in FEATURE_FIELDS}
    row |= {"position": position, "quality": dict(feature.quality)}
    if feature.spectrum is not None:
        row["spectrum"] = value_codecs.encode_spectrum(feature.spectrum)
    if table.profiles is not None:
        row["profiles"] = value_codecs.encode_profiles(table.profiles[position])
    return row
