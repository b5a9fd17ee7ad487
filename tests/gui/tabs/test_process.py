from dataclasses import asdict

import pytest
from PyQt5.QtWidgets import QFileDialog

import peakloom as pl
from peakloom.gui.relevance import RULES
from peakloom.gui.tabs.process.tab import ProcessTab
from peakloom.gui.tabs.start.tab import StartTab
from peakloom.workflow import list_plugins
from peakloom.workflow.curation.sheet_changes import edit_samples
from peakloom.workflow.pipeline.recipes import recipe_of
from peakloom_example.study import make_example
from peakloom_plugins.aligners.metcofei import Settings as AlignerSettings
from peakloom_plugins.importers.metcofei.config import SETTING_OF_KEY
from peakloom_plugins.processors.metcofei.settings import Settings as ProcessorSettings


@pytest.fixture
def tab(study, window, settle, show):
    study.run(settings={"auto.window": 4})
    window.open_project(study.project)
    settle()
    return show(ProcessTab)


def field(tab, stage, name):
    page = tab.pages[stage]
    return page.forms[page.chosen].fields[name]


def test_the_forms_show_the_projects_choices_and_process_with_new_ones(tab, window, settle):
    assert field(tab, "aligner", "window").text() == "4"
    assert tab.pages["processor"].estimates.text().startswith("Estimated from 3 runs\nProcess: ")
    field(tab, "processor", "threshold").setText("200")
    field(tab, "statistics", "normalise").setText("total")
    tab.pages["reviser"].choice.setCurrentText("complete")
    tab.process_button.click()
    settle()
    assert tab.isVisible() and window.job_bar.label.text() == "1 feature in 3 samples."
    recipe = recipe_of(window.state.document.value.project.path)
    assert recipe.values["processor", "auto"] == {"threshold": 200}
    assert recipe.values["step", "statistics"]["normalise"] == ["total"]
    tab.defaults_button.click()
    assert (field(tab, "aligner", "window").text(), tab.pages["reviser"].chosen) == ("5", "none")


def test_a_wrong_value_is_named_and_brought_into_view(tab, window):
    field(tab, "aligner", "window").setText("2,5")
    tab.process_button.click()
    assert window.errors.label.text() == (
        "Window of the aligner auto: '2,5' is not a number (use a decimal point)."
    )
    assert field(tab, "aligner", "window").isVisible() and not tab.jobs.running


def test_what_was_typed_outlasts_a_run_that_fails(tab, window, settle):
    field(tab, "processor", "threshold").setText("60")
    tab.pages["aligner"].choice.setCurrentText("by-mass")
    tab.process_button.click()
    settle()
    assert "needs m/z values" in window.errors.label.text()
    assert field(tab, "processor", "threshold").text() == "60"


def test_a_preview_draws_one_runs_peaks_and_stores_nothing(tab, study, settle):
    before = study.project.read_bytes()
    field(tab, "processor", "threshold").setText("500")
    tab.preview.button.click()
    settle()
    assert tab.preview.axes[0].get_title("left") == "2 peaks in s1"
    assert list(tab.preview.axes[0].lines[1].get_xdata() * 60) == pytest.approx([20, 90])
    assert study.project.read_bytes() == before


def test_a_new_study_can_be_set_up_before_it_is_processed(study, window, drop, settle):
    drop(study.runs)
    window.tabs[StartTab].findings.methods_button.click()
    settle()
    tab = window.tabs[ProcessTab]
    assert tab.isVisible() and tab.caption.text().startswith("New study: 3 files")
    field(tab, "importer", "gain").setText("0.06")
    tab.preview.button.click()
    settle()
    assert tab.preview.axes[0].get_title("left") == "2 peaks in s1.toy"
    tab.process_button.click()
    settle()
    assert not tab.isVisible() and window.state.new_study.value is None
    assert len(window.state.document.value.result.study.peak_lists[0]) == 2


def test_real_methods_libraries_ladders_and_settings_files(
    tmp_path, window, settle, show, monkeypatch
):
    def choose(button, path):
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
        button.click()
        settle()

    make_example(tmp_path, replicates=1, compounds=6)
    project, saved = tmp_path / "study.peakloom", tmp_path / "saved.toml"
    pl.run(sorted(tmp_path.glob("runs/*_1.cdf")), project=project)
    window.open_project(project)
    settle()
    tab = show(ProcessTab)
    assert "Peak width (s): " in tab.pages["processor"].estimates.text()
    assert "Retention scatter (s): " in tab.pages["aligner"].estimates.text()
    for page in tab.pages.values():
        assert not any(form.changes() for form in page.forms.values())

    tab.pages["aligner"].choice.setCurrentText("fragmentalign")
    field(tab, "aligner", "ignore_mz").setText("73, 147")
    field(tab, "aligner", "max_ions").clear()
    chosen = tab.pages["aligner"].values()
    choose(tab.save_button, saved)
    tab.defaults_button.click()
    choose(tab.load_button, saved)
    assert tab.pages["aligner"].values() == chosen

    choose(tab.libraries.add_button, tmp_path / "library.msp")
    choose(tab.ladder.add_button, tmp_path / "runs" / "simulated_alkanes.cdf")
    tab.process_button.click()
    settle()
    assert any(f.name and f.ri for f in window.state.document.value.result.table.features)
    recipe = recipe_of(project)
    assert recipe.libraries == (tmp_path / "library.msp",)
    assert recipe.values["aligner", "fragmentalign"]["ignore_mz"] == [73, 147]


def test_met_cofeis_parameter_file_chooses_its_methods(tmp_path, window, drop, settle, monkeypatch):
    values = asdict(ProcessorSettings()) | asdict(AlignerSettings())
    values |= {"centroided": 1, "cutoff_mode": 0, "end_scan": 900, "window1_seconds": 7}
    config = tmp_path / "config_para.csv"
    config.write_text("".join(f"{key},{values[name]:g}\n" for key, name in SETTING_OF_KEY.items()))
    (tmp_path / "a.csv").write_text("rt_seconds,area\n10,5\n")
    drop(tmp_path)
    window.tabs[StartTab].findings.methods_button.click()
    settle()
    tab = window.tabs[ProcessTab]
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(config), ""))
    tab.load_button.click()
    settle()
    assert field(tab, "processor", "end_scan").text() == "900"
    assert field(tab, "aligner", "window1_seconds").text() == "7"


def test_forms_show_only_what_applies_to_the_study(tab, settle, user):
    def shown(stage):
        form = tab.pages[stage].forms[stage]
        return {name for name, field in form.fields.items() if field.isVisibleTo(form)}

    assert shown("ri") == {"spiked"} and tab.choices.stages.isRowHidden(0)
    assert shown("statistics").isdisjoint({"subtract_blanks", "control", "internal_standard"})
    user.choose(field(tab, "ri", "spiked"), "alkanes")
    assert "scale" in shown("ri") and "dead_time_seconds" not in shown("ri")
    field(tab, "statistics", "blank_ratio").setText("5")  # as a file of settings would
    assert "blank_ratio" in shown("statistics")
    tab.pages["search"].forms["search"].show_all.click()
    assert "cutoffs" in shown("search")
    tab.change(lambda path: edit_samples(path, {"s2": {"type": "blank"}}))
    settle()
    assert "subtract_blanks" in shown("statistics")


def test_each_rule_of_relevance_names_real_settings():
    known = {f"{p.kind}.{p.name}": {s.name for s in p.settings} for p in list_plugins()}
    for plugin, rules in RULES.items():
        assert set(" ".join(rules).split()) <= known[plugin]
