"""All findings for one result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from peakloom.analysis.checks.facts import RunFacts
from peakloom.analysis.checks.methods import method_findings
from peakloom.analysis.checks.rows import row_findings, with_row_flags
from peakloom.analysis.checks.samples import sample_findings
from peakloom.analysis.checks.scans import scan_findings, unusable_runs
from peakloom.model import Finding, Result

UNCHECKED = Finding(
    sample=None,
    check="unchecked",
    message="The raw signal has not been checked against this table. Process the project again: "
    "what is done already is kept.",
)


def with_checks(result: Result, facts: Mapping[str, RunFacts] | None) -> Result:
    """`facts` go by sample name, and are None if the runs were never examined."""
    runs = facts or {}
    usable = {name: run for name, run in runs.items() if run.span_seconds}
    findings = (
        *[UNCHECKED] * (facts is None and any(result.study.has_signal)),
        *unusable_runs(runs),
        *sample_findings(result, runs.keys() - usable.keys()),
        *method_findings(usable),
        *scan_findings(usable, result),
        *row_findings(result.table, usable),
    )
    return replace(result, table=with_row_flags(result.table, usable), checks=findings)
