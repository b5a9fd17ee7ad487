import pytest
from typer.testing import CliRunner

from peakloom.cli.commands import app


@pytest.mark.parametrize("spectra", [True, False])
def test_a_library_is_suggested_only_for_spectra(listed, spectra):
    times = [["sample", "rt_seconds", "area"], ["a", 400, 5]]
    peaks = listed.usual_peaks() if spectra else listed.table("times.csv", times)
    words = ["run", str(peaks), "--project", str(listed.project), "--jobs", "1"]
    outcome = CliRunner().invoke(app, words)
    assert outcome.exit_code == 0 and ("give --library" in outcome.stderr) == spectra
