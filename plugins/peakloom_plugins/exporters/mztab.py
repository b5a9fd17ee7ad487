"""mzTab-M 2.0. Each compound is a small molecule with one feature, its quantifier ion."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from urllib.parse import quote

import numpy as np

from peakloom import Confidence, Context, Exporter, Feature, NoSettings, Result, SampleType, Source
from peakloom_plugins.exporters.csv_cells import unquoted_cell
from peakloom_plugins.exporters.earlier_files import begins_with
from peakloom_plugins.exporters.msp_records import one_line
from peakloom_plugins.exporters.result_tables import final_areas

Fields = dict[str, object]

# The specification's mapping file says from which branch of a vocabulary each term must come.
SOFTWARE = "[MS, MS:1002878, small molecule analysis software, Peakloom {}]"
QUANTIFICATION = "[MS, MS:1002019, label-free raw feature quantitation, ]"
SCORE = "[MS, MS:1002890, fragmentation score, ]"
DATABASE = "[MS, MS:1001013, database name, {}]"
# By prefix. A compound with no InChIKey is identified by its name, since it must have something.
DATABASES = {
    "inchikey": ("InChIKey", "https://identifiers.org/inchikey"),
    "name": ("Names without a structure", "urn:peakloom:name"),
}
TYPE_LABELS = {SampleType.QC: "QC"}  # other types are capitalised: MetaboAnalyst drops "Blank"
UNIT = "[PRIDE, PRIDE:0000330, Arbitrary quantification unit, ]"
VOCABULARIES = (
    ("MS", "PSI-MS controlled vocabulary", "4.1.258", "http://purl.obolibrary.org/obo/ms.obo"),
    (
        "PRIDE",
        "PRIDE controlled vocabulary",
        "2018-06-11",
        "http://purl.obolibrary.org/obo/pride_cv.obo",
    ),
)
# The Metabolomics Standards Initiative's levels: only a standard, which we cannot know of, gives 1.
RELIABILITY = {Confidence.GIVEN: 2, Confidence.HIGH: 2, Confidence.MEDIUM: 2, Confidence.LOW: 3}
_INCHIKEY = re.compile(r"[A-Z]{14}-[A-Z]{10}-[A-Z]")
_FORMULA = re.compile(r"([A-Z][a-z]?\d*)+")


class MzTabExporter(Exporter[NoSettings]):
    name = "mztab"
    summary = "mzTab-M 2.0"

    def could_have_written(self, source: Source) -> bool:
        return begins_with(source, r"MTD\tmzTab-version\t") and "Peakloom" in source.head_text

    def write(self, result: Result, path: Path, settings: NoSettings, context: Context) -> None:
        groups: dict[str, list[int]] = {}
        for position, sample in enumerate(result.study.samples):
            special = sample.type is not SampleType.SAMPLE
            label = TYPE_LABELS.get(sample.type, sample.type.title()) if special else sample.group
            groups.setdefault(label or "undefined", []).append(position)
        features, areas = result.table.features, final_areas(result)
        # A feature needs an m/z, which times alone do not have.
        with_masses = bool(features) and all(map(_mz_of, features))
        if lost := [name for name in result.table.samples if name not in result.sources]:
            context.warn(
                f"The files of {len(lost)} samples, such as {lost[0]}, are no longer where they "
                "were read, so their location is null. The validator jmzTab-M demands one."
            )
        lines = [_line("MTD", pair) for pair in _metadata(result, path.stem, groups, with_masses)]
        blank = Feature(rt_seconds=0), np.full(len(result.table.samples), np.nan)
        pairs = list(zip(features, areas, strict=True))
        molecules = [_molecule(f, area, groups, with_masses) for f, area in pairs]
        lines += _section("SMH", "SML", _molecule(*blank, groups, with_masses), molecules)
        if with_masses:
            lines += _section("SFH", "SMF", _feature(*blank), [_feature(*pair) for pair in pairs])
        path.write_text("\n".join(lines) + "\n", "utf-8", "replace", "\n")


def _metadata(
    result: Result, title: str, groups: dict[str, list[int]], with_masses: bool
) -> Iterator[tuple[str, object]]:
    yield from [("mzTab-version", "2.0.0-M"), ("mzTab-ID", title)]
    yield "software[1]", SOFTWARE.format(version("peakloom"))
    used = [f"{step.kind} {step.plugin}" for step in result.steps]
    for n, text in enumerate([*used, *(result.statistics.steps if result.statistics else ())], 1):
        yield f"software[1]-setting[{n}]", text
    yield "quantification_method", QUANTIFICATION
    for n, name in enumerate(result.table.samples, start=1):
        yield (
            f"ms_run[{n}]-location",
            result.sources[name].as_uri() if name in result.sources else None,
        )
        yield f"ms_run[{n}]-scan_polarity[1]", "[MS, MS:1000130, positive scan, ]"
    for n, name in enumerate(result.table.samples, start=1):
        yield from [(f"assay[{n}]", name), (f"assay[{n}]-ms_run_ref", f"ms_run[{n}]")]
    for n, (label, members) in enumerate(groups.items(), start=1):
        yield f"study_variable[{n}]", label
        yield f"study_variable[{n}]-assay_refs", "|".join(f"assay[{m + 1}]" for m in members)
        yield f"study_variable[{n}]-description", f"The samples of {label}"
    for n, vocabulary in enumerate(VOCABULARIES, start=1):
        keys = (f"cv[{n}]-{key}" for key in ("label", "full_name", "version", "uri"))
        yield from zip(keys, vocabulary, strict=True)
    yield from _databases(result.table.features)
    yield "small_molecule-quantification_unit", UNIT
    if with_masses:
        yield "small_molecule_feature-quantification_unit", UNIT
    yield "id_confidence_measure[1]", SCORE


def _databases(features: Sequence[Feature]) -> Iterator[tuple[str, object]]:
    prefixes = sorted({found.partition(":")[0] for f in features if (found := _identifier(f))})
    listed = [(DATABASE.format(DATABASES[p][0]), p, "Unknown", DATABASES[p][1]) for p in prefixes]
    for n, values in enumerate(listed or [("[, , no database, null]", None, "Unknown", None)], 1):
        keys = (f"database[{n}]{key}" for key in ("", "-prefix", "-version", "-uri"))
        yield from zip(keys, values, strict=True)


def _identifier(feature: Feature) -> str | None:
    if not (name := one_line(feature.name)):
        return None
    if _INCHIKEY.fullmatch(feature.inchikey or ""):
        return f"inchikey:{feature.inchikey}"
    return f"name:{quote(name, safe='', errors='replace')}"


def _molecule(
    feature: Feature, areas: np.ndarray, groups: dict[str, list[int]], linked: bool
) -> Fields:
    known = [areas[members][np.isfinite(areas[members])] for members in groups.values()]
    identifier = _identifier(feature)
    has_formula = identifier and _FORMULA.fullmatch(feature.formula or "")
    return {
        "SML_ID": feature.number,
        "SMF_ID_REFS": feature.number if linked else None,
        "database_identifier": identifier,
        "chemical_formula": feature.formula if has_formula else None,
        **dict.fromkeys(("smiles", "inchi")),
        "chemical_name": feature.name and feature.name.replace("|", "/"),  # a bar parts a list
        **dict.fromkeys(("uri", "theoretical_neutral_mass", "adduct_ions")),
        "reliability": RELIABILITY[feature.confidence]
        if feature.confidence and feature.name
        else 4,
        "best_id_confidence_measure": None if feature.score is None else SCORE,
        "best_id_confidence_value": feature.score,
        **_abundances(areas),
        **{
            f"abundance_study_variable[{n}]": x.mean() if len(x) else None
            for n, x in enumerate(known, 1)
        },
        **{
            f"abundance_variation_study_variable[{n}]": x.std(ddof=1) / x.mean()
            if len(x) > 1 and x.mean()
            else None
            for n, x in enumerate(known, 1)
        },
        "opt_global_retention_time_in_seconds": feature.rt_seconds,
        "opt_global_retention_index": feature.ri,
        "opt_global_inchikey": feature.inchikey,
        "opt_global_flags": " ".join(feature.flags),
    }


def _feature(feature: Feature, areas: np.ndarray) -> Fields:
    return {
        "SMF_ID": feature.number,
        **dict.fromkeys(("SME_ID_REFS", "SME_ID_REF_ambiguity_code", "adduct_ion", "isotopomer")),
        "exp_mass_to_charge": _mz_of(feature),
        "charge": 1,
        "retention_time_in_seconds": feature.rt_seconds,
        **dict.fromkeys(("retention_time_in_seconds_start", "retention_time_in_seconds_end")),
        **_abundances(areas),
    }


def _mz_of(feature: Feature) -> float | None:
    return feature.quant_mz or (feature.spectrum.base_mz if feature.spectrum else None)


def _abundances(areas: np.ndarray) -> Fields:
    return {f"abundance_assay[{n}]": area for n, area in enumerate(areas.tolist(), start=1)}


def _section(header: str, prefix: str, columns: Fields, rows: list[Fields]) -> list[str]:
    return ["", _line(header, list(columns)), *(_line(prefix, list(row.values())) for row in rows)]


def _line(prefix: str, values: Sequence[object]) -> str:
    return "\t".join([prefix, *map(_cell, values)])


def _cell(value: object) -> str:
    """The format forbids empty cells and exponents."""
    if isinstance(value, float):
        finite = math.isfinite(value)
        return (
            np.format_float_positional(value, 10, fractional=False, trim="-") if finite else "null"
        )
    return "null" if value is None else unquoted_cell(one_line(str(value))) or "null"
