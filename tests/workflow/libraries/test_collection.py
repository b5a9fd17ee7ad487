import pytest
from support.listed_study import COMPOUNDS, COUNT
from support.massbank_release import record, release, served
from typer.testing import CliRunner

import peakloom
from peakloom import Cancelled, Monitor, UsageError
from peakloom.cli.commands import app
from peakloom.workflow.libraries import massbank
from peakloom.workflow.libraries.browsing import open_library
from peakloom.workflow.libraries.collection import add_library, own_libraries
from peakloom.workflow.libraries.hit_changes import clear_hits

NAMES = [compound.name for compound in COMPOUNDS]


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def library(*words):
    return CliRunner().invoke(app, ["library", *map(str, words)])


def names(result):
    return [feature.name for feature in result.table.features]


def test_a_kept_library_names_a_run_that_is_given_none(listed, recorder):
    file = listed.library()
    assert library("add", file).exit_code == 0
    file.unlink()
    assert library("list").stdout.startswith(f"library: {COUNT} entries from ")
    assert names(listed.run(listed.usual_peaks(), no_library=True)) == [None] * COUNT
    assert names(listed.run(monitor=recorder)) == NAMES
    assert "No library was given, so yours name the features: library." in recorder.warnings
    listed.run()
    assert not listed.report.searched
    assert library("remove", "library").exit_code == 0
    assert (library("list").stdout, names(listed.run())) == ("", NAMES)


def test_the_copy_holds_all_that_the_file_does(tmp_path):
    (file := tmp_path / "all.txt").write_text(
        record(1, COMPOUNDS[0]) + record(2, COMPOUNDS[1]), "utf-8"
    )
    copies = open_library(add_library(file, Monitor()).path).entries
    for entry, copy in zip(open_library(file).entries, copies, strict=True):
        assert (copy.name, copy.attributes) == (entry.name, entry.attributes)
        assert copy.spectrum.intensity.tolist() == entry.spectrum.intensity.tolist()


def test_names_from_a_given_library_are_not_lost_to_ones_own(listed):
    add_library(listed.library(COMPOUNDS[8:], name="mine.msp"), Monitor())
    given = listed.run(listed.usual_peaks(), libraries=listed.library(COMPOUNDS[:8]))
    assert names(given) == names(listed.run()) == NAMES[:8] + [None] * 8
    assert names(listed.run(listed.usual_peaks(["d"], name="more.csv"))) == NAMES
    clear_hits(listed.project)
    assert names(listed.run()) == [None] * COUNT
    with pytest.raises(UsageError, match="exclude each other"):
        listed.run(libraries=listed.library(), no_library=True)


def test_only_the_same_file_replaces_a_library(listed, tmp_path):
    (tmp_path / "other").mkdir()
    for compounds, name in (
        (COMPOUNDS[:2], "a.msp"),
        (COMPOUNDS[:3], "a.msp"),
        (COMPOUNDS, "other/A.msp"),
        (COMPOUNDS, "b.msp"),
    ):
        add_library(listed.library(compounds, name=name), Monitor())
    assert {own.name: own.label.entries for own in own_libraries()} == {"a": 3, "A-2": COUNT}


def test_bad_files_and_names_are_refused(listed):
    outcome = library("add", listed.ladder(), listed.library())
    assert outcome.exit_code == 3 and "ladder.csv: this is a ladder" in outcome.stderr
    outcome = library("remove", "../libraries/library")
    assert outcome.exit_code == 1 and "You have library." in outcome.stderr


@pytest.mark.parametrize("kept", [5, -20])
def test_a_damaged_copy_is_named_and_stops_no_run(listed, recorder, kept):
    path = add_library(listed.library(), Monitor()).path
    path.write_bytes(path.read_bytes()[:kept])
    assert names(listed.run(listed.usual_peaks(), monitor=recorder)) == [None] * COUNT
    assert any("library.pklib: it is damaged" in warning for warning in recorder.warnings)
    add_library(listed.library(), Monitor())
    assert names(listed.run()) == NAMES


def test_massbank_is_fetched_with_its_licences_and_credit(listed):
    with served(release(record(7, COMPOUNDS[0]).replace("PK$NUM_PEAK: ", "PK$NUM_PEAK: 9"))) as (
        url,
        _,
    ):
        said = library("get", "massbank", "--url", url).stderr
    assert said.startswith(massbank.LICENCES) and f"CC BY-NC-SA ({COUNT})" in said
    assert "Left out 2 records that are not EI" in said and "MSBNK-Lab-018.txt" in said
    assert names(listed.run(listed.usual_peaks(), out=listed.folder / "out")) == NAMES
    assert "MSBNK-Lab-3; Müller A; CC BY-NC-SA" in (listed.folder / "out/hits.csv").read_text(
        "utf-8"
    )


def test_a_zip_fetched_by_hand_works_and_a_cut_one_is_refused(tmp_path):
    (path := tmp_path / "MassBank-data-2025.05.1.zip").write_bytes(release())
    assert add_library(path, Monitor()).label.entries == COUNT
    path.write_bytes(release()[:3000])
    with pytest.raises(peakloom.InputError, match="damaged or cut off"):
        add_library(path, Monitor())
    assert [own.label.entries for own in own_libraries()] == [COUNT]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"", {"status": 404}, "answered 404"),
        (b"<html>Log in</html>", {}, "not MassBank's release"),
        (b"PK", {"length": 900}, "broke off at 2 of 900"),
        (b"PK", {"length": 10**12}, "larger than the limit"),
        (bytes(60_000), {"length": 0}, "larger than the limit"),
    ],
    ids=["missing", "a web page", "cut off", "too large", "endless"],
)
def test_a_failed_download_leaves_the_earlier_one(content, options, cause, monkeypatch):
    monkeypatch.setattr(massbank, "MOST_BYTES", 50_000)
    with served(release()) as (url, _):
        earlier = massbank.get_massbank(url, Monitor()).path.read_bytes()
    with served(content, **options) as (url, _):
        outcome = library("get", "massbank", "--url", url)
    assert outcome.exit_code == 1 and cause in outcome.stderr and url in outcome.stderr
    assert [own.path.read_bytes() for own in own_libraries()] == [earlier]


def test_being_offline_is_explained_and_cancelling_keeps_nothing():
    class Impatient(Monitor):
        def cancelled(self):
            return True

    with served(release()) as (url, _), pytest.raises(Cancelled):
        massbank.get_massbank(url, Impatient())
    said = library("get", "massbank", "--url", url).stderr  # the server has just closed
    assert "may be offline" in said and "by hand" in said and not own_libraries()
