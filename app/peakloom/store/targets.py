"""Targets' measurements. They follow from the raw signal, so only the latest few are kept."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from peewee import fn

from peakloom.store import tables
from peakloom.store.blobs import Arrays, pack, unpack
from peakloom.store.connection import Connection

KEPT_LISTS = 3  # so that undoing a change of the list seldom measures again

Packed = tuple[Arrays, dict[str, Any]]


class Measurements:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def numbers(self, key: str) -> list[Packed]:
        """Those of each target in turn; none if that list was not measured."""
        row = tables.Measurement
        query = row.select(row.numbers).where(row.key == key).order_by(row.position)
        with self._connection.reading() as database:
            return [unpack(blob) for (blob,) in query.tuples().execute(database)]

    def traces(self, key: str, position: int) -> Arrays:
        row = tables.Measurement
        query = row.select(row.traces).where(row.key == key, row.position == position)
        with self._connection.reading() as database:
            return unpack(query.scalar(database))[0]

    def put(self, key: str, targets: Iterable[tuple[Packed, Mapping[str, Any]]]) -> None:
        row = tables.Measurement
        with self._connection.writing() as database:
            row.delete().where(row.key == key).execute(database)
            for position, (numbers, traces) in enumerate(targets):
                blobs = {"numbers": pack(*numbers), "traces": pack(traces)}
                row.insert(key=key, position=position, **blobs).execute(database)
            latest = row.select(row.key).group_by(row.key).order_by(fn.MAX(row.id).desc())
            row.delete().where(row.key.not_in(latest.limit(KEPT_LISTS))).execute(database)
