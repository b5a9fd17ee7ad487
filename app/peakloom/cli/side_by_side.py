"""What `results` and `compare` print and write."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

from peakloom.extensions.plugin_list import changed_settings
from peakloom.model import UsageError
from peakloom.workflow import ComparedRow, Comparison, PluginInfo, Project
from peakloom.workflow.results.comparison import AREAS_DIFFER

Record = dict[str, Any]

ROWS_SHOWN = 5
CELL_COUNTS = {
    "same_peak": "the same peak",
    "neither": "empty in both",
    "other_peak": "another peak",
    "only_first": "only in {first}",
    "only_second": "only in {second}",
}


def result_records(project: Project, plugins: Sequence[PluginInfo]) -> list[Record]:
    records = []
    for info in project.results():
        table = project.result(info.number).table
        steps = [asdict(step) | {"changed": changed_settings(step, plugins)} for step in info.steps]
        records.append(
            {
                "number": info.number,
                "created": info.created.isoformat(),
                "current": info.current,
                "features": len(table.features),
                "samples": len(table.samples),
                "steps": steps,
            }
        )
    return records


def result_lines(records: Sequence[Record]) -> Iterator[str]:
    for record in records:
        yield (
            f"Result {record['number']}{' (current)' if record['current'] else ''}: "
            f"{record['features']} features in {record['samples']} samples, {record['created']}"
        )
        yield "  " + ", ".join(dict.fromkeys(f"{s['kind']} {s['plugin']}" for s in record["steps"]))
        yield from dict.fromkeys(
            f"  {step['plugin']}.{name}={_setting_text(value)}"
            for step in record["steps"]
            for name, value in step["changed"].items()
        )


def _setting_text(value: object) -> str:
    """As `--set` takes it."""
    if isinstance(value, list):
        return ",".join(map(str, value))
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def comparisons_of(project: Project, numbers: Sequence[int]) -> list[Comparison]:
    """The first result against each other one. Where no others are named, they are all the rest."""
    stored = [info.number for info in project.results()]
    if len(stored) < 2:
        raise UsageError(
            f"{project.path} has {'one' if stored else 'no'} result, and a comparison needs two. "
            "Run it with another method or setting."
        )
    first, *others = dict.fromkeys(numbers or stored)
    if len(numbers) > 1 and not others:
        raise UsageError(f"Result {first} cannot be compared with itself.")
    return [project.compare(first, n) for n in others or stored if n != first]


def comparison_record(comparisons: Sequence[Comparison]) -> Record:
    in_all = set.intersection(*({r.first for r in c.rows if r.shared} for c in comparisons))
    return {"rows_in_all": len(in_all), "comparisons": list(map(_pair_record, comparisons))}


def _pair_record(comparison: Comparison) -> Record:
    shared = [row for row in comparison.rows if row.shared]
    return asdict(comparison) | {
        "row_counts": {
            "shared": len(shared),
            "only_first": sum(row.second is None for row in comparison.rows),
            "only_second": sum(row.first is None for row in comparison.rows),
        },
        "cell_counts": {
            name: sum(getattr(row, name) for row in shared) for name in (*CELL_COUNTS, "other_area")
        },
    }


def comparison_lines(comparisons: Sequence[Comparison]) -> Iterator[str]:
    record = comparison_record(comparisons)
    for comparison, pair in zip(comparisons, record["comparisons"], strict=True):
        yield ""
        yield from _summary_lines(comparison, pair["row_counts"], pair["cell_counts"])
        yield from _disagreement_lines(comparison)
    if len(comparisons) > 1:
        yield f"\nRows in all {len(comparisons) + 1} results: {record['rows_in_all']}"


def _summary_lines(
    pair: Comparison, rows: Mapping[str, int], cells: Mapping[str, int]
) -> Iterator[str]:
    yield (
        f"Results {pair.first} and {pair.second} in {len(pair.samples)} samples, matched by "
        + ("their peaks" if pair.by_peaks else "time and spectrum")
    )
    yield (
        f"  Rows: {rows['shared']} shared, {rows['only_first']} only in {pair.first}, "
        f"{rows['only_second']} only in {pair.second}"
    )
    if total := rows["shared"] * len(pair.samples):
        agreeing = (cells["same_peak"] + cells["neither"]) / total
        yield f"  Cells of shared rows: {agreeing:.1%} agree ({_counts(pair, cells, CELL_COUNTS)})"
    if pair.area_difference_median is not None:
        yield (
            f"  Areas, on each row's own scale: half within {pair.area_difference_median:.1%}, "
            f"nine in ten within {pair.area_difference_p90:.1%}"
        )


def _counts(pair: Comparison, counts: Mapping[str, int], wording: Mapping[str, str]) -> str:
    return ", ".join(
        f"{words.format(first=pair.first, second=pair.second)}: {counts[name]}"
        for name, words in wording.items()
        if counts[name]
    )


def _disagreement_lines(pair: Comparison) -> Iterator[str]:
    wording = {name: CELL_COUNTS[name] for name in ("other_peak", "only_first", "only_second")}
    wording["other_area"] = f"area more than {AREAS_DIFFER:.0%} apart"
    differing = [row for row in pair.rows if row.shared and row.disagreements]
    if differing:
        yield "  Shared rows that differ in most samples:"
    for row in sorted(differing, key=lambda row: -row.disagreements)[:ROWS_SHOWN]:
        counts = _counts(pair, vars(row), wording)
        yield f"    features {row.first} and {row.second} {_place(row)} ({counts})"
    for number, other in ((pair.first, "second"), (pair.second, "first")):
        alone = [row for row in pair.rows if getattr(row, other) is None]
        alone.sort(key=lambda row: (-(row.median_area or 0), -row.disagreements))
        if alone:
            yield f"  Largest rows only in {number}:"
        for row in alone[:ROWS_SHOWN]:
            area = f", median area {row.median_area:.3g}" if row.median_area else ""
            found = f"in {row.disagreements} of {len(pair.samples)} samples{area}"
            yield f"    feature {row.first or row.second} {_place(row)} ({found})"


def _place(row: ComparedRow) -> str:
    return f"at {row.rt_seconds:.1f} s" + (f", {row.name}" if row.name else "")


def comparison_csv(comparisons: Sequence[Comparison]) -> str:
    """Every row. It holds numbers only, so a spreadsheet can take nothing for a formula."""
    names = [field.name for field in fields(ComparedRow) if field.name != "name"]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(
        ["first_result", "second_result", "first_feature", "second_feature", *names[2:]]
    )
    for pair in comparisons:
        for row in pair.rows:
            values = (getattr(row, name) for name in names)
            writer.writerow([pair.first, pair.second, *(v and f"{v:.7g}" for v in values)])
    return text.getvalue()
