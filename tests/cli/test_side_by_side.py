import csv
import json

import pytest

from peakloom import Step
from peakloom.extensions import registry
from peakloom.extensions.plugin_list import changed_settings


@pytest.fixture
def project(run, study):
    run()
    run("--reviser", "complete")
    run("--aligner", "spectral", "--set", "spectral.window=4")
    return study.project


def test_results_lists_the_methods_and_the_changed_settings(cli, project):
    lines = cli("results", project).stdout.splitlines()
    assert lines[0].startswith("Result 1: 3 features in 3 samples")
    assert lines[1] == "  importer toy, processor auto, aligner auto, quantifier auto"
    assert lines[4].startswith("Result 3 (current)") and lines[6:] == ["  spectral.window=4.0"]
    last = json.loads(cli("results", project, "--json").stdout)[-1]
    assert [step["changed"] for step in last["steps"]] == [{}, {}, {"window": 4}, {}]


def test_every_setting_of_an_uninstalled_plugin_is_shown():
    step = Step(kind="aligner", plugin="gone", version="1", settings={"window": 5})
    assert changed_settings(step, []) == {"window": 5}


def test_compare_summarises_and_writes_every_row(cli, project, tmp_path):
    text = cli("compare", project, "--out", tmp_path / "new" / "rows.csv").stdout
    assert "Results 1 and 2 in 3 samples, matched by their peaks" in text
    assert "Rows: 1 shared, 2 only in 1, 0 only in 2" in text
    assert "Largest rows only in 1:\n    feature " in text
    assert "Rows in all 3 results: 1" in text
    with (tmp_path / "new" / "rows.csv").open() as file:
        rows = [(r["second_result"], r["second_feature"]) for r in csv.DictReader(file)]
    assert rows == [("2", "1"), ("2", ""), ("2", ""), ("3", "1"), ("3", "2"), ("3", "3")]


@pytest.mark.parametrize(("numbers", "pairs"), [([3, 1], [(3, 1)]), ([2], [(2, 1), (2, 3)])])
def test_the_first_number_is_the_reference(cli, project, tmp_path, numbers, pairs):
    printed = cli("compare", project, *numbers, "--json").stdout
    assert [(c["first"], c["second"]) for c in json.loads(printed)["comparisons"]] == pairs
    cli("compare", project, *numbers, "--json", "--out", tmp_path / "rows.json")
    assert (tmp_path / "rows.json").read_text() == printed


def test_what_cannot_be_compared_is_explained(cli, project):
    before = project.read_bytes()
    for words, status, message in (
        ([1, 7], 2, "has no result 7. It has 1, 2, 3"),
        ([1, 1], 2, "with itself"),
        (["--out", project], 2, "the project itself"),
        (["--out", project.parent], 1, "cannot be written"),
    ):
        done = cli("compare", project, *words)
        assert done.exit_code == status and message in done.stderr
    assert project.read_bytes() == before


def test_one_result_is_too_few(cli, run, study):
    run()
    assert "has one result, and a comparison needs two" in cli("compare", study.project).stderr


def test_plugins_come_in_the_order_of_the_work_with_the_default_first(cli, monkeypatch):
    monkeypatch.setitem(registry.DEFAULTS, "aligner", "by-mass")
    lines = cli("plugins").stdout.splitlines()
    headings = "Importers Processors Aligners Revisers Quantifiers Steps Exporters"
    assert [line for line in lines if line[0] != " "] == headings.split()
    assert lines[lines.index("Aligners") + 1].startswith("  by-mass (default)")
