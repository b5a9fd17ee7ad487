"""Write the simulated example study: two groups, a blank, an alkane run, a library and targets."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from peakloom_example.compounds import COMMON_IONS, Compound, alkane, invent_compound, msp_record
from peakloom_example.runs import Elution, Instrument, simulate_scans, write_andi

GROUPS = ("control", "treated")
ALKANE_CARBONS = range(9, 21)
FIRST_RI, LAST_RI = 930.0, 1970.0  # inside the ladder
# Each takes a turn among the compounds: (share in control, share in treated, share in the blank).
ABUNDANCE_PATTERNS = (
    (1, 1, 0),
    (1, 3, 0),
    (1, 1, 0),
    (1, 0, 0),
    (1, 1, 0),
    (1, 1, 1),
    (1, 1, 0),
    (1, 0.3, 0),
    (0, 1, 0),
    (1, 1, 0),
    (1, 1, 0),
)
OVERLAP_EVERY = 6  # every sixth compound elutes on the flank of the one before it
UNKNOWN_EVERY = 5  # and the library lacks every fifth
REPLICATE_SPREAD = 0.08  # of the logarithm of an area
STANDARD_SPREAD = 0.015  # a solution varies less than an extract
TARGET_INDICES = (0, 1, 3, 7)  # steady, raised, lost and lowered by the treatment
STANDARD_RI, USUAL_LEVEL = 915.0, 10.0
STANDARDS = (
    *((f"standard_{level}", "standard", level) for level in (2, 5, 15, 40)),
    ("check", "check", 20),
)


@dataclass(frozen=True)
class SimulatedSample:
    """A row of the sample sheet, with the truth of its run."""

    name: str
    group: str
    type: str
    elutions: Sequence[Elution]
    concentration: float | None = None


def make_example(
    out: Path, *, seed: int = 1, replicates: int = 4, compounds: int = 44, targets: bool = False
) -> list[SimulatedSample]:
    """Write runs/, library.msp, answers/truth.csv and, last, samples.csv. Returns the truth.

    With `targets`, there are standards, a check, an internal standard and targets.csv too.
    """
    rng = np.random.default_rng(seed)
    mixture = _invent_mixture(rng, compounds)
    alkanes = [_typical_elution(alkane(n), 100.0 * n, 4e5, 0.2) for n in ALKANE_CARBONS]
    plan = [
        (f"{group}_{replicate}", group, "sample", _diluted(mixture, column))
        for replicate in range(1, replicates + 1)
        for column, group in enumerate(GROUPS)
    ]
    plan += [("blank", "blank", "blank", _diluted(mixture, -1)), ("alkanes", "", "ladder", alkanes)]
    samples = [
        SimulatedSample(f"simulated_{name}", group, type, _inject(elutions, rng))
        for name, group, type, elutions in plan
    ]
    if targets:
        samples = _with_standards(samples, mixture, out / "targets.csv", rng)

    (out / "runs").mkdir(parents=True, exist_ok=True)
    for sample in samples:
        scans = simulate_scans(sample.elutions, Instrument(), rng)
        write_andi(out / "runs" / f"{sample.name}.cdf", scans)
    known = [e for number, e in enumerate(mixture, start=1) if number % UNKNOWN_EVERY] + alkanes
    library = "".join(msp_record(elution.compound) for elution in known)
    (out / "library.msp").write_text(library, encoding="utf-8")
    (out / "answers").mkdir(exist_ok=True)  # apart, or it would pass for a peak list of the study
    _write_truth(out / "answers" / "truth.csv", samples)
    _write_csv(
        out / "samples.csv",
        ["sample", "group", "type", "order", *["concentration"] * targets],
        (
            [s.name, s.group, s.type, order, *[s.concentration] * targets]
            for order, s in enumerate(samples, start=1)
        ),
    )
    return samples


def _with_standards(
    samples: Sequence[SimulatedSample],
    mixture: Sequence[Elution],
    target_list: Path,
    rng: np.random.Generator,
) -> list[SimulatedSample]:
    """A control holds `USUAL_LEVEL` of each target. The list's times are rounded."""
    chosen = [mixture[index] for index in TARGET_INDICES if index < len(mixture)]
    compound = invent_compound(rng, "Simulated internal standard", STANDARD_RI)
    reference = _typical_elution(compound, STANDARD_RI, 3e5, 0.2)

    def spiked(sample: SimulatedSample) -> SimulatedSample:
        """It shares the drift of the sample's first compound."""
        first = sample.elutions[0]
        usual = next(e.rt_seconds for e in mixture if e.compound is first.compound)
        seconds = reference.rt_seconds + first.rt_seconds - usual
        return replace(sample, elutions=[replace(reference, rt_seconds=seconds), *sample.elutions])

    known = []
    for name, kind, level in STANDARDS:
        solution = [replace(e, area=e.area * level / USUAL_LEVEL) for e in chosen]
        injected = _inject([reference, *solution], rng, STANDARD_SPREAD)
        known.append(SimulatedSample(f"simulated_{name}", "", kind, injected, level))
    rows = [_target_row(e, compound.name, "ug/mL") for e in chosen] + [
        _target_row(reference, "", "")
    ]
    target_list.parent.mkdir(parents=True, exist_ok=True)
    headings = ["name", "RT (min)", "quant_mz", "qualifiers", "internal_standard", "unit"]
    _write_csv(target_list, headings, rows)
    return [spiked(s) if s.type == "sample" else s for s in samples] + known


def _target_row(elution: Elution, *last_cells: str) -> list[object]:
    ions = elution.compound.ions
    own = [mz for mz in sorted(ions, key=ions.__getitem__, reverse=True) if mz not in COMMON_IONS]
    qualifiers = " ".join(map(str, own[1:3]))
    minutes = round(elution.rt_seconds / 60, 2)
    return [elution.compound.name, minutes, own[0], qualifiers, *last_cells]


def _invent_mixture(rng: np.random.Generator, count: int) -> list[Elution]:
    """Compounds over two decades of abundance, some in overlapping pairs, some tailing badly."""
    step = (LAST_RI - FIRST_RI) / max(count, 1)
    mixture: list[Elution] = []
    ri = FIRST_RI
    for index in range(count):
        if index % OVERLAP_EVERY == OVERLAP_EVERY - 1:
            ri += rng.uniform(2.2, 3.6)  # 1.1 to 1.8 s: one hump in the total ion current
        else:
            ri = FIRST_RI + step * (index + rng.uniform(0.25, 0.75))
        compound = invent_compound(rng, f"Simulated compound {index + 1:02}", round(ri, 1))
        tail_seconds = rng.choice([0.2, 0.4, 1.2], p=[0.5, 0.3, 0.2])
        area = 10 ** rng.uniform(4.2, 6.3)
        mixture.append(_typical_elution(compound, round(ri, 1), area, tail_seconds))
    return mixture


def _typical_elution(compound: Compound, ri: float, area: float, tail_seconds: float) -> Elution:
    """Under a steady oven ramp, alkanes come a little closer and peaks a little wider with time."""
    carbons_past_first = ri / 100 - ALKANE_CARBONS[0]
    rt_seconds = 145 + 55 * carbons_past_first - 0.5 * carbons_past_first**2
    return Elution(compound, rt_seconds, area, 0.7 + 0.02 * carbons_past_first, tail_seconds)


def _diluted(mixture: Sequence[Elution], column: int) -> list[Elution]:
    """The mixture as one column of `ABUNDANCE_PATTERNS` has it."""
    return [
        replace(elution, area=elution.area * share)
        for index, elution in enumerate(mixture)
        if (share := ABUNDANCE_PATTERNS[index % len(ABUNDANCE_PATTERNS)][column])
    ]


def _inject(
    elutions: Sequence[Elution], rng: np.random.Generator, spread: float = REPLICATE_SPREAD
) -> list[Elution]:
    """One injection: its own smooth drift of time, and scatter in each time and area."""
    shift, stretch, bend = rng.normal(0, [1.0, 0.002, 0.5])
    injected = []
    for elution in elutions:
        seconds = elution.rt_seconds
        drift = shift + stretch * seconds + bend * np.sin(seconds / 100) + rng.normal(0, 0.04)
        area = elution.area * rng.lognormal(0, spread)
        injected.append(replace(elution, rt_seconds=float(seconds + drift), area=area))
    return injected


def _write_truth(path: Path, samples: Sequence[SimulatedSample]) -> None:
    """A row for each compound that a sample holds. The area is that of the ion `base_mz`."""
    _write_csv(
        path,
        ["sample", "compound", "ri", "base_mz", "rt_seconds", "area"],
        (
            [
                sample.name,
                elution.compound.name,
                elution.compound.ri,
                elution.compound.base_mz,
                round(elution.rt_seconds, 3),
                round(elution.area),
            ]
            for sample in samples
            for elution in sample.elutions
        ),
    )


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])
