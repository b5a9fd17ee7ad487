import threading
from importlib.metadata import EntryPoint

import pytest
from support.toy_plugins import ToyProcessor
from support.toy_study import install_toys

import peakloom as pl
from peakloom.gui.preferences import recent_projects
from peakloom.gui.shell.quit_question import QuitQuestion
from peakloom.gui.tabs.alignment.tab import AlignmentTab
from peakloom.gui.tabs.process.tab import ProcessTab
from peakloom.gui.tabs.samples.tab import SamplesTab
from peakloom.gui.tabs.start.tab import StartTab
from peakloom.gui.window import MainWindow
from peakloom.workflow.curation.sheet_changes import edit_samples
from peakloom.workflow.pipeline.unfinished import run_resumably, unfinished_of


@pytest.fixture
def asked(study, monkeypatch):
    """Options of `run`, with the runs relative to a folder that is later left."""
    install_toys(monkeypatch, EntryPoint("readers", "peakloom_plugins.importers", "peakloom"))
    monkeypatch.chdir(study.folder)
    (library := study.folder / "library.msp").write_text("Name: a\nNum Peaks: 1\n73 999\n")
    return {
        "inputs": [f"runs/{name}.toy" for name in ("s1", "s2", "s10")],
        "samples": study.sheet(*({"name": name, "group": "listed"} for name in ("s1", "s2"))),
        "libraries": [library],
        "reviser": "complete",
        "settings": {"processor.auto.threshold": 450, "step.search.hits": 2},
    }


@pytest.fixture
def stopped(study, asked, recorder):
    """A project whose processing was cancelled after the first of its three runs."""
    recorder.cancelled = lambda: ("Finding peaks", 1, 3) in recorder.steps
    with pytest.raises(pl.Cancelled):
        run_resumably(study.project, jobs=1, monitor=recorder, **asked)
    return study.project


def quit_during_the_first_run(project, options, qtbot, monkeypatch):
    find_peaks, begun, go_on = ToyProcessor.find_peaks, threading.Event(), threading.Event()

    def held_up(*arguments):
        begun.set()
        return go_on.wait(60) and find_peaks(*arguments)

    monkeypatch.setattr(ToyProcessor, "find_peaks", held_up)
    first = MainWindow()
    qtbot.addWidget(first)
    first.show()
    first.background.jobs.process(project, **options)
    qtbot.waitUntil(begun.is_set, timeout=60_000)
    assert recent_projects() == [project]
    assert not first.close()
    first.findChild(QuitQuestion).stay_button.click()
    assert first.isVisible() and first.job_bar.cancel_button.isEnabled()
    first.close()
    next(q for q in first.findChildren(QuitQuestion) if q.isVisible()).quit_button.click()
    go_on.set()
    qtbot.waitUntil(first.isHidden, timeout=60_000)


def assert_all_was_remembered(window, study):
    document = window.state.document.value
    steps = {(step.kind, step.plugin): step.settings for step in document.result.steps}
    assert document.result.table.samples == ("s1", "s2", "s10")
    assert document.libraries == (study.folder / "library.msp",)
    assert steps["processor", "auto"]["threshold"] == 450 and ("reviser", "complete") in steps
    assert steps["step", "search"]["hits"] == 2 and document.samples[1].group == "listed"
    assert window.resume_bar.isHidden() and unfinished_of(study.project) is None


def test_closing_asks_and_the_project_resumes_with_all_that_was_asked(
    asked, study, window, settle, user, qtbot, monkeypatch
):
    quit_during_the_first_run(study.project, asked, qtbot, monkeypatch)
    monkeypatch.chdir(study.runs)
    window.tabs[StartTab].list_recent()
    edit_samples(study.project, {"s1": {"group": "typed since"}})
    recent = window.tabs[StartTab].recent
    recent.itemActivated.emit(recent.item(0))
    settle()
    assert window.resume_bar.label.text().endswith("Still to read: s2.toy, s10.toy.")
    user.click(window.resume_bar.resume_button)
    assert_all_was_remembered(window, study)
    assert window.state.document.value.samples[0].group == "typed since"
    assert window.tabs[AlignmentTab].isVisible()


def test_the_process_tab_resumes_too(stopped, study, window, settle, show, user):
    show(ProcessTab)
    window.open_project(stopped)
    settle()
    user.click(show(ProcessTab).process_button)
    assert_all_was_remembered(window, study)


def test_a_lost_run_is_named_and_the_rest_can_be_given_up(stopped, study, window, settle, user):
    (study.runs / "s10.toy").unlink()
    window.show_tab(SamplesTab)
    window.open_project(stopped)
    settle()
    user.click(window.resume_bar.resume_button)
    assert "s10.toy" in window.errors.label.text() and window.resume_bar.isVisible()
    user.click(window.resume_bar.give_up_button)
    assert window.resume_bar.isHidden()
    with pl.Project(stopped) as project:
        assert [sample.name for sample in project.samples()] == ["s1"]


def test_a_refused_first_run_leaves_no_project_and_nothing_recent(study, window, settle):
    window.background.jobs.process(study.project, inputs=study.runs, aligner="absent")
    settle()
    assert "absent" in window.errors.label.text()
    assert not study.project.exists() and recent_projects() == []
