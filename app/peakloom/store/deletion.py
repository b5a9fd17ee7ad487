"""Deleting results with all that only they need. The file shrinks as the transaction ends."""

from __future__ import annotations

from collections.abc import Collection

from peewee import SqliteDatabase

from peakloom.store import Store, tables
from peakloom.store.annotations import search_record


def delete(store: Store, numbers: Collection[int], spared: Collection[str]) -> None:
    """Edits stay, since they follow into later results. So do the `spared` removed samples."""
    with store.connection.writing() as database:
        columns = [column for number in numbers for column in store.results.columns(number)]
        for number in numbers:
            tables.Result.delete().where(tables.Result.id == number).execute(database)
            store.annotations.put(search_record(number), None)
        _delete_removed_samples(store, database, spared)
        _delete_unused(database, {column.peaks for column in columns})


def _delete_removed_samples(
    store: Store, database: SqliteDatabase, spared: Collection[str]
) -> None:
    sample, link = tables.Sample, tables.ResultSample
    for name in store.inputs.removed().difference(spared):
        unused = sample.select(sample.id).where(
            sample.name == name, sample.id.not_in(link.select(link.sample))
        )
        tables.Ladder.delete().where(tables.Ladder.sample.in_(unused)).execute(database)
        sample.delete().where(sample.id.in_(unused)).execute(database)
    store.inputs.put_removed(store.inputs.removed() & store.inputs.samples().keys())


def _delete_unused(database: SqliteDatabase, freed_peaks: Collection[str]) -> None:
    """Other peaks of a sample's present signal stay: an unfinished run resumes from them."""
    sample, link, result = tables.Sample, tables.ResultSample, tables.Result
    signal, peaks, origin = tables.Signal, tables.Peaks, tables.Origin
    tables.Alignment.delete().where(
        tables.Alignment.key.not_in(result.select(result.alignment))
    ).execute(database)
    signal.delete().where(
        signal.key.not_in(sample.select(sample.signal).where(sample.signal.is_null(False))),
        signal.key.not_in(link.select(link.signal).where(link.signal.is_null(False))),
    ).execute(database)
    imported = sample.select(sample.imported_peaks).where(sample.imported_peaks.is_null(False))
    unused = peaks.key.not_in(link.select(link.peaks)) & peaks.key.not_in(imported)
    for key in freed_peaks:
        peaks.delete().where(peaks.key == key, unused).execute(database)
    without_signal = peaks.origin.not_in(signal.select(signal.origin))
    peaks.delete().where(without_signal, unused).execute(database)
    origin.delete().where(
        origin.key.not_in(signal.select(signal.origin)),
        origin.key.not_in(peaks.select(peaks.origin)),
    ).execute(database)
