from peakloom.gui.shell.export_dialog import ExportDialog
from peakloom.gui.shell.export_jobs import JOBS
from peakloom.workflow import PluginInfo, list_plugins


def test_jobs_are_in_plain_words_with_excel_first_and_others_exporters_too(listed, window, settle):
    listed.run(listed.usual_peaks())
    window.open_project(listed.project)
    settle()
    ours = [info for info in list_plugins() if info.kind == "exporter"]
    assert {info.name for info in ours} <= JOBS.keys()
    other = PluginInfo(kind="exporter", name="lims", origin="theirs", summary="Send to our LIMS")
    document = window.state.document.value
    dialog = ExportDialog(window, window.background.jobs, document, [other, *ours])

    def offered():
        rows = range(dialog.formats.count())
        return [dialog.formats.item(n).text() for n in rows if not dialog.formats.isRowHidden(n)]

    assert (offered()[0], offered()[-1]) == ("Save the table for Excel", "Send to our LIMS")
    dialog.older.click()
    assert len(offered()) == 1 + sum(not JOBS[info.name].needs_targets for info in ours)

    target = listed.project.with_suffix(".xlsx")
    assert dialog.target.text() == str(target)
    target.write_text("notes that have come since")
    dialog.export_button.click()
    settle()
    assert target.read_text().startswith("notes") and window.errors.isVisible()
    dialog = ExportDialog(window, window.background.jobs, document, ours)
    assert dialog.export_button.text() == "Replace"
    dialog.export_button.click()
    settle()
    assert target.read_bytes().startswith(b"PK")
