import shutil
from dataclasses import replace

import numpy as np
import pytest
from PyQt5.QtWidgets import QLabel
from support.listed_study import COMPOUNDS
from support.massbank_release import release, served

from peakloom import InputError, LibraryEntry, Spectrum
from peakloom.gui.library_actions import MassBankQuestion
from peakloom.gui.tabs.alignment.tab import AlignmentTab
from peakloom.gui.tabs.library.search_form import MoreSettings
from peakloom.gui.tabs.library.tab import LibraryTab
from peakloom.gui.tabs.peaks.tab import PeaksTab
from peakloom.gui.widgets.question import Question
from peakloom.workflow.curation.settings_changes import remembered_choices
from peakloom.workflow.libraries.browsing import open_library
from peakloom.workflow.libraries.collection import own_libraries
from peakloom.workflow.libraries.writing import add_entry, write_library

ENTRY = LibraryEntry(name="β-thing\nNum Peaks: 9", spectrum=Spectrum([50, 60.5], [1, 2]))


def test_a_library_is_browsed_filtered_and_exported(project, example, show, user, answer, tmp_path):
    tab = show(LibraryTab)
    assert tab.library.currentText() == "Matches kept in the project"
    answer(example / "library.msp")
    user.click(tab.open_button)
    whole = open_library(example / "library.msp").entries
    assert user.column(tab.entries, "Name") == [entry.name for entry in whole]
    user.type(tab.entries.filter, f"{whole[2].name} {whole[2].ri:.1f}")
    user.click_row(tab.entries, 0)
    assert tab.panel.axes[0].get_title("left") == f"Below: {whole[2].name}"
    answer(tmp_path / "part")
    user.click(tab.export_button)
    (entry,) = open_library(tmp_path / "part.msp").entries
    assert (entry.name, entry.ri) == (whole[2].name, whole[2].ri)
    user.click(tab.close_button)
    assert tab.library.count() == 1


def test_features_make_a_library_that_names_the_project(
    project, window, show, user, answer, tmp_path
):
    tab, features = show(LibraryTab), window.state.document.value.result.table.features
    added = features[window.state.selection.value.feature]
    answer(tmp_path / "mine.msp")
    user.click(tab.add_button)
    assert user.column(tab.entries, "Name") == [added.name]
    tab.form.min_score.setValue(0.9)
    user.click(tab.search_button)
    features = window.state.document.value.result.table.features
    assert [(f.number, f.name) for f in features if f.name] == [(added.number, added.name)]
    assert remembered_choices(project).search.min_score == 0.9


def test_names_are_cleared_and_all_annotated_again(project, example, window, show, user, answer):
    def names():
        user.settle()
        return [feature.name for feature in window.state.document.value.result.table.features]

    first, actions = names(), show(AlignmentTab).table_actions.named
    actions["Clear the Library's Names"].trigger()
    assert any(first) and not any(names())
    window.tabs[AlignmentTab].undoing.undo.trigger()
    assert names() == first
    window.tabs[AlignmentTab].undoing.redo.trigger()
    assert not any(names())
    answer(example / "library.msp")
    actions["Annotate All"].trigger()
    assert names() == first
    answer(example / "it is not asked for again")
    actions["Annotate All"].trigger()
    assert names() == first and window.errors.isHidden()


def test_matching_parameters_are_checked_and_used(project, window, show, user):
    tab = show(LibraryTab)
    user.choose(tab.form.score, "Score: fragmentalign")
    user.click(tab.form.more_button)
    dialog = tab.findChild(MoreSettings)
    dialog.form.fields["weights"].setText("1, 1")
    dialog.accept()
    assert "three numbers" in dialog.remark.text() and dialog.isVisible()
    dialog.form.fields["weights"].setText("1, 1, 0")
    dialog.form.fields["min_ions"].setText("500")
    dialog.accept()
    user.click(tab.search_button)
    assert remembered_choices(project).search.weights == (1, 1, 0)
    assert not any(feature.name for feature in window.state.document.value.result.table.features)


def test_adding_keeps_the_files_bytes_or_refuses(example, tmp_path):
    path = shutil.copyfile(example / "library.msp", tmp_path / "library.msp")
    earlier = path.read_bytes().rstrip()
    path.write_bytes(earlier)
    assert add_entry(path, ENTRY).entries[-1].name == "β-thing Num Peaks: 9"
    assert path.read_bytes().startswith(earlier)
    for encoding in ("utf-16", "latin-1"):
        path.write_bytes(earlier := "Name: é\nNum Peaks: 1\n50 1\n".encode(encoding))
        with pytest.raises(InputError, match="not plain MSP"):
            add_entry(path, ENTRY)
        assert path.read_bytes() == earlier


@pytest.mark.parametrize("name", ["osaka.msp", "riken.msp"])
def test_a_real_library_survives_an_export(shared, tmp_path, name):
    entries = open_library(shared / "data" / "libraries" / name).entries
    write_library(tmp_path / name, entries)
    for before, after in zip(entries, open_library(tmp_path / name).entries, strict=True):
        for field in ("name", "inchikey", "formula", "cas", "ri", "rt_seconds"):
            assert getattr(after, field) == pytest.approx(getattr(before, field), abs=0.006)
        np.testing.assert_allclose(after.spectrum.intensity, before.spectrum.intensity, 1e-6)
        assert before.attributes.keys() <= after.attributes.keys()


def test_the_entry_that_matched_is_mirrored(listed, window, show, user, answer):
    namesakes = [
        replace(c, name=COMPOUNDS[0].name) for c in (COMPOUNDS[1], COMPOUNDS[0], COMPOUNDS[2])
    ]
    listed.run(listed.usual_peaks(compounds=COMPOUNDS[:1]), libraries=listed.library(namesakes))
    window.open_project(listed.project)
    tab = show(LibraryTab)
    answer(listed.folder / "library.msp")
    user.click(tab.open_button)
    assert tab.entries.record == 1


def test_libraries_are_kept_and_removed_with_no_project_open(listed, show, user, answer):
    tab = show(LibraryTab)
    answer(listed.library())
    user.click(tab.keep_button)
    assert tab.library.currentText() == "library (mine)"
    assert user.column(tab.entries, "Name") == [compound.name for compound in COMPOUNDS]
    user.click(tab.close_button)
    tab.findChild(Question).accept()
    user.settle()
    assert tab.library.count() == 1 and not own_libraries()


def test_a_table_without_names_offers_massbank(listed, window, show, user, qtbot, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    listed.run(listed.usual_peaks())
    window.open_project(listed.project)
    tab = show(AlignmentTab)
    with served(release()) as (url, asked):
        user.click(tab.names_button)
        dialog = tab.findChild(MassBankQuestion)
        assert any(
            "forbids commercial use" in label.text() for label in dialog.findChildren(QLabel)
        )
        dialog.address.setText(url)
        assert not asked
        dialog.accept()
        qtbot.waitUntil(tab.names_button.isHidden, timeout=120_000)
        user.settle()  # the table is shown just before the job ends
    facts = {fact.heading: fact for fact in tab.model.facts}
    assert facts["Name"].text(0) == COMPOUNDS[0].name and float(facts["Probability"].text(0)) > 0.5
    tab.edits.named["Mark as Unknown"].trigger()
    user.settle()
    assert [f.name for f in window.state.document.value.result.table.features].count(None) == 1


def test_ms_searchs_results_are_read_and_shown(listed, window, show, user, answer):
    listed.run(listed.usual_peaks(compounds=COMPOUNDS[:1]))
    window.open_project(listed.project)
    hit = "Hit 1 : <<{}>>;<<{}>>; MF: {}; RMF: 950; Prob: 90; CAS:0; Mw: 1; Lib: <<x>>; Id: 1.\n"
    text = "Unknown: 1\n" + hit.format("<b>Furan", "C4H4O", 950) + hit.format("Other", "CH4", 500)
    (path := listed.folder / "SRCRESLT.TXT").write_text(text)
    answer(path)
    user.click(show(LibraryTab).hits_button)
    peaks = show(PeaksTab)
    assert peaks.name.text() == "<b>Furan" and user.column(peaks.hits, "Match") == ["950", "500"]
    assert window.errors.isHidden()
