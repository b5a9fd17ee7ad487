"""What the host checks of a plugin, and of what it returns. `peakloom.testing` checks the same."""

from __future__ import annotations

import pickle
from collections.abc import Iterable
from importlib.metadata import version
from typing import Any

from peakloom import hookspecs
from peakloom.hookspecs import Aligner, Exporter, Importer, Plugin, Processor, Quantifier, Reviser
from peakloom.model import NO_PEAK, Alignment, FeatureTable, Study
from peakloom.model.arrays import Integers

KINDS: dict[str, type[Plugin[Any]]] = {
    base.kind: base for base in (Importer, Processor, Aligner, Reviser, Quantifier, Exporter)
}
OWN_DISTRIBUTION = "peakloom"


def check_declaration(kind: str, plugin: object) -> None:
    """Raises TypeError with the cause."""
    if not isinstance(plugin, KINDS[kind]):
        raise TypeError(f"it is not an instance of peakloom.{KINDS[kind].__name__}")
    if plugin.api_version != hookspecs.API_VERSION:
        raise TypeError(
            f"it was written for plugin API {plugin.api_version}, and this Peakloom has "
            f"API {hookspecs.API_VERSION}. Install versions of the two that match"
        )
    for attribute in ("name", "kinds") if isinstance(plugin, Importer) else ("name",):
        if not getattr(plugin, attribute, None):
            raise TypeError(f"it does not set `{attribute}`")
    for attribute in ("name", "version", "summary"):
        if not isinstance(getattr(plugin, attribute), str):
            raise TypeError(f"its `{attribute}` is not text")
    try:
        pickle.dumps(plugin)
    except Exception as error:
        raise TypeError(f"it cannot be sent to a worker process ({error})") from None


def unmet_requirement(requires: Iterable[str]) -> str | None:
    """Why a package's requirements rule this Peakloom out, if they do."""
    for text in requires:
        if not text.strip().lower().startswith(OWN_DISTRIBUTION):
            continue
        from packaging.requirements import InvalidRequirement, Requirement

        try:
            wanted = Requirement(text)
        except InvalidRequirement:
            return f"its requirement {text!r} cannot be understood"
        applies = wanted.marker is None or wanted.marker.evaluate({"extra": ""})
        ours = version(OWN_DISTRIBUTION)
        is_met = wanted.specifier.contains(ours, prereleases=True)
        if wanted.name.lower() == OWN_DISTRIBUTION and applies and not is_met:
            return f"it needs Peakloom {wanted.specifier}, and this is Peakloom {ours}"
    return None


def checked_alignment(alignment: Alignment, study: Study) -> Alignment:
    if alignment.samples != study.names:
        raise ValueError("the alignment's samples are not the study's")
    _check_positions(alignment.members, study, "the alignment")
    return alignment


def checked_table(table: FeatureTable, study: Study) -> FeatureTable:
    if table.samples != study.names:
        raise ValueError("the table's samples are not the study's")
    _check_positions(table.cells.peak, study, "the table")
    return table


def _check_positions(positions: Integers, study: Study, owner: str) -> None:
    for name, peaks, column in zip(study.names, study.peak_lists, positions.T, strict=True):
        if (last := column.max(initial=NO_PEAK)) >= len(peaks):
            raise ValueError(
                f"{owner} uses peak {last} of {name}, which has {len(peaks)} peaks "
                "(they are counted from 0)"
            )
