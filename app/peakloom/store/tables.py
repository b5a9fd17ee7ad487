"""The tables of the project file. Changing one needs a migration.

The models are bound to no database: each query names its own, so that several projects can be
open at once. A `key` is a hash of everything that went into a row, so equal keys mean equal rows.
"""

from __future__ import annotations

import json
from typing import Any

from peewee import (
    AutoField,
    BlobField,
    BooleanField,
    CompositeKey,
    Field,
    FloatField,
    ForeignKeyField,
    IntegerField,
    Model,
    TextField,
)
from playhouse.sqlite_ext import AutoIncrementField

from peakloom.store.blobs import Damaged


class JsonField(Field):
    field_type = "TEXT"

    def db_value(self, value: Any) -> str | None:
        return None if value is None else json.dumps(value, default=float)

    def python_value(self, value: str | None) -> Any:
        try:
            return None if value is None else json.loads(value)
        except ValueError as error:
            raise Damaged(f"a record is not JSON: {error}") from error


class Property(Model):
    """Facts about the whole project, such as which result is the current one."""

    name = TextField(primary_key=True)
    value = JsonField()


class Origin(Model):
    """One reading of one input file. `path` is a record only: nothing is read from it again."""

    key = TextField(primary_key=True)
    path = TextField()
    digest = TextField()
    step = JsonField()
    assumed = JsonField()
    dropped = JsonField()


class Signal(Model):
    key = TextField(primary_key=True)
    origin = ForeignKeyField(Origin)
    attributes = JsonField()
    overview = BlobField()


class SignalBlock(Model):
    signal = ForeignKeyField(Signal, index=False, on_delete="CASCADE")
    number = IntegerField()
    first_seconds = FloatField()
    last_seconds = FloatField()
    data = BlobField()

    class Meta:
        table_name = "signal_block"
        primary_key = CompositeKey("signal", "number")


class SelectedIons(Model):
    """SIM data that were recorded beside a signal's full scans, as one block."""

    signal = ForeignKeyField(Signal, primary_key=True, on_delete="CASCADE")
    data = BlobField()

    class Meta:
        table_name = "selected_ions"


class Peaks(Model):
    """A peak list. `step` is the processor's, and null for an imported list."""

    key = TextField(primary_key=True)
    origin = ForeignKeyField(Origin)
    step = JsonField(null=True)
    data = BlobField()


class Sample(Model):
    id = AutoField()
    name = TextField(unique=True)
    group = TextField(null=True)
    type = TextField()
    batch = TextField(null=True)
    order = IntegerField(null=True)
    amount = FloatField(null=True)
    attributes = JsonField()
    signal = ForeignKeyField(Signal, null=True)
    imported_peaks = ForeignKeyField(Peaks, null=True)


class Alignment(Model):
    key = TextField(primary_key=True)
    data = BlobField()


class Result(Model):
    """A table as its methods made it. It never changes: a person's work goes into `Edit`."""

    id = AutoIncrementField()  # edits outlive their result, so its number is never used again
    key = TextField(unique=True)
    created = TextField()
    steps = JsonField()
    alignment = ForeignKeyField(Alignment)
    has_profiles = BooleanField()
    cells = BlobField()


class CellsPiece(Model):
    """The rest of a result's `cells`, in order, since SQLite limits one value to a gigabyte."""

    result = ForeignKeyField(Result, index=False, on_delete="CASCADE")
    number = IntegerField()
    data = BlobField()

    class Meta:
        table_name = "cells_piece"
        primary_key = CompositeKey("result", "number")


class ResultSample(Model):
    """A column of a result, with the very signal and peaks that it was made from."""

    result = ForeignKeyField(Result, index=False, on_delete="CASCADE")
    position = IntegerField()
    sample = ForeignKeyField(Sample)
    peaks = ForeignKeyField(Peaks)
    signal = ForeignKeyField(Signal, null=True)

    class Meta:
        table_name = "result_sample"
        primary_key = CompositeKey("result", "position")


class Feature(Model):
    """A row of a result. `profiles` comes last so that listing rows does not read it."""

    result = ForeignKeyField(Result, index=False, on_delete="CASCADE")
    position = IntegerField()
    number = IntegerField()
    rt_seconds = FloatField()
    rt2_seconds = FloatField(null=True)
    ri = FloatField(null=True)
    quant_mz = FloatField(null=True)
    name = TextField(null=True)
    inchikey = TextField(null=True)
    formula = TextField(null=True)
    score = FloatField(null=True)
    comment = TextField(null=True)
    quality = JsonField()
    spectrum = BlobField(null=True)
    profiles = BlobField(null=True)

    class Meta:
        primary_key = CompositeKey("result", "position")


class Ladder(Model):
    """Retention markers for one sample, for one batch, or with neither for the whole study."""

    id = AutoField()
    source = TextField()
    series = TextField(null=True)
    given = BooleanField()
    sample = ForeignKeyField(Sample, null=True)
    batch = TextField(null=True)
    markers = JsonField()


class Hit(Model):
    """A library match, with a copy of the entry so that the library is not needed to view it."""

    result = ForeignKeyField(Result, index=False, on_delete="CASCADE")
    feature_number = IntegerField()
    rank = IntegerField()
    library = TextField()
    confidence = TextField(null=True)
    entry = JsonField()
    scores = JsonField()
    spectrum = BlobField()
    probability = FloatField(null=True)
    formula_probability = FloatField(null=True)
    sure_of = TextField(null=True)

    class Meta:
        primary_key = CompositeKey("result", "feature_number", "rank")


class Measurement(Model):
    """One target of a list in every sample. `traces` comes last so that `numbers` read quickly."""

    id = AutoField()
    key = TextField()
    position = IntegerField()
    numbers = BlobField()
    traces = BlobField()


class Edit(Model):
    """One command in the log of a person's work, which applies in order of `id`.

    `result` may have been deleted since. `data` is what undoing or redoing a change puts back.
    """

    id = AutoField()
    result = IntegerField(null=True, column_name="result_id")
    created = TextField()
    command = TextField()
    arguments = JsonField()
    undone = BooleanField()
    data = BlobField(null=True)


TABLES = (
    *(Property, Origin, Signal, SignalBlock, Peaks, Sample, Alignment),
    *(Result, ResultSample, Feature, Ladder, Hit, Edit, SelectedIons, Measurement, CellsPiece),
)
