"""The names of FragmentAlign's files."""

from __future__ import annotations

import re
from collections.abc import Sequence

from peakloom import Step
from peakloom_plugins.exporters.file_names import legal_stem

SETTINGS = "0_setting.txt"
PEAK_IDS = "1_peakId.txt"
INTENSITIES = "2_peakIntensity.txt"
PEAK_NAMES = "3_peakName.txt"
ALIGNED = "4_alignedPeaks.txt"
ALL_PEAKS = "FA_AllPeaks.txt"
AVERAGE_PEAKS = "FA_AveragePeaks.txt"
INDEX_MATRIX = "AlignmentData.txt"
PEAK_FOLDERS = ("sampleData", "sampleDataRI", "normalizedData")
LABELS = ("RT", "RI", "Comment")  # the columns before the samples' in tables 1 to 3
SAMPLE_KEY = "sample"  # starts the lines of our 0_setting.txt that name each file's sample

PREFIX = "FA_"
_POSTFIX = re.compile(r"\(\d+-[\d.]+(?:E-?\d+)?\)$")


def file_names(samples: Sequence[str], steps: Sequence[Step] = ()) -> list[str]:
    """Such as `FA_leaf(9-1.0E-4).txt`: legal on any system, and distinct in any letter case."""
    postfix = ""
    for step in steps:
        if (step.kind, step.plugin) == ("processor", "fragmentalign"):
            ratio = _as_java_prints(float(str(step.settings["threshold_ratio"])))
            postfix = f"({step.settings['smoothing_points']}-{ratio})"
    names: dict[str, str] = {}
    for sample in samples:
        stem = legal_stem(sample.removeprefix(PREFIX))
        while (name := f"{PREFIX}{stem}{postfix}.txt").casefold() in names:
            stem += "_"
        names[name.casefold()] = name
    return list(names.values())


def without_postfix(file_name: str) -> str:
    return _POSTFIX.sub("", re.sub(r"(?i)\.txt$", "", file_name)) + ".txt"


def _as_java_prints(ratio: float) -> str:
    if ratio == 0 or ratio >= 1e-3:
        return repr(ratio)
    digits, exponent = f"{ratio:.10e}".split("e")
    return f"{float(digits)!r}E{int(exponent)}"
