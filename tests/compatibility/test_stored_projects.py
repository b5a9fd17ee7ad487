"""Projects of every released format open whole. Their files here must never be made again."""

import gzip
import json
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from support.snapshot import recorded_views

import peakloom as pl
from peakloom.store import Store
from peakloom.store.migrations import current_format
from peakloom.workflow.curation.changes import PARTS
from peakloom.workflow.edits.replay import CHANGE, COMMANDS, SEVERAL
from peakloom.workflow.libraries.search import search
from peakloom.workflow.results.shown_result import shown_result
from peakloom.workflow.step_choices import StepChoices

HERE = Path(__file__).parent
NUMBER = re.compile(r"(\(.*\) )?(-?[\d.]+(e[-+]\d+)?)")


# A format is recorded once it is final. Until then, the one before it is the latest record.
LATEST = current_format() - (not (HERE / f"format{current_format()}.peakloom").exists())


def copy_of(format, folder):
    return Path(shutil.copy(HERE / f"format{format}.peakloom", folder))


@pytest.fixture(params=range(1, LATEST + 1))
def project(request, tmp_path):
    return copy_of(request.param, tmp_path)


def assert_holds(seen, recorded, place):
    """A later version may show more, and another machine may round otherwise."""
    if isinstance(recorded, dict):
        for key, value in recorded.items():
            assert_holds(seen.get(key), value, f"{place}/{key}")
    elif isinstance(recorded, list):
        for number, pair in enumerate(zip(seen, recorded, strict=True)):
            assert_holds(*pair, f"{place}/{number}")
    elif seen != recorded:
        now, then = (NUMBER.fullmatch(str(value)) for value in (seen, recorded))
        assert now and then and now[1] == then[1], f"{place}: {seen!r} was {recorded!r}"
        assert float(now[2]) == pytest.approx(float(then[2]), rel=2e-5), place


def test_every_result_and_every_step_of_its_history_is_as_recorded(project, monkeypatch):
    monkeypatch.setattr("peakloom.extensions.registry.entry_points", lambda group: [])
    recorded = json.loads(gzip.decompress((HERE / f"{project.stem}.json.gz").read_bytes()))
    assert_holds(recorded_views(project), recorded, project.name)


def test_it_can_be_processed_edited_and_exported(project, tmp_path):
    assert pl.run(project=project, settings={"auto.min_signal_to_noise": 9}).tabulated
    pl.name_feature(project, 2, "Named later")
    pl.export(project, out=tmp_path / "out")
    table = (tmp_path / "out" / "features.csv").read_text("utf-8")
    assert "Näme" in table and "Named later" in table


def schema_of(path):
    with closing(sqlite3.connect(path)) as database:
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {
            t: sorted(c[1:] for c in database.execute(f"PRAGMA table_info({t})")) for (t,) in tables
        }


def test_once_opened_it_has_the_tables_of_a_new_project(project, tmp_path):
    for path in (project, tmp_path / "new.peakloom"):
        Store(path, write=True).close()
    assert schema_of(project) == schema_of(tmp_path / "new.peakloom")


@pytest.mark.skipif(current_format() != LATEST, reason="The current format is not recorded yet.")
def test_the_latest_record_uses_every_table_and_every_kind_of_edit(tmp_path):
    with Store(path := copy_of(LATEST, tmp_path)) as store:
        edits = store.edits.all()
    assert {edit.command for edit in edits} == {*COMMANDS, CHANGE, SEVERAL}
    assert {part for edit in edits for part in edit.arguments.get("scopes", ())} == PARTS.keys()
    with closing(sqlite3.connect(path)) as database:
        assert all(database.execute(f"SELECT 1 FROM {t}").fetchone() for t in schema_of(path))


def test_hits_of_format_1_have_no_probability_and_outlast_a_run_with_no_library(tmp_path):
    original = (path := copy_of(1, tmp_path)).read_bytes()
    with Store(path) as store:
        before = store.annotations.hit_rows(number := store.results.current())
    assert before and {row["probability"] for row in before} == {None}
    assert path.with_name(f"{path.name}.format1.bak").read_bytes() == original
    with Store(path, write=True) as store:
        choices = StepChoices.of(store)
        result = shown_result(store, number, choices)
        assert search(store, number, result, [], choices.search, pl.Context()) is None
