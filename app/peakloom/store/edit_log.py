"""The log of a person's work."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any

from peakloom.store import tables
from peakloom.store.blobs import pack, unpack
from peakloom.store.connection import Connection


@dataclass(frozen=True, kw_only=True)
class Edit:
    """One command of a person's, made while looking at the result numbered `result`."""

    command: str
    arguments: Mapping[str, Any]
    result: int | None = None
    created: str = ""
    undone: bool = False
    id: int | None = None


class EditLog:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def all(self) -> list[Edit]:
        """Oldest first. Those that are undone come last."""
        edit = tables.Edit
        fields = edit.id, edit.command, edit.arguments, edit.result, edit.created, edit.undone
        with self._connection.reading() as database:
            rows = edit.select(*fields).order_by(edit.id).dicts().execute(database)
            return [Edit(**row) for row in rows]

    def add(self, edit: Edit, state: Mapping[str, Any] | None = None) -> None:
        """Edits that were undone can no longer be redone after this."""
        created = datetime.now(UTC).isoformat(timespec="seconds")
        row = asdict(edit) | {"created": created, "data": state and pack({}, state)}
        with self._connection.writing() as database:
            tables.Edit.delete().where(tables.Edit.undone).execute(database)
            tables.Edit.insert(row).execute(database)

    def amend(self, edit: Edit) -> None:
        """Give a logged edit these arguments."""
        query = tables.Edit.update(arguments=edit.arguments).where(tables.Edit.id == edit.id)
        with self._connection.writing() as database:
            query.execute(database)

    def drop(self, edit: Edit) -> None:
        with self._connection.writing() as database:
            tables.Edit.delete().where(tables.Edit.id == edit.id).execute(database)

    def state(self, edit: Edit) -> dict[str, Any] | None:
        """What undoing or redoing it puts back. A command that is replayed has none."""
        query = tables.Edit.select(tables.Edit.data).where(tables.Edit.id == edit.id)
        with self._connection.reading() as database:
            blob = query.scalar(database)
            return None if blob is None else unpack(blob)[1]

    def flip(self, edit: Edit, state: Mapping[str, Any] | None) -> None:
        """Mark it undone, or in force again, and keep `state` for the way back."""
        query = tables.Edit.update(undone=not edit.undone, data=state and pack({}, state))
        with self._connection.writing() as database:
            query.where(tables.Edit.id == edit.id).execute(database)
