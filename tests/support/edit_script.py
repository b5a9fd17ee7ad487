"""A day's curation of the small example study, with every kind of edit that a project stores."""

import peakloom as pl
from peakloom.analysis.settings import SearchSettings
from peakloom.workflow import ladder_editing, libraries, remaking, remembering, sample_edits
from peakloom.workflow.curation import cells, groups, labels
from peakloom.workflow.curation.editing import edit, redo, undo

FIRST, SECOND = "simulated_control_1", "simulated_treated_1"


def process(folder, project, **options):
    inputs = {"samples": folder / "samples.csv", "libraries": folder / "library.msp"}
    return pl.run(folder / "runs", project=project, **inputs | options)


def table_edits(project):
    """For the first result, before any edit."""
    with pl.Project(project) as opened:
        table = opened.result().table
    column = table.samples.index(FIRST)
    found = table.cells.peak[:, [column, table.samples.index(SECOND)]] != pl.NO_PEAK
    rows = found.all(axis=1).nonzero()[0][:4].tolist()
    a, b, c, d = (table.features[row] for row in rows)
    peak_of_b, apex = (
        int(table.cells.peak[rows[1], column]),
        table.cells.rt_seconds[rows[0], column],
    )
    new = max(feature.number for feature in table.features) + 1
    return [
        labels.Rename(a.number, "Näme", "AAAAAAAAAAAAAA-BBBBBBBBBB-N"),
        labels.Comment(a.number, "a comment"),
        labels.Accept(a.number, (FIRST,)),
        labels.MarkStandard(c.number, False),
        cells.Reintegrate(a.number, {FIRST: (apex - 1, apex + 0.5)}),
        groups.ChangeIon(a.number, float(a.spectrum.mz[a.spectrum.intensity.argsort()[-2]])),
        groups.SplitGroup(c.number, (SECOND,)),
        groups.MergeGroups(c.number, new, False),
        groups.NewGroup(FIRST, peak_of_b),
        cells.AddPeak(b.number, FIRST, peak_of_b),
        cells.RemovePeak(b.number, FIRST),
        cells.MergePeaks(
            b.number, SECOND, int(table.cells.peak[rows[3], table.samples.index(SECOND)])
        ),
        cells.MarkAbsent(c.number, FIRST),
        groups.DeleteGroup(d.number),
    ]


def steps(folder, project, commands):
    """Each is one transaction."""
    library, ladder = folder / "library.msp", folder / "ladder.csv"
    ladder.write_text("RT (s),Carbon\n" + "".join(f"{55 * n - 350},{n}\n" for n in range(9, 20)))
    return [
        *(lambda command=command: edit(project, command) for command in commands),
        lambda: sample_edits.edit_samples(project, {FIRST: {"amount": "2.5", "batch": "b"}}),
        lambda: ladder_editing.give_ladder_file(project, ladder, (None, None)),
        lambda: libraries.clear_hits(project),
        lambda: libraries.search_project(project, [library], SearchSettings(hits=2), pl.Monitor()),
        lambda: remembering.use_as_standard(project, commands[0].feature),
        lambda: undo(project),
        lambda: undo(project),
        lambda: redo(project),
    ]


def remake(project):
    """The edits that make new results."""
    remaking.align_by_standards(project)
    remaking.remove_samples(project, ["simulated_blank"])
