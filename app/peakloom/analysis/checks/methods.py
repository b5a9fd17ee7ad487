"""Runs that were not acquired alike: their times, masses, rate, ion groups and calibration."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import median

from peakloom.analysis.checks.camps import camps_alike, camps_along
from peakloom.analysis.checks.facts import Edge, Group, RunFacts
from peakloom.analysis.checks.wording import at, between, disagreement, each_or_all
from peakloom.model import Finding
from peakloom.name_lists import listed

Runs = Mapping[str, RunFacts]

# One method starts and stops within a few scans. Less than this hides a peak or two at most.
SPAN_SECONDS, SPAN_SHARE = 10.0, 0.01
RATE_RATIO = 1.25  # one method's rate varies by a few percent; the next setting doubles it
RANGE_MZ = 3  # readings stop so far short of a limit where the last masses are unused
EVENT_SECONDS, EVENT_CYCLES = 2.0, 3  # a timed event waits for the scans that are under way
ERROR_PPM = 10.0  # twice the 5 ppm within which an accurate mass is commonly accepted
OFFSET_MZ = 0.25  # a tuned quadrupole is within 0.2
SAME_METHOD = "Acquire them with one method, or process them apart."


def method_findings(runs: Runs) -> Iterator[Finding]:
    yield from _time_span(runs)
    yield from _mass_range({name: run.lowest for name, run in runs.items()}, -1)
    yield from _mass_range({name: run.highest for name, run in runs.items()}, 1)
    yield from _scan_rate(runs)
    yield from _ion_groups(runs)
    yield from _mass_accuracy(runs)
    yield from _mass_error(runs)
    yield from _mass_offset(runs)


def _time_span(runs: Runs) -> Iterator[Finding]:
    spans = {name: run.span_seconds for name, run in runs.items() if run.span_seconds}
    if not spans:
        return
    step = max(SPAN_SECONDS, SPAN_SHARE * median(end - start for start, end in spans.values()))
    sides = [camps_along({name: span[n] for name, span in spans.items()}, step) for n in (0, 1)]
    starts, ends = ({name: camp[0] for camp in camps for name in camp} for camps in sides)
    yield from disagreement(
        "time-span",
        "the time recorded",
        camps_alike({name: (starts[name], ends[name]) for name in spans}),
        lambda camp: between(*spans[camp[0]]),
        "What elutes outside a run's span cannot be measured in it. Look for a run that stopped "
        "early or another solvent delay, or limit the processor to the times that all have.",
    )


def _mass_range(edges: Mapping[str, Edge | None], outwards: int) -> Iterator[Finding]:
    """A sparse run's edge tells only that its method reached so far, and perhaps farther."""
    reach = {name: outwards * edge.mz for name, edge in edges.items() if edge}
    firm = {name: reach[name] for name, edge in edges.items() if edge and edge.firm}
    if not firm:
        return
    narrowest, widest = min(firm.values()), max(firm.values())
    beyond = [name for name in reach if name not in firm and reach[name] > narrowest + RANGE_MZ]
    if widest <= narrowest + RANGE_MZ:
        widest = max(reach.values())
    limits = {name: firm.get(name, widest) for name in reach if name in firm or name in beyond}
    word = "up to" if outwards > 0 else "from"
    yield from disagreement(
        "mass-range",
        "the masses scanned",
        camps_along(limits, RANGE_MZ),
        lambda camp: f"{word} m/z {abs(max(reach[name] for name in camp))}",
        "A compound whose ions lie outside a run's range cannot be measured in it, and spectra "
        f"match less well. {SAME_METHOD}",
    )


def _scan_rate(runs: Runs) -> Iterator[Finding]:
    cycles = {name: run.cycle_seconds for name, run in runs.items() if run.cycle_seconds}
    yield from disagreement(
        "scan-rate",
        "the rate of scanning",
        camps_along({name: math.log(c) for name, c in cycles.items()}, math.log(RATE_RATIO)),
        lambda camp: f"a scan every {median(cycles[name] for name in camp):.2g} s",
        "Response and noise change with the rate, so areas may not be comparable. Compare a "
        "standard across them, or acquire them with one method.",
    )


def event_leeway(runs: Runs) -> float:
    """By how many seconds one timed event of a method may differ between runs."""
    slowest = max((run.cycle_seconds or 0 for run in runs.values()), default=0)
    return max(EVENT_SECONDS, EVENT_CYCLES * slowest)


def _ion_groups(runs: Runs) -> Iterator[Finding]:
    programs = {name: _program(run.groups) for name, run in runs.items() if run.groups}
    leeway = event_leeway(runs)

    def same(one: Group, other: Group) -> bool:
        return one.ions == other.ions and abs(one.start_seconds - other.start_seconds) <= leeway

    def alike(one: Sequence[Group], other: Sequence[Group]) -> bool:
        return len(one) == len(other) and all(map(same, one, other))

    camps = camps_alike(programs, alike)
    founders = [programs[camp[0]] for camp in camps]
    shared = 0  # groups, before the first in which the camps part
    while len(camps) > 1 and all(
        shared < len(program) and same(program[shared], founders[0][shared]) for program in founders
    ):
        shared += 1
    yield from disagreement(
        "ion-groups",
        "the ions recorded",
        camps,
        lambda camp: _describe(programs[camp[0]], shared),
        f"A compound is measured only where its ions were recorded. {SAME_METHOD}",
    )


def _program(groups: Sequence[Group]) -> list[Group]:
    """Full scans of any range are one group. When the first begins is a matter of the span."""
    program = [Group(0.0, groups[0].ions)]
    for group in groups[1:]:
        program += [group] * (group.ions != program[-1].ions)
    return program


def _describe(program: Sequence[Group], position: int) -> str:
    if position >= len(program):
        return f"no change after group {position}"
    start, ions = program[position]
    what = f"m/z {listed(list(map(str, ions)))}" if ions else "full scans"
    if len(program) == 1:
        return what
    return f"{len(program)} groups, with {what} {f'from {at(start)}' if position else 'first'}"


def _mass_accuracy(runs: Runs) -> Iterator[Finding]:
    accurate = {name: run.accurate for name, run in runs.items() if run.accurate is not None}
    yield from disagreement(
        "mass-accuracy",
        "the kind of masses",
        camps_alike({name: kind for name, kind in accurate.items() if runs[name].peak_seconds}),
        lambda camp: "accurate masses" if accurate[camp[0]] else "unit masses",
        "Ions that one kind tells apart are summed in the other. Convert all files in one way, "
        "or process them apart.",
    )


def _mass_error(runs: Runs) -> Iterator[Finding]:
    errors = {n: run.mass_error_ppm for n, run in runs.items() if run.mass_error_ppm is not None}
    yield from disagreement(
        "mass-calibration",
        "mass calibration, from the study's median",
        camps_along(errors, ERROR_PPM),
        lambda camp: f"{round(median(errors[name] for name in camp)):+d} ppm",
        "Check the lock mass or recalibrate before you derive a formula from these masses.",
    )


def _mass_offset(runs: Runs) -> Iterator[Finding]:
    def message(names: Sequence[str]) -> str:
        offset = median(runs[name].mass_offset_mz for name in names)
        return (
            f"The masses read about {abs(offset):.1f} too {'high' if offset > 0 else 'low'}, so "
            "an ion may be counted at the next whole mass. Compare a known compound's spectrum "
            "with the library's, and tune the mass axis."
        )

    off = [name for name, run in runs.items() if abs(run.mass_offset_mz) > OFFSET_MZ]
    yield from each_or_all("mass-calibration", off, len(runs), message)
