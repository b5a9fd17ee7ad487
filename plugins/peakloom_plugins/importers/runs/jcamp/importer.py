"""JCAMP-DX: a whole run in pages, or blocks that each hold a spectrum."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from peakloom import Context, Importer, InputError, Kind, Reading, Source
from peakloom_plugins.importers.msp.damage import Damage
from peakloom_plugins.importers.msp.spectra import SpectraSettings
from peakloom_plugins.importers.runs.jcamp.entries import located, read_entries, time_of
from peakloom_plugins.importers.runs.jcamp.tables import LABEL, Table, label_key, split_tables
from peakloom_plugins.importers.runs.scan_times import seconds_per_unit
from peakloom_plugins.importers.runs.scans import Scans
from peakloom_plugins.importers.time_units import SECONDS_PER, Time

SCANS_PER_PROGRESS = 500
# So many blocks at so steady a pace are an instrument's scans, not a list of compounds.
MIN_SCAN_BLOCKS, PACE_TOLERANCE = 50, 0.2
# The share by which the last page's time may differ from `##LAST=`, which may be rounded.
LAST_TIME_TOLERANCE = 1e-4


class JcampImporter(Importer[SpectraSettings]):
    name = "jcamp"
    summary = "JCAMP-DX runs, libraries and single spectra"
    settings = SpectraSettings
    kinds = (Kind.RUN, Kind.LIBRARY, Kind.PEAKS)
    extensions = (".jdx", ".dx", ".jcamp", ".jcm", ".hpj")

    def recognise(self, source: Source) -> Kind | None:
        keys = {
            label_key(label[1]) for label in LABEL.finditer(source.head_text) if "=" in label[0]
        }
        if not ("JCAMPDX" in keys or ("TITLE" in keys and keys & {"NPOINTS", "DATATYPE", "END"})):
            return None
        if (
            any(table.block.tables > 1 for table in split_tables(source.head_text))
            or "PAGE" in keys
        ):
            return Kind.RUN
        return Kind.PEAKS if source.wanted is Kind.PEAKS else Kind.LIBRARY

    def read(self, source: Source, settings: SpectraSettings, context: Context) -> Reading:
        assumed: list[str] = []
        dropped: list[str] = []
        text = source.text(assumed)
        tables = _mass_spectra(source, list(split_tables(text)), dropped)
        damage = Damage(source.path, self.name, settings.skip_damaged)
        try:
            if source.wanted is not Kind.LIBRARY and _is_run(tables):
                reading = _read_run(damage, tables, settings, context, assumed, dropped)
            else:
                reading = read_entries(source, tables, settings, assumed, dropped, damage)
        except ValueError as error:
            raise InputError(source.path, str(error)) from None
        proven_whole = reading.run is not None and tables[-1].variable("LAST", "T")
        if not tables[-1].block.closed and not (proven_whole and text.endswith("\n")):
            assumed.append("The file has no closing ##END=, so it may have been cut off.")
        return reading


def _mass_spectra(source: Source, tables: list[Table], dropped: list[str]) -> list[Table]:
    contents = [table.foreign_content for table in tables]
    foreign = Counter(filter(None, contents))
    if all(contents):
        others = f", only {' and '.join(foreign)}" if foreign else ""
        raise InputError(source.path, f"holds no JCAMP-DX table of a mass spectrum{others}")
    dropped += [f"Tables of {content}: {count:,}." for content, count in foreign.items()]
    return [table for table, content in zip(tables, contents, strict=True) if not content]


def _is_run(tables: Sequence[Table]) -> bool:
    try:
        first = time_of(tables[0])
        if first and (tables[0].block.tables > 1 or "PAGE" in tables[0].labels):
            return True
        times = [time.value for time in map(time_of, tables) if time]
    except ValueError:  # for the reader to report, with its line
        return tables[0].block.tables > 1
    if len(times) < max(MIN_SCAN_BLOCKS, len(tables)):
        return False
    steps = np.diff(times)
    return bool(np.mean(np.abs(steps - np.median(steps)) < PACE_TOLERANCE * steps) > 0.9)


def _read_run(
    damage: Damage,
    tables: Sequence[Table],
    settings: SpectraSettings,
    context: Context,
    assumed: list[str],
    dropped: list[str],
) -> Reading:
    scans = Scans()
    times: list[Time] = []
    for number, table in enumerate(tables):
        if number % SCANS_PER_PROGRESS == 0:
            context.progress(number, len(tables))
        with located(table, damage):
            if (time := time_of(table)) is None:
                raise ValueError("the scan has no retention time")
            if times and time.unit != times[0].unit:
                raise ValueError("the scan's time is in another unit than the first scan's")
            scans.add(time.value, *table.points(), table.is_profile)
            times.append(time)
    if not times:
        raise ValueError("holds no whole scan")
    with located(tables[-1], damage):
        _check_last_page(tables[-1], times[-1].value)
    unit = times[0].unit
    scale = SECONDS_PER[unit] if unit else seconds_per_unit(scans.times, settings, "jcamp", assumed)
    labels = tables[0].block.labels.items()
    attributes = {key.lower(): value for key, value in labels if value and key != "SCANNUMBER"}
    run = scans.run(assumed, dropped, attributes, scale)
    return Reading(run=run, assumed=assumed, dropped=[*dropped, *damage.notes()])


def _check_last_page(table: Table, time: float) -> None:
    """Where `##END=` is missing, `##LAST=` shows a cut. One writer gives it in minutes."""
    declared = table.variable("LAST", "T")
    if table.block.closed or not re.fullmatch(r"[0-9]+\.?[0-9]*", declared):
        return
    rounding = 10.0 ** -len(declared.partition(".")[2])
    slack = max(rounding, LAST_TIME_TOLERANCE * float(declared))
    if all(abs(time / scale - float(declared)) > slack for scale in SECONDS_PER.values()):
        raise ValueError(f"the file is truncated: it ends at T={time:g}, but LAST is {declared}")
