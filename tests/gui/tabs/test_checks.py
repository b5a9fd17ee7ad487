import re
from pathlib import Path

import pytest
from support.checked_study import CheckedStudy, scans_of

from peakloom.gui.shell.checks_bar import CAUSES
from peakloom.gui.tabs.checks.tab import CLEAN, ChecksTab
from peakloom.gui.tabs.chromatograms.tab import ChromatogramsTab


@pytest.fixture
def checked(tmp_path):
    return CheckedStudy(tmp_path).write(c=scans_of(3, amount=0))


def test_a_finding_shows_after_processing_and_leads_to_its_sample(checked, window, settle, user):
    window.background.jobs.process(checked.project, inputs=checked.runs)
    settle()
    bar, tab = window.checks_bar, window.tabs[ChecksTab]
    assert bar.isVisible() and "1 finding" in bar.label.text()
    user.click(bar.show_button)
    assert tab.isVisible() and not bar.isVisible()
    assert user.column(tab.findings, "Check") == ["low-signal"]
    assert tab.findings.view.rowHeight(0) > 2 * tab.fontMetrics().height()  # room for the advice
    user.click(tab.show_button)
    assert window.tabs[ChromatogramsTab].isVisible() and window.state.selection.value.sample == "c"


def test_the_line_has_words_for_every_check():
    page = (Path(__file__).parents[3] / "docs" / "checks.md").read_text(encoding="utf-8")
    names = " ".join(re.findall(r"^\| (`[a-z`, -]+`) \|", page, re.MULTILINE))
    assert set(re.findall(r"`([a-z-]+)`", names)) - {"check"} == set(CAUSES)


def test_it_shows_on_opening_until_the_sheet_is_corrected(checked, window, settle, show):
    checked.check()
    window.open_project(checked.project)
    settle()
    assert window.checks_bar.isVisible()
    checked.check(samples=checked.sheet("sample,type\nc,blank\n"))
    window.reload_project()
    settle()
    assert not window.checks_bar.isVisible() and show(ChecksTab).advice.text() == CLEAN
