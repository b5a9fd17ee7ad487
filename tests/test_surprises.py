import pytest
from support.toy_plugins import ToyExporter, ToyImporter
from typer.testing import CliRunner

from peakloom import workflow
from peakloom.cli.commands import app


@pytest.mark.parametrize(
    ("error", "words"), [(MemoryError, "out of memory"), (RecursionError, "nested too deeply")]
)
@pytest.mark.parametrize(
    "place", [(ToyImporter, "read"), (ToyExporter, "write"), (workflow, "run")]
)
def test_exhaustion_is_told_in_plain_words(study, monkeypatch, place, error, words):
    def exhausted(*_, **__):
        raise error

    monkeypatch.setattr(*place, exhausted)
    line = ["run", study.runs, "--project", study.project, "--out", study.out, "--jobs", 1]
    outcome = CliRunner().invoke(app, list(map(str, line)))
    assert outcome.exit_code == 1 and words in outcome.stderr
    assert error.__name__ not in outcome.stderr
