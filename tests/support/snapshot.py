"""All that a reader can see of a project, as plain values."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np

import peakloom as pl
from peakloom.workflow.curation.editing import go_back_to
from peakloom.workflow.results.project import result_with_history


def plain(value):
    """An array is summed up so that a changed, lost or moved number shows."""
    if dataclasses.is_dataclass(value):
        fields = (field.name for field in dataclasses.fields(value))
        return {
            name: x for name in fields if (x := plain(getattr(value, name))) not in (None, [], {})
        }
    if isinstance(value, np.ndarray):
        flat = np.nan_to_num(value.ravel().astype(float), nan=-7, posinf=-8)
        return f"{value.shape} {flat @ np.sqrt(np.arange(1, flat.size + 1)):.6g}"
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [plain(item) for item in value]
    if isinstance(value, float | np.floating):
        return f"{value:.6g}"
    return value if value is None or isinstance(value, int) else str(value)


def snapshot(path, number=None):
    with pl.Project(path) as project:
        number, result, history = result_with_history(project, number)
        return plain(
            {
                "number": number,
                "samples": project.samples(),
                "result": result,
                "normalised": project.statistics(number).area,
                "history": [(entry.summary, entry.edit.undone, entry.problem) for entry in history],
            }
        )


def recorded_views(path):
    """Every result, then the table after each step of undoing all edits, which this does."""
    with pl.Project(path) as project:
        infos = project.results()
        overviews = [project.overview(sample.name) for sample in project.samples()]
        count = len(result_with_history(project)[2])
    views = {"infos": plain(infos), "overviews": plain(overviews)}
    views["results"] = [snapshot(path, info.number) for info in infos]
    for kept in range(count, -1, -1):
        go_back_to(path, kept)
        seen = snapshot(path)
        result = seen.pop("result")
        views[f"after {kept} edits"] = seen | {k: result.get(k) for k in ("table", "hits")}
    return views
