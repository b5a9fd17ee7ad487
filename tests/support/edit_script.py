"""A day's curation of the small example study, with every kind of edit that a project stores."""

import peakloom as pl
from peakloom.analysis.settings import SearchSettings
from peakloom.workflow.curation import ladder_changes, settings_changes, sheet_changes
from peakloom.workflow.curation.editing import edit, edit_together, redo, undo
from peakloom.workflow.edits import cell_commands, hand_commands, label_commands, row_commands
from peakloom.workflow.libraries import hit_changes
from peakloom.workflow.pipeline import reprocessing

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
        label_commands.Rename(a.number, "Näme", "AAAAAAAAAAAAAA-BBBBBBBBBB-N"),
        label_commands.Comment(a.number, "a comment"),
        label_commands.Accept(a.number, (FIRST,)),
        label_commands.MarkLandmark(c.number, False),
        cell_commands.Reintegrate(a.number, {FIRST: (apex - 1, apex + 0.5)}),
        row_commands.ChangeIon(a.number, float(a.spectrum.mz[a.spectrum.intensity.argsort()[-2]])),
        row_commands.SplitGroup(c.number, (SECOND,)),
        row_commands.MergeGroups(c.number, new, False),
        row_commands.NewGroup(FIRST, peak_of_b),
        cell_commands.AddPeak(b.number, FIRST, peak_of_b),
        cell_commands.RemovePeak(b.number, FIRST),
        cell_commands.MergePeaks(
            b.number, SECOND, int(table.cells.peak[rows[3], table.samples.index(SECOND)])
        ),
        cell_commands.MarkAbsent(c.number, FIRST),
        row_commands.DeleteGroup(d.number),
        hand_commands.Integrate(c.number, {FIRST: (c.rt_seconds - 3, c.rt_seconds + 3)}),
        hand_commands.Remeasure(c.number, float(c.spectrum.mz[c.spectrum.intensity.argsort()[-2]])),
        hand_commands.CutPeak(c.number, c.rt_seconds + 0.2),
    ]


def steps(folder, project, commands):
    """Each is one transaction."""
    library, ladder = folder / "library.msp", folder / "ladder.csv"
    ladder.write_text("RT (s),Carbon\n" + "".join(f"{55 * n - 350},{n}\n" for n in range(9, 20)))
    return [
        *(lambda command=command: edit(project, command) for command in commands),
        lambda: edit_together(project, [commands[1], commands[0]], "Two at once"),
        lambda: sheet_changes.edit_samples(project, {FIRST: {"amount": "2.5", "batch": "b"}}),
        lambda: ladder_changes.give_ladder_file(project, ladder, (None, None)),
        lambda: hit_changes.clear_hits(project),
        lambda: hit_changes.search_project(
            project, [library], SearchSettings(hits=2), pl.Monitor()
        ),
        lambda: settings_changes.use_as_internal_standard(project, commands[0].feature),
        lambda: undo(project),
        lambda: undo(project),
        lambda: redo(project),
    ]


def remake(project):
    """The edits that make new results."""
    reprocessing.align_by_landmarks(project)
    reprocessing.remove_samples(project, ["simulated_blank"])
