"""Record a small project of today's format, which every later version must open whole.

Run `python -m support.record_format FOLDER` once for each new format. A project remembers where
its files were, so choose a new FOLDER whose path says nothing.
"""

import gzip
import json
import sys
from functools import partial
from pathlib import Path

import peakloom as pl
from peakloom.store import results
from peakloom.store.migrations import current_format
from peakloom.workflow.curation.editing import edit, switch_result, undo
from peakloom.workflow.edits.label_commands import Comment
from peakloom.workflow.pipeline import reprocessing
from peakloom_example import study
from support import edit_script
from support.raw_writers import masshunter, scans_in
from support.snapshot import recorded_views

RECORDS = Path(__file__).parents[1] / "compatibility"
MATRIX = "listed:rt_seconds,listed:area,more:rt_seconds,more:area\n200,5,201,6\n"
FULL, SELECTED = (1, 1), (1, 2)


def add_selected_ions(path, mz):
    """Make the run a MassHunter folder that also follows one ion between its scans."""
    scans = []
    for seconds, masses, readings in scans_in(pl.inspect(path).reading.run):
        own = sum(x for mass, x in zip(masses, readings, strict=True) if round(mass) == round(mz))
        scans += [(seconds, masses, readings), (seconds + 0.25, [mz], [own + 1])]
    masshunter(path.with_suffix(".D"), scans, [FULL, SELECTED] * (len(scans) // 2))
    path.unlink()


def edit_targets(project, target_list):
    pl.set_targets(project, target_list, settings={"targets.curve": "linear"})
    with pl.Project(project) as opened:
        first = opened.targets()[0]
    pl.exclude_standard(project, first.name, "simulated_standard_40")
    span = first.rt_seconds - 4, first.rt_seconds + 5
    pl.integrate_target(project, first.name, edit_script.FIRST, span)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    project = folder / f"format{current_format()}.peakloom"
    study.Instrument = partial(study.Instrument, scan_seconds=0.5, threshold=300, bleed=200)
    results.PIECE_BYTES = 2000  # so that a small table's cells are in pieces too
    study.make_example(folder, replicates=1, compounds=9, targets=True)
    followed = pl.inspect(folder / "targets.csv").reading.targets[0].quant_mz
    add_selected_ions(folder / "runs" / "simulated_check.cdf", followed)
    (listed := folder / "listed.csv").write_text("rt_seconds,area\n200,5000\n300,7000\n")
    pl.run(folder / "runs" / "simulated_blank.cdf", project=project)
    edit_script.process(folder, project)
    for step in edit_script.steps(folder, project, edit_script.table_edits(project)):
        step()
    edit_targets(project, folder / "targets.csv")
    pl.delete_results(project, [1])
    edit_script.remake(project)
    last = pl.run(listed, project=project, settings={"statistics.normalise": "total"}).result
    (matrix := folder / "matrix.csv").write_text(MATRIX)
    reprocessing.import_alignment(project, matrix, replace=True)
    switch_result(project, last)
    edit(project, Comment(1, "undone"))
    undo(project)
    with (RECORDS / project.name).open("xb") as fixture:  # never over an earlier one
        fixture.write(project.read_bytes())
    views = json.dumps(recorded_views(project)).encode()
    (RECORDS / f"{project.stem}.json.gz").write_bytes(gzip.compress(views, mtime=0))
