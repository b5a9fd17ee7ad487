"""Which settings can have an effect, given the study and the rest of their form.

A setting that is not listed here, such as any of another party's plugin, always counts.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from peakloom.gui.document import Document
from peakloom.model import SampleType


@dataclass(frozen=True, kw_only=True)
class Traits:
    """What a study has. What is not known yet counts as there."""

    ladder: bool = True
    blanks: bool = True
    qc_samples: bool = True
    groups: bool = True
    pure_compounds: bool = True

    @classmethod
    def of(cls, document: Document) -> Traits:
        samples, result = document.samples, document.result
        if document.unfinished:
            return cls()
        types = {sample.type for sample in samples}
        return cls(
            ladder=SampleType.LADDER in types or bool(result and result.calibrations),
            blanks=SampleType.BLANK in types,
            qc_samples=SampleType.QC in types,
            groups=len({s.group for s in samples if s.group and s.type is SampleType.SAMPLE}) > 1,
            pure_compounds=any(key.lower() == "compound" for s in samples for key in s.attributes),
        )


Form = Mapping[str, object]  # by setting: a tick, or the text as it is typed
Rule = Callable[[Traits, Form], object]


def _says(setting: str, word: str) -> Rule:
    return lambda _, form: word in str(form.get(setting, word))


def _given(setting: str) -> Rule:
    return lambda _, form: form.get(setting, True)


def _has_markers(study: Traits, form: Form) -> bool:
    return study.ladder or form.get("spiked") != "none"


RULES: dict[str, dict[str, Rule]] = {
    "step.ri": {
        "scale first_carbon carbon_step align": _has_markers,
        "dead_time_seconds": _says("scale", "kovats"),
    },
    "step.search": {
        "max_ions min_ions weights cutoffs": _says("score", "fragmentalign"),
        "ri_deviation": _given("use_retention"),
    },
    "step.statistics": {
        "subtract_blanks blank_ratio": lambda study, _: study.blanks,
        "correct_drift": lambda study, _: study.qc_samples,
        "control": lambda study, _: study.groups,
        "internal_standard standard_value": _says("normalise", "internal-standard"),
    },
    "processor.metcofei": {
        **{f"cutoff_{mode}": _says("cutoff_mode", mode) for mode in ("intensity", "top", "share")},
        "library_tolerance_mz library_score": _given("library"),
    },
    "aligner.metcofei": {"window2_seconds": _says("phases", "2")},
    "aligner.fragmentalign": {"standards_range standards_mode standards": _given("use_standards")},
    "aligner.qpmass": {"subsets": _says("subset_by", "similarity")},
    "quantifier.qpmass": {"sim_threshold dt_range_seconds": _given("backfill")},
    "exporter.library": {"standard_share": lambda study, _: study.pure_compounds},
}


def idle_settings(kind: str | None, plugin: str, study: Traits, form: Form) -> set[str]:
    rules = RULES.get(f"{kind}.{plugin}", {})
    return {n for names, rule in rules.items() if not rule(study, form) for n in names.split()}
