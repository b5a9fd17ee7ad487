"""Write the simulated example study: two groups, a blank, an alkane run and a library."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from peakloom_example.compounds import Compound, alkane, invent_compound, msp_record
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


@dataclass(frozen=True)
class SimulatedSample:
    """A row of the sample sheet, with the truth of its run."""

    name: str
    group: str
    type: str
    elutions: Sequence[Elution]


def make_example(
    out: Path, *, seed: int = 1, replicates: int = 4, compounds: int = 44
) -> list[SimulatedSample]:
    """Write runs/, library.msp, answers/truth.csv and, last, samples.csv. Returns the truth."""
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
        ["sample", "group", "type", "order"],
        ([s.name, s.group, s.type, order] for order, s in enumerate(samples, start=1)),
    )
    return samples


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


def _inject(elutions: Sequence[Elution], rng: np.random.Generator) -> list[Elution]:
    """One injection: its own smooth drift of time, and scatter in each time and area."""
    shift, stretch, bend = rng.normal(0, [1.0, 0.002, 0.5])
    injected = []
    for elution in elutions:
        seconds = elution.rt_seconds
        drift = shift + stretch * seconds + bend * np.sin(seconds / 100) + rng.normal(0, 0.04)
        area = elution.area * rng.lognormal(0, REPLICATE_SPREAD)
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
