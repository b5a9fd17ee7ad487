"""The older tools' methods and files from the window, and a test for each function in the docs."""

import re
from pathlib import Path

import pytest

import peakloom as pl
from peakloom.gui.shell.export_dialog import ExportDialog
from peakloom.gui.tabs.process.tab import ProcessTab
from peakloom.gui.tabs.start.tab import StartTab
from peakloom_example.study import make_example

HERE = Path(__file__).parent
OWN = "test_its_methods_are_chosen_and_its_files_written"
# The start of each row's function, and the start of the name of the test that does it.
TESTED_BY = {
    "Create a project": "test_a_dropped_folder_gives",
    "Open a project": "test_a_chosen_project_opens",
    "Import data files": "test_added_files_get",
    "Details of an import": "test_a_sample_shows_what_was_read",
    "Deconvolution": OWN,
    "Reference Data Manager": "test_a_marker_is_removed_added_and_placed",
    "Re-edit the reference": "test_a_correction_is_saved",
    "Retention time indexing": "test_real_methods_libraries_ladders",
    "Load and view a sample's peaks": "test_a_peak_is_selected",
    "Name and comment a peak": "test_a_peak_is_searched_and_named",
    "Normalise by an internal standard": "test_a_peak_becomes_the_internal_standard",
    "The standard's value": "test_the_internal_standard_is_scaled",
    "Search This Peak": "test_a_peak_is_searched_and_named",
    "Annotate all peaks": "test_names_are_cleared_and_all_annotated",
    "Save the peaks in a file": OWN,
    "First alignment": "test_landmarks_are_shown_chosen",
    "Save IS Data Set": OWN,
    "Second alignment": "test_landmarks_are_shown_chosen",
    "Alignment parameters": "test_real_methods_libraries_ladders",
    "Save Alignment Data": OWN,
    "Load Alignment Data": "test_results_are_switched",
    "Alignment panel": "test_the_map_is_coloured_by_a_base_peak",
    "Base Color Settings": "test_the_maps_range_is_typed",
    "Zoom; Area": "test_the_maps_range_is_typed",
    "Scrolling": "test_the_map_draws_the_samples_in_view",
    "Anchor a peak": "test_the_map_selects_anchors_and_compares",
    "New alignment": "test_peaks_leave_join_and_found_features",
    "Delete an alignment": "test_undo_works_from_any_tab",
    "Merge peaks": "test_a_merge_shows_its_conflicts_and_peaks_merge",
    "Undo Peak Merge": "test_undo_works_from_any_tab",
    "Merge alignments": "test_a_merge_shows_its_conflicts",
    "Import another tool's alignment": "test_an_alignment_is_imported",
    "Search and annotate alignments": "test_features_make_a_library_that_names",
    "Copy labels": "test_copied_rows_are_safe_to_paste",
    "Formatted text for a library": "test_features_make_a_library_that_names",
    "Standard Compound Library": "test_a_library_is_browsed",
    "Matching parameters": "test_matching_parameters_are_checked",
    "Load the runs": "test_a_chosen_folder_is_processed_by_workers",
    "TIC by scan or time": "test_the_axis_shows_scans_or_indices",
    "Each scan's spectrum": "test_pointing_shows_the_spectrum",
    "Raw data in 2D": "test_a_click_shows_the_spectrum_there_beside_the_map",
    "The parameter file": "test_met_cofeis_parameter_file",
    "The library": "test_real_methods_libraries_ladders",
    "Batch Run, Parallel Run": "test_a_chosen_folder_is_processed_by_workers",
    "Choose which files to align": "test_a_removed_sample_stays_out",
    "The Result folder": OWN,
    "Parameter Setup": OWN,
    "A group's ions": "test_ions_are_shown_plain_normalised",
    "Export a constructed spectrum": OWN,
    "The identification result": OWN,
    "Traced against binned ions": "test_ions_are_shown_plain_normalised",
    "One Align_ID across samples": "test_a_clicked_cell_shows",
    "RT_Original and RT_Corrected": "test_the_map_is_coloured_by_a_base_peak_on_either_time",
}


def test_each_function_in_the_docs_has_a_test():
    page = (HERE.parents[1] / "docs" / "older-tools.md").read_text("utf-8")
    functions = re.findall(r"^\| \d[^|]*\| ([^|]+) \|", page, re.MULTILINE)
    tests = "".join(path.read_text("utf-8") for path in HERE.rglob("test_*.py"))
    for function, (start, test) in zip(functions, TESTED_BY.items(), strict=True):
        assert function.startswith(start) and f"\ndef {test}" in tests, function


@pytest.mark.parametrize(
    ("tool", "setting", "value", "formats"),
    [
        (
            "fragmentalign",
            "smoothing_points",
            7,
            {"": "simulated_treated_1", "-peaks": "Num Peaks", "-standards": "simulated_control_1"},
        ),
        (
            "metcofei",
            "end_scan",
            1500,
            {"": "Align_ID", "iden": "Extracted Spectrum", "-spectrum": "M/Z"},
        ),
    ],
)
def test_its_methods_are_chosen_and_its_files_written(
    tmp_path, window, drop, settle, tool, setting, value, formats
):
    make_example(tmp_path, replicates=1, compounds=8)
    drop(*tmp_path.glob("runs/*_1.cdf"))
    window.tabs[StartTab].findings.methods_button.click()
    settle()
    tab = window.tabs[ProcessTab]
    for stage in ("aligner", "processor"):
        (page := tab.pages[stage]).choice.setCurrentText(tool)
    page.forms[page.chosen].fields[setting].setText(str(value))
    tab.process_button.click()
    settle()
    with pl.Project(window.state.document.value.project.path) as project:
        steps = {step.kind: step for step in project.result().steps}
    assert steps["aligner"].plugin == tool and steps["processor"].settings[setting] == value

    for ending, content in formats.items():
        name = ending if ending.isalpha() else tool + ending
        window.menu_actions["export"].trigger()
        settle()
        dialog = next(dialog for dialog in window.findChildren(ExportDialog) if dialog.isVisible())
        dialog.formats.setCurrentRow([form.plugin.name for form in dialog.forms].index(name))
        if sample := dialog.forms[dialog.formats.currentRow()].fields.get("sample"):
            sample.setText("simulated_control_1")
        dialog.target.setText(str(out := tmp_path / "exports" / name / "out"))
        dialog.export_button.click()
        settle()
        assert window.errors.isHidden(), window.errors.label.text()
        files = [path for path in out.parent.rglob("*") if path.is_file()]
        assert any(content.encode() in path.read_bytes() for path in files), name
