"""Facts about the whole project, each a JSON value under a name."""

from __future__ import annotations

from typing import Any

from peakloom.store import tables
from peakloom.store.connection import Connection


def get_property(connection: Connection, name: str) -> Any:
    """None if it is not set."""
    query = tables.Property.select(tables.Property.value).where(tables.Property.name == name)
    with connection.reading() as database:
        return query.scalar(database)


def put_property(connection: Connection, name: str, value: object) -> None:
    if value == get_property(connection, name):
        return
    with connection.writing() as database:
        tables.Property.delete().where(tables.Property.name == name).execute(database)
        if value is not None:
            tables.Property.insert(name=name, value=value).execute(database)
