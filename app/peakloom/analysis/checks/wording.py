"""Putting findings into words: whom each concerns, and how times and lists are written."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from peakloom.model import Finding
from peakloom.name_lists import listed

MOST_CAMPS_SHOWN = 4
MOST_LINES_FOR_A_CHECK = 3


def at(seconds: float) -> str:
    """Results and settings are in seconds, and the window and instruments show minutes."""
    return f"{seconds:.0f} s ({seconds / 60:.2f} min)"


def between(start: float, end: float) -> str:
    return f"{start:.1f} to {end:.1f} s ({start / 60:.2f} to {end / 60:.2f} min)"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def each_or_all(
    check: str, affected: Sequence[str], total: int, message: Callable[[Sequence[str]], str]
) -> Iterator[Finding]:
    """What holds for all `total` runs is one finding. `message` words it for some of them."""
    if len(affected) == total > 1:
        yield Finding(sample=None, check=check, message=message(affected))
    else:
        yield from (Finding(sample=s, check=check, message=message([s])) for s in affected)


def disagreement(
    check: str,
    subject: str,
    camps: Sequence[Sequence[str]],
    describe: Callable[[Sequence[str]], str],
    advice: str,
) -> Iterator[Finding]:
    """Runs that differ from most are named. With no majority, nobody can say which are off."""
    if len(camps) < 2:
        return
    most, *rest = camps = sorted(camps, key=len, reverse=True)
    if len(most) > sum(map(len, rest)):
        usual = f"{describe(most)} in {len(most)} other runs"
        for camp in rest:
            message = f"This run differs in {subject}: {describe(camp)}, against {usual}. {advice}"
            yield from (Finding(sample=name, check=check, message=message) for name in camp)
        return
    sides = [f"{describe(camp)} in {listed(camp)}" for camp in camps[:MOST_CAMPS_SHOWN]]
    sides += ["and others"] * (len(camps) > MOST_CAMPS_SHOWN)
    message = f"The runs differ in {subject}: {'; '.join(sides)}. {advice}"
    yield Finding(sample=None, check=check, message=message)


def condensed(findings: Sequence[Finding]) -> Iterator[str]:
    """Lines for a terminal: each message once, and only the first few of one check."""
    by_check: dict[str, dict[str, list[str]]] = {}
    for finding in findings:
        names = by_check.setdefault(finding.check, {}).setdefault(finding.message, [])
        names += [finding.sample] if finding.sample else []
    for check, messages in by_check.items():
        entries = list(messages.items())
        for message, names in entries[:MOST_LINES_FOR_A_CHECK]:
            yield f"[{check}] {listed(names) or 'Whole study'}: {message}"
        if rest := entries[MOST_LINES_FOR_A_CHECK:]:
            others = list(dict.fromkeys(n for _, names in rest for n in names or ["the study"]))
            yield f"[{check}] Likewise for {listed(others)}."
