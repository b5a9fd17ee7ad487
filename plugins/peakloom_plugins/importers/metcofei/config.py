"""`config_para.csv`: a row for each of MET-COFEI's parameters, with its key and its value."""

from __future__ import annotations

import dataclasses
import difflib

from peakloom import Context, Importer, InputError, Kind, NoSettings, Reading, Source
from peakloom_plugins.aligners.metcofei import Settings as AlignerSettings
from peakloom_plugins.importers.numbers import decimal_marks, parse_number
from peakloom_plugins.importers.tables.grid import Grid, head_grids, no_table
from peakloom_plugins.importers.tables.table import Header, Table, heading_key, table_under
from peakloom_plugins.processors.metcofei.settings import CUTOFF_MODES, Settings

SETTING_OF_KEY = {
    "Para_Profile_Centroid": "centroided",
    "Para_Cutoff_Mode": "cutoff_mode",
    "Para_Cutoff_Intensity": "cutoff_intensity",
    "Para_Cutoff_TopNumber": "cutoff_top",
    "Para_Cutoff_LowPercent": "cutoff_share",
    "Para_Start_Scan": "start_scan",
    "Para_End_Scan": "end_scan",
    "Para_PPM": "trace_ppm",
    "Para_Min_EIC": "min_trace_length",
    "Para_Misscount_Allow": "max_trace_misses",
    "Para_InterTrace_Dist_Min": "min_trace_distance",
    "Para_Min_PeakWidth": "min_peak_width",
    "Para_Max_PeakWidth": "max_peak_width",
    "Para_Branch_Gap_Allow": "max_branch_gap",
    "Para_Min_Branch_Length": "min_branch_length",
    "Para_Min_Span": "min_search_span",
    "Para_MarkerBranch_Dif_Th": "marker_distance",
    "Para_PeakIntensity_Th": "min_peak_intensity",
    "Para_SNR_Th": "min_signal_to_noise",
    "Para_Peak_Significance_Th": "min_significance",
    "Para_TPASR_Th": "max_tpasr",
    "Para_Zig_Zag_Index_Th": "max_zigzag",
    "Para_Group_Scan_Shift_Tol": "group_shift",
    "Para_Group_Shape_Angle_Th": "group_angle",
    "Para_Library_Fragment_Mass_Tol": "library_tolerance_mz",
    "Para_Library_Matching_Score_Th": "library_score",
    "Para_One_Two_Phase_Align": "phases",
    "Para_Align_Fragment_Mass_Tol": "align_tolerance_mz",
    "Para_Align_Matching_Score_Th": "align_score",
    "Para_Align_Window1": "window1_seconds",
    "Para_Align_Window2": "window2_seconds",
}
CODES = {"centroided": (False, True), "cutoff_mode": CUTOFF_MODES}  # the file counts them from 0

_KEYS = {heading_key(key): key for key in SETTING_OF_KEY}
_FIELDS = {f.name: f for owner in (Settings, AlignerSettings) for f in dataclasses.fields(owner)}


class ConfigImporter(Importer[NoSettings]):
    name = "metcofei-config"
    summary = "MET-COFEI's parameters, config_para.csv"
    kinds = (Kind.SETTINGS,)
    priority = 1

    def recognise(self, source: Source) -> Kind | None:
        return Kind.SETTINGS if _header(source) else None

    def read(self, source: Source, settings: NoSettings, context: Context) -> Reading:
        if (header := _header(source)) is None:
            raise no_table(source, "found no row with a key such as Para_PPM and its value")
        table = table_under(source, header)
        texts = table.texts("value")
        mark = "," if "," in decimal_marks(texts) else "." if "," not in "".join(texts) else None
        values = {}
        for row, key in enumerate(_keys(table)):
            try:
                number = parse_number(texts[row], mark)
                values[f"metcofei.{SETTING_OF_KEY[key]}"] = _value(SETTING_OF_KEY[key], number)
            except ValueError as error:
                raise table.error(row, f"{key}: {error}") from None
        return Reading(settings=values, assumed=table.assumed, dropped=table.dropped)


def _header(source: Source) -> Header | None:
    """The file has no headings, so these stand just above its first parameter."""
    for grid in head_grids(source):
        for line, cells in grid.rows:
            at = next(at for at, cell in enumerate(cells) if cell)
            if len(cells) > at + 1 and heading_key(cells[at]) in _KEYS:
                headings = [""] * at + ["key", "value"]
                positions = {"key": at, "value": at + 1}
                first = min(line, _first_parameter_line(grid, at))
                return Header(grid.delimiter, first - 1, headings, positions, grid.sheet)
    return None


def _first_parameter_line(grid: Grid, column: int) -> int:
    """A misspelt first key must be reported, and not passed over as a title."""
    return next(
        line
        for line, cells in grid.rows
        if len(cells) > column + 1 and heading_key(cells[column]).startswith("para")
        if heading_key(cells[column]) not in ("parameter", "parameters")
    )


def _keys(table: Table) -> list[str]:
    keys: list[str] = []
    for row, text in enumerate(table.texts("key")):
        if (key := _KEYS.get(heading_key(text))) is None:
            close = difflib.get_close_matches(text, SETTING_OF_KEY, 1)
            hint = f". Did you mean {close[0]}?" if close else ""
            raise table.error(row, f"{text[:60]!r} is not a parameter of MET-COFEI{hint}")
        if key in keys:
            raise table.error(row, f"{key} is set twice")
        keys.append(key)
    if missing := [key for key in SETTING_OF_KEY if key not in keys]:
        raise InputError(table.path, f"there is no row for {', '.join(missing)}")
    return keys


def _value(name: str, number: float | None) -> object:
    """Raises ValueError with the cause. Limits are checked here, where the key can be named."""
    if number is None:
        raise ValueError("the value is missing")
    if codes := CODES.get(name):
        if number not in range(len(codes)):
            raise ValueError(f"{number:g} is not a whole number from 0 to {len(codes) - 1}")
        return codes[int(number)]
    field = _FIELDS[name]
    least, most = field.metadata["minimum"], field.metadata["maximum"]
    if number < least:
        raise ValueError(f"{number:g} is below the least value, {least:g}")
    if most is not None and number > most:
        raise ValueError(f"{number:g} is above the greatest value, {most:g}")
    if isinstance(field.default, float):
        return number
    if not number.is_integer():
        raise ValueError(f"{number:g} is not a whole number")
    return int(number)
