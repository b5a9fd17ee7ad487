"""Every real specimen, against values that were read independently of Peakloom."""

import json

import pytest
from typer.testing import CliRunner

from peakloom.cli.commands import app

# What the message must say, for each way in which the list of expected values words a refusal.
CAUSES = {"ZIP": "ZIP archive", "chromatogram": "chromatogram with no mass spectra"}


def _about(value):
    return None if value is None else pytest.approx(value, rel=2e-5, abs=0.01)


def test_inspect_agrees_with_every_independent_reading(shared):
    expected = json.loads((shared / "data/expected.json").read_text())
    assert expected
    faults = []
    for name, facts in expected.items():
        printed = CliRunner().invoke(app, ["inspect", str(shared / "data" / name), "--json"])
        if "refused" in facts:
            (cause,) = (cause for word, cause in CAUSES.items() if word in facts["refused"])
            if printed.exit_code != 1 or cause not in " ".join(printed.stderr.split()):
                faults.append(f"{name}: not refused as {cause}: {printed.stderr}")
        elif printed.exit_code:
            faults.append(f"{name}: {printed.stderr.strip()}")
        else:
            summary = json.loads(printed.stdout)
            found = {key: summary.get(key, "not given") for key in facts}
            if found != {key: _about(value) for key, value in facts.items()}:
                faults.append(f"{name}: {found}, not {facts}")
    assert not faults, "\n".join(faults)
