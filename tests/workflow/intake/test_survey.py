from peakloom import Kind
from peakloom.workflow.intake.survey import Companion, survey

PEAKS = "rt_seconds,area\n10,5\n"
TIMED_MSP = "Name: x\nRetentionTime: 1.5 min\nNum Peaks: 2\n73 999\n147 20\n"


def test_a_library_with_times_is_not_taken_for_a_sample(tmp_path):
    (tmp_path / "a.csv").write_text(PEAKS)
    (tmp_path / "names.msp").write_text(TIMED_MSP)
    found = survey([tmp_path])
    assert found.inputs == (tmp_path / "a.csv",)
    assert found.companions == (Companion(Kind.LIBRARY, tmp_path / "names.msp"),)


def test_spectra_with_times_are_the_samples_where_there_are_no_others(tmp_path):
    for name in ("a", "b"):
        (tmp_path / f"{name}.msp").write_text(TIMED_MSP)
    found = survey([tmp_path])
    assert (found.kind, len(found.inputs), found.companions) == (Kind.PEAKS, 2, ())


def test_a_library_does_not_hide_the_peak_lists_in_a_subfolder(tmp_path):
    (tmp_path / "peaks").mkdir()
    (tmp_path / "peaks" / "a.csv").write_text(PEAKS)
    (tmp_path / "names.msp").write_text(TIMED_MSP)
    assert survey([tmp_path]).inputs == (tmp_path / "peaks" / "a.csv",)
