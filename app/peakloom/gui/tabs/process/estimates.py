"""What the methods learned from the data, in words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from peakloom.gui.wording import counted, spelled_out
from peakloom.model import Result

MOST_LISTS_READ = 24


def estimates_of(result: Result) -> dict[tuple[str, str], str]:
    """By the kind and name of the method that made them."""
    lists = result.study.peak_lists
    spread = np.unique(np.linspace(0, len(lists) - 1, MOST_LISTS_READ).round().astype(int))
    of_runs = [found for n in spread.tolist() if (found := lists[n].estimates)]
    by_kind = {
        "processor": described(f"Estimated from {counted(len(of_runs), 'run')}", of_runs),
        "aligner": described("Estimated for the current table", [result.alignment.estimates]),
    }
    return {(s.kind, s.plugin): by_kind[s.kind] for s in result.steps if s.kind in by_kind}


def described(title: str, estimates: Sequence[Mapping[str, float]]) -> str:
    """Each figure's median, with its range where the runs differ."""
    lines = []
    for name in dict.fromkeys(name for one in estimates for name in one):
        values = [one[name] for one in estimates if name in one]
        least, middle, most = map(_rounded, (min(values), float(np.median(values)), max(values)))
        span = f" ({least} to {most})" if least != most else ""
        lines.append(f"{spelled_out(name)}: {middle}{span}")
    return "\n".join([title, *lines]) if lines else ""


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
