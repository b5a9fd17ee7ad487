"""The report's page. All text passes through `escape`, and the page may load and run nothing."""

from __future__ import annotations

import base64
import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from html import escape
from importlib.metadata import version

import numpy as np

from peakloom import Context, Flag, Result, State
from peakloom_plugins.exporters import result_tables
from peakloom_plugins.exporters.report import plots
from peakloom_plugins.exporters.result_tables import Value
from peakloom_plugins.exporters.targets import tables as target_tables
from peakloom_plugins.exporters.targets.pictures import pictures as target_pictures

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
MOST_VOLCANOES = 6
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 1100px;
  margin: 2em auto; padding: 0 1em }
h2 { margin-top: 1.8em; border-bottom: 1px solid #ccc }
.figures, .plots { display: flex; flex-wrap: wrap; gap: 12px }
.figures div { flex: 1 1 130px; background: #f2f5f8; border-radius: 6px; padding: .6em .9em }
.figures b { display: block; font-size: 1.5em }
figure { margin: 0; flex: 0 1 calc(50% - 6px); min-width: 320px } figure.wide { flex-basis: 100% }
img { width: 100% } figcaption { color: #555; font-size: .9em }
.table { max-height: 34em; overflow: auto; border: 1px solid #ddd }
table { border-collapse: collapse; font-size: .88em; width: 100% }
th { position: sticky; top: 0; background: #f2f5f8; text-align: left }
th, td { padding: .25em .6em; border-bottom: 1px solid #eee } td { white-space: nowrap }
.checks { border-left: 5px solid #e69f00 } .checks td:last-child { white-space: normal }
.checks td { vertical-align: top; background: #fdf6e6 }
.number { text-align: right; font-variant-numeric: tabular-nums }
@media print { .table { max-height: none } }
"""


def render(result: Result, title: str, context: Context) -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of empty rows, and of letters that the plots' font lacks
        figures, pictures = _figures(result), []
        for done, picture in enumerate(_pictures(result)):
            context.progress(done, done + 2)
            pictures.append(picture)
    notes = [*result.notes, *(result.statistics.steps if result.statistics else ())]
    parts = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        f"<title>{escape(title)}</title>",
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        f'<meta name="viewport" content="width=device-width"><style>{STYLE}</style></head><body>',
        f"<h1>{escape(title)}</h1><p>Made by Peakloom {escape(version('peakloom'))}.</p>",
        '<div class="figures">',
        *(f"<div><b>{value}</b>{label}</div>" for label, value in figures.items()),
        f"</div><ul>{''.join(f'<li>{escape(note)}</li>' for note in notes)}</ul>",
        f"<h2>Checks</h2>{_checks(result)}",
        f'<h2>Plots</h2><div class="plots">{"".join(pictures)}</div>',
        *_targets(result, context),
        f"<h2>Features</h2>{_table(result_tables.statistics_rows(result))}",
        f"<h2>Samples</h2>{_table(result_tables.sample_rows(result))}",
        f"<h2>Settings</h2>{_table(result_tables.setting_rows(result))}",
        "</body></html>",
    ]
    return "\n".join(parts)


def _checks(result: Result) -> str:
    if not result.checks:
        return "<p>The checks found nothing to doubt.</p>"
    rows = [(f.sample or "(whole study)", f.check, f.message) for f in result.checks]
    return f'<div class="checks">{_table([("sample", "check", "message"), *rows])}</div>'


def _targets(result: Result, context: Context) -> Iterator[str]:
    if not result.targets:
        return
    yield f"<h2>Targets</h2>{_table(target_tables.noted_list_rows(result))}"
    for name, rows in target_tables.tables_of(result).items():
        yield f"<h3>{name.title()}</h3>{_table(rows(result))}"
    yield "<h3>Peaks</h3><p>Each is drawn to its own height. Orange ones are flagged.</p>"
    for one, png in target_pictures(result, context):
        address = "data:image/png;base64," + base64.b64encode(png).decode()
        yield _figure(address, " ".join([f"{one.target.name}.", *one.notes]), "wide")


def _figures(result: Result) -> dict[str, str]:
    features, states = result.table.features, result.table.cells.state
    figures = {
        "samples": str(len(result.table.samples)),
        "features": str(len(features)),
        "named": str(sum(bool(feature.name) for feature in features)),
        "flagged as bleed or blank": str(
            sum(bool({Flag.BLEED, Flag.BLANK} & {*f.flags}) for f in features)
        ),
    }
    for state in (State.BACKFILLED, State.ABSENT, State.MISSING):
        if (states == state).any():
            figures[f"of cells {state.name.lower()}"] = f"{(states == state).mean():.1%}"
    if found := result.statistics:
        for label, cv in {"QC samples": [found.qc_cv], "groups": list(found.cv.values())}.items():
            if np.isfinite(cv).any():
                figures[f"median CV in {label}"] = f"{np.nanmedian(cv):.1%}"
    return figures


def _pictures(result: Result) -> Iterator[str]:
    groups, found = plots.Groups(result.study.samples), result.statistics
    if any(result.study.has_signal):
        picture = plots.picture(
            partial(plots.draw_chromatograms, result=result, groups=groups), wide=True
        )
        yield _figure(picture, f"Chromatograms of up to {plots.MOST_TRACES} samples.", "wide")
    if found and found.components:
        picture = plots.picture(
            partial(plots.draw_components, components=found.components, groups=groups)
        )
        yield _figure(
            picture, "Principal components of the scaled log areas, without blanks and bleed."
        )
    if found and np.isfinite([found.qc_cv, *found.cv.values()]).any():
        picture = plots.picture(partial(plots.draw_variation, statistics=found, groups=groups))
        yield _figure(picture, "Variation of the areas within each group.")
    for contrast in found.contrasts[:MOST_VOLCANOES] if found else ():
        if np.isfinite(contrast.p).any():
            count = (contrast.q < plots.SIGNIFICANT_Q).sum()
            caption = f"{contrast.group} against {contrast.control}: {count} features, in orange, "
            caption += f"differ at q < {plots.SIGNIFICANT_Q}."
            yield _figure(
                plots.picture(partial(plots.draw_volcano, contrast=contrast, result=result)),
                caption,
            )
    if any(len(warp.observed_seconds) for warp in result.alignment.warps):
        picture = plots.picture(partial(plots.draw_warps, result=result, groups=groups))
        yield _figure(picture, "Each sample's retention drift.")
    if result.calibrations:
        caption = f"The ladder, on the {result.calibrations[0].scale} scale."
        yield _figure(plots.picture(partial(plots.draw_ladders, result=result)), caption)


def _figure(picture: str, caption: str, style: str = "") -> str:
    caption = escape(caption)
    image = f'<img src="{picture}" alt="{caption}">'
    return f'<figure class="{style}">{image}<figcaption>{caption}</figcaption></figure>'


def _table(rows: Iterable[Sequence[Value]]) -> str:
    """Columns that are empty throughout are left out."""
    headings, *body = rows
    lines = []
    shown = [n for n in range(len(headings)) if any(_text(row[n]) for row in body)]
    numeric = {n for n in shown if not any(isinstance(row[n], str) for row in body)}
    for tag, row in [("th", headings), *(("td", row) for row in body)]:
        cells = (
            f"<{tag}{' class=number' * (n in numeric)}>{escape(_text(row[n]))}</{tag}>"
            for n in shown
        )
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return f'<div class="table"><table>{"".join(lines)}</table></div>'


def _text(value: Value) -> str:
    if isinstance(value, float):
        if math.isinf(value):
            return "∞"
        text = f"{round(value, 1):g}" if abs(value) >= 100 else f"{value:.3g}"
        text = f"{value:.5g}" if 0.99 < value < 1 else text  # or an r² would read as 1
        return "" if math.isnan(value) else text
    return "" if value is None else str(value)
