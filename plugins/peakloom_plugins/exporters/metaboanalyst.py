"""MetaboAnalyst's concentration table, with samples in columns."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from peakloom import Context, Exporter, NoSettings, Result, SampleType, Source
from peakloom_plugins.exporters.earlier_files import begins_with, headings
from peakloom_plugins.exporters.result_tables import final_areas
from peakloom_plugins.exporters.sheets import write_csv

SPECIAL_LABELS = {kind: kind.upper() for kind in set(SampleType) - {SampleType.SAMPLE}}
LEAST_GROUPS, LEAST_REPLICATES = 2, 3


class MetaboAnalystExporter(Exporter[NoSettings]):
    name = "metaboanalyst"
    summary = "A CSV table for MetaboAnalyst, with samples in columns"

    def could_have_written(self, source: Source) -> bool:
        return begins_with(source, headings("Sample") + ".*\n" + headings("Label"))

    def write(self, result: Result, path: Path, settings: NoSettings, context: Context) -> None:
        samples = result.study.samples
        groups = sorted({sample.group or "ungrouped" for sample in samples})
        spelled = dict(zip(groups, plain_names(groups), strict=True))
        labels = [SPECIAL_LABELS.get(s.type) or spelled[s.group or "ungrouped"] for s in samples]
        sizes = Counter(label for label in labels if label not in SPECIAL_LABELS.values())
        if len(sizes) < LEAST_GROUPS or min(sizes.values()) < LEAST_REPLICATES:
            context.warn("MetaboAnalyst needs two groups or more, with three samples in each.")
        names = plain_names(f.name or f"feature_{f.number}" for f in result.table.features)
        rows = (
            [name, *areas] for name, areas in zip(names, final_areas(result).tolist(), strict=True)
        )
        write_csv(path, [["Sample", *plain_names(result.table.samples)], ["Label", *labels], *rows])


def plain_names(names: Iterable[str]) -> list[str]:
    """Unique, and in the English letters, digits and underscores that MetaboAnalyst accepts."""
    plain: dict[str, None] = {}
    for name in names:
        letters = "".join(map(_in_english, unicodedata.normalize("NFKD", name)))
        base = candidate = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_") or "unnamed"
        copy = 1
        while candidate in plain:
            copy += 1
            candidate = f"{base}_{copy}"
        plain[candidate] = None
    return list(plain)


def _in_english(letter: str) -> str:
    title = unicodedata.name(letter, "")
    if title.startswith("GREEK"):
        return title.split()[-1].lower()
    return "" if unicodedata.combining(letter) else letter
