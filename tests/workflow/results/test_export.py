import pytest
from support.toy_plugins import ToyExporter

import peakloom as pl


def test_an_earlier_result_is_exported_by_its_number(study):
    study.run()
    first = study.table()
    study.run(reviser="complete")
    (study.out / "notes.txt").write_text("mine")
    pl.export(study.project, out=study.out, result=1)
    assert study.table() == first
    assert sorted(path.name for path in study.out.iterdir()) == ["notes.txt", "table.json"]
    with pytest.raises(pl.UsageError, match=r"no result 9\. It has 1, 2"):
        pl.export(study.project, out=study.out, result=9)


def test_a_failed_export_leaves_the_earlier_one_whole(study, monkeypatch):
    def write_half(self, result, path, settings, context):
        path.mkdir()
        (path / "table.json").write_text("{")
        raise OSError(28, "No space left on device")

    study.run()
    before = study.table()
    monkeypatch.setattr(ToyExporter, "write", write_half)
    with pytest.raises(pl.PeakloomError, match="No space left"):
        pl.export(study.project, out=study.out)
    assert study.table() == before
    assert len(list(study.out.iterdir())) == 1


def test_an_export_never_replaces_the_project(study, monkeypatch):
    study.run()
    before = study.project.read_bytes()
    monkeypatch.setattr(ToyExporter, "write", lambda _, result, path, *rest: path.write_text("x"))
    with pytest.raises(pl.PeakloomError, match="the project itself"):
        pl.export(study.project, out=study.project)
    assert study.project.read_bytes() == before


def test_a_file_in_the_way_of_the_results_is_noticed_before_any_work(study):
    study.out.write_text("mine")
    with pytest.raises(pl.PeakloomError, match="the results need a folder"):
        study.run()
    assert (study.out.read_text(), study.project.exists()) == ("mine", False)
