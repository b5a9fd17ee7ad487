"""No export replaces a project, an input or a run, and a user's other file only by force."""

import errno
import os
import random
import shutil
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pytest
from support.listed_study import COMPOUNDS, ListedStudy
from typer.testing import CliRunner

import peakloom
from peakloom.cli.commands import app
from peakloom.extensions.registry import Registry
from peakloom.store import Store
from peakloom.workflow.intake.reader import Reader
from peakloom.workflow.results import input_files, overwriting
from peakloom.workflow.results.export import write_text
from peakloom.workflow.results.overwriting import check_confirmed

EXPORTERS = [info.name for info in peakloom.list_plugins() if info.kind == "exporter"]
RUN = (
    "##TITLE=run\n##JCAMP-DX=5.00\n##DATA TYPE=MASS SPECTRUM\n##NTUPLES=MASS SPECTRUM\n"
    + "".join(
        f"##PAGE= T= {n}\n##NPOINTS= 1\n##DATA TABLE= (XY..XY), PEAKS\n73, 9\n" for n in range(1, 9)
    )
    + "##END NTUPLES=MASS SPECTRUM\n##END=\n"
)
INPUTS = ["peaks.csv", "sheet.csv", "ladder.csv", "library.msp", "settings.toml"]
PRECIOUS = [*INPUTS, "study.peakloom", "other.peakloom", "other.bak", "run.jdx", "renamed.csv"]
OTHERS = ["notes.txt", "table.csv", "book.xlsx", "page.html", "bought.msp", "photo.png"]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    listed = ListedStudy(tmp_path_factory.mktemp("made"))
    folder, few = listed.folder, COMPOUNDS[:6]
    (folder / "settings.toml").write_text("[search]\nmin_score = 0.5\n")
    listed.run(
        listed.usual_peaks(("a", "b"), compounds=few),
        samples=listed.table("sheet.csv", [["sample", "group"], ["a", "x"], ["b", "y"]]),
        ladder=listed.ladder(),
        libraries=listed.library(),
        settings_file=folder / "settings.toml",
    )
    for name in ("other.peakloom", "other.bak"):
        shutil.copy(listed.project, folder / name)
    for name in ("run.jdx", "renamed.csv"):
        (folder / name).write_text(RUN)
    (folder / "notes.txt").write_text("Monday: changed the liner\n")
    listed.table("table.csv", [["plot", "yield"], ["north", 7]])
    openpyxl.Workbook().save(folder / "book.xlsx")
    (folder / "page.html").write_text("<!DOCTYPE html><html><body>Mine</body></html>")
    listed.library(few, name="bought.msp")
    (folder / "photo.png").write_bytes(b"\x89PNG" + random.Random(0).randbytes(300))
    return folder


@pytest.fixture(scope="module", autouse=True)
def _plugins_loaded_once():
    registry, reader = Registry.installed(), Reader.installed()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Registry, "installed", lambda: registry)
        patch.setattr(Reader, "installed", lambda: reader)
        yield


@pytest.fixture
def folder(made, tmp_path):
    """A copy in another place, so that inputs must be found by their way from the project."""
    return shutil.copytree(made, tmp_path / "moved")


def export(folder, out, format="results", **options):
    settings = {"iden.sample": "a", "metcofei-spectrum.sample": "a"}
    settings["gckovats.ladder"] = folder / "ladder.csv"
    project = folder / "study.peakloom"
    peakloom.export(project, out=folder / out, format=format, settings=settings, **options)


def content(folder):
    return {path: path.is_dir() or path.read_bytes() for path in folder.rglob("*")}


def refused(folder, out, format="results", match=None, **options):
    before = content(folder)
    with pytest.raises(peakloom.PeakloomError, match=match) as caught:
        export(folder, out, format, **options)
    assert content(folder) == before
    return str(caught.value)


@pytest.mark.parametrize("format", EXPORTERS)
def test_no_exporter_harms_any_kind_of_file(folder, format, monkeypatch):
    try:
        export(folder, "first", format)
    except peakloom.PeakloomError:  # this study has nothing for it
        for name in PRECIOUS:
            refused(folder, name, format, "never written over", force=True)
        return
    first, chance = folder / "first", random.Random(format)
    written = sorted(p.relative_to(first) for p in first.rglob("*") if p.is_file())
    # What was written once is copied from now on, which is much quicker.
    copy = shutil.copytree if written else shutil.copy
    exporter = Registry.installed().get(peakloom.Exporter, format)
    monkeypatch.setattr(type(exporter), "write", lambda _, result, path, *rest: copy(first, path))

    def in_the_way(name):
        """`--out` such that the file is hit: by its name, through a link, or within a folder."""
        out = Path(f"out-{name}-{chance.random()}")
        place = folder / out / chance.choice(written) if written else folder / out
        place.parent.mkdir(parents=True, exist_ok=True)
        ways = [os.symlink, os.link] if name in PRECIOUS else [shutil.copy]
        way = chance.choice(ways + [None] * (not written))
        if way:
            way(folder / name, place)
        return (out, place) if way else (Path("first/..", name) if written else name, folder / name)

    for name in PRECIOUS:
        out, place = in_the_way(name)
        message = refused(folder, out, format, "never written over", force=chance.random() < 0.8)
        assert place.name in message or name in message
    for name in OTHERS:
        refused(folder, in_the_way(name)[0], format, "--force")
    out, place = in_the_way(name := chance.choice(OTHERS))
    before = place.read_bytes()
    export(folder, out, format, force=True)
    assert place.read_bytes() != before
    export(folder, out, format)  # again
    place.write_bytes(b"")
    export(folder, out, format)
    assert not list(folder.rglob(".peakloom-*"))


@pytest.mark.parametrize("format", ["matrix", "gcaligner", "gckovats", "fragmentalign-standards"])
def test_each_form_of_a_sheet_is_exported_again(folder, format):
    for name in ("a.xlsx", "a.csv", "a.txt") * 2:
        export(folder, name, format)
    refused(folder, "book.xlsx", format, "--force")


def test_a_run_does_not_replace_its_library_and_says_so_before_any_work(listed):
    library = listed.library(name="spectra.msp")
    before = library.read_bytes()
    with pytest.raises(peakloom.PeakloomError, match=r"spectra\.msp: this is an input"):
        listed.run(listed.usual_peaks(), libraries=library, out=listed.folder, force=True)
    with pytest.raises(peakloom.PeakloomError, match=r"spectra\.msp: this file exists"):
        listed.run(listed.usual_peaks(), out=listed.folder)
    assert (library.read_bytes(), listed.project.exists()) == (before, False)


def test_an_export_that_became_an_input_is_kept_until_the_user_removes_it(folder):
    export(folder, "own.msp", "library")
    peakloom.run(project=folder / "study.peakloom", libraries=folder / "own.msp")
    refused(folder, "own.msp", "library", "an input", force=True)
    (folder / "own.msp").unlink()
    export(folder, "own.msp", "msp")
    export(folder, "own.msp", "msp")


def test_an_older_project_knows_its_peak_lists_after_a_move(made, folder, monkeypatch):
    with Store(folder / "study.peakloom", write=True) as store:
        store.annotations.put(input_files.PROPERTY, None)
    away = (made / "peaks.csv").rename(made / "away")
    try:
        refused(folder, "peaks.csv", "matrix", "an input", force=True)
    finally:
        away.rename(made / "peaks.csv")


def test_nothing_is_put_into_a_folder_that_was_an_input(folder):
    export(folder, "aligned", "fragmentalign")
    project = folder / "second.peakloom"
    peakloom.run(project=project, alignment=folder / "aligned")
    before = content(folder)
    for out, format in (("aligned", "fragmentalign"), ("aligned/new.html", "html")):
        with pytest.raises(peakloom.PeakloomError, match="an input"):
            peakloom.export(project, out=folder / out, format=format, force=True)
    assert content(folder) == before


def test_stale_files_of_ours_go_and_the_users_stay(folder):
    export(folder, "out")
    (folder / "out/quantities.csv").write_text("target,sample,state,rt_seconds\n")
    (folder / "out/isotopologues.csv").write_text(
        '\ufeff"target";"sample";"shift";"mz"\r\n', "utf-8"
    )
    (folder / "out/curves.csv").write_text("growth,day\n1,2\n")
    (folder / "out/notes.txt").write_text("mine")
    export(folder, "out", force=True)
    left = {path.name for path in (folder / "out").iterdir()}
    assert left & {"quantities.csv", "isotopologues.csv", "curves.csv", "notes.txt"} == {
        "curves.csv",
        "notes.txt",
    }


@pytest.mark.parametrize("failure", [PermissionError(errno.EACCES, "denied"), KeyboardInterrupt()])
@pytest.mark.parametrize("locked", ["cells.csv", "hits.csv", "statistics.csv"])
def test_a_folder_is_replaced_whole_or_not_at_all(folder, monkeypatch, locked, failure):
    export(folder, "out")
    (folder / "out/checks.csv").unlink()
    (folder / "out/curves.csv").write_text("target,batch,curve,weighting\n")
    peakloom.name_feature(folder / "study.peakloom", 1, "Another name")
    before, replace = content(folder), Path.replace

    def as_on_windows(source, target):
        if Path(target).name == locked:
            raise failure
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises((peakloom.PeakloomError, KeyboardInterrupt)) as caught:
        export(folder, "out")
    assert content(folder) == before
    if isinstance(failure, OSError):
        assert caught.match(f"{locked}: .* Excel. Close it")


def test_a_file_that_is_open_in_excel_is_named_before_any_work(folder, monkeypatch, recorder):
    export(folder, "out")
    opened = Path.open

    def as_on_windows(path, mode="r", *rest, **options):
        if path == folder / "out/hits.csv" and mode != "rb":
            raise PermissionError(errno.EACCES, "Permission denied")
        return opened(path, mode, *rest, **options)

    monkeypatch.setattr(Path, "open", as_on_windows)
    with pytest.raises(peakloom.PeakloomError, match=r"hits\.csv: .* Excel"):
        peakloom.run(folder / "peaks.csv", project=folder / "new.peakloom", out=folder / "out")
    assert not (folder / "new.peakloom").exists()


def test_pipes_folders_and_a_projects_journal_are_not_replaced(folder):
    os.mkfifo(folder / "pipe")
    with pytest.raises(peakloom.PeakloomError, match="a device or a pipe"):
        export(folder, "pipe", "msp", force=True)
    (folder / "pipe").unlink()
    (folder / "loop").symlink_to("loop")
    with pytest.raises(peakloom.PeakloomError, match="loop: cannot be written"):
        export(folder, "loop", "msp")
    (folder / "loop").unlink()
    refused(folder, ".", "msp", "it is a folder", force=True)
    refused(folder, "study.peakloom-journal", "msp", "part of a project", force=True)


def test_windows_names_for_devices_are_refused_there(folder, monkeypatch):
    monkeypatch.setattr(overwriting, "sys", SimpleNamespace(platform="win32"))
    for name in ("AUX", "nul.msp", "com1/a.msp"):
        refused(folder, name, "msp", "for a device", force=True)
    export(folder, "auxin.msp", "msp")


def test_other_writers_keep_the_same_rules(folder):
    project = folder / "study.peakloom"
    for name in PRECIOUS:
        with pytest.raises(peakloom.PeakloomError, match="never written over"):
            write_text(project, folder / name, "first_result\n", force=True)
    with pytest.raises(peakloom.PeakloomError, match="--force"):
        write_text(project, folder / "notes.txt", "first_result\n", force=False)
    with pytest.raises(peakloom.PeakloomError, match="a raw run"):
        check_confirmed(folder / "run.jdx")
    check_confirmed(folder / "notes.txt")


def test_the_command_line_can_force(folder, monkeypatch):
    monkeypatch.chdir(folder)
    shutil.copy("notes.txt", "features.csv")
    for line in (
        "export study.peakloom --format msp --out notes.txt",
        "run --project study.peakloom --out . --jobs 1",
    ):
        codes = [
            CliRunner().invoke(app, (line + x).split()).exit_code for x in ("", " --force", "")
        ]
        assert codes == [1, 0, 0]
