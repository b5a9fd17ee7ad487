"""A line above every tab, while the study has findings that the user has not looked at."""

from __future__ import annotations

from peakloom.gui.shell.notice_bar import ORANGE, NoticeBar
from peakloom.gui.state import ViewState
from peakloom.gui.wording import counted
from peakloom.name_lists import listed

CAUSES = {
    "time-span": "runs of different lengths",
    "mass-range": "different mass ranges",
    "scan-rate": "different scan rates",
    "ion-groups": "different selected ions",
    "mass-accuracy": "accurate masses among unit ones",
    "mass-calibration": "masses that are off",
    "retention": "shifted retention times",
    "peak-width": "peaks of unusual width",
    "gap": "a gap in the scans",
    "few-points": "too few scans across peaks",
    "rounded-times": "coarsely rounded times",
    "interleaved": "selected ions between full scans",
    "zigzag": "a signal that alternates from scan to scan",
    "few-scans": "a run with hardly any scans",
    "no-times": "a run without times",
    "duplicate": "the same run twice",
    "low-signal": "a sample with little signal",
    "few-shared": "a sample unlike the others",
    "full-blank": "a blank that looks like a sample",
    "no-features": "no compounds found",
    "unexplained-peak": "a large peak that the table lacks",
    "partial-list": "a peak list that lacks large peaks",
    "saturated": "a saturated detector",
    "labelled": "isotope patterns that differ",
    "varying-spectrum": "spectra that differ between samples",
    "unsure-baseline": "areas that hang on their baseline",
    "target": "a doubt about a target",
    "unchecked": "raw signal that was not examined",
}


class ChecksBar(NoticeBar):
    def __init__(self, state: ViewState) -> None:
        super().__init__(ORANGE)
        self._state = state
        self._told: set[object] = set()
        self.show_button = self.add_button("Show Checks", self.hide)
        self.add_button("Dismiss", self.hide)
        state.document.watch(self._follow)

    def _follow(self) -> None:
        """An edit brings the line back only if it brings a new finding."""
        document = self._state.document.value
        if not (document and document.result and (findings := document.result.checks)):
            self._told = set()
            self.hide()
            return
        causes = (CAUSES.get(f.check, f.check.replace("-", " ")) for f in findings)
        kinds = listed(list(dict.fromkeys(causes)))
        if len(findings) == 1:
            cause = findings[0].message.partition(". ")[0].removesuffix(".")
            kinds = f"{findings[0].sample}: {cause}" if findings[0].sample else cause
        self.label.setText(
            f"Read {counted(len(findings), 'finding')} before you use this table: {kinds}."
        )
        present: set[object] = {
            (document.project.path, document.number, f.sample, f.check) for f in findings
        }
        if present - self._told:
            self.show()
        self._told = present
