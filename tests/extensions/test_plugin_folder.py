import sys
import zipfile
from importlib import metadata

import pytest

import peakloom as pl
from peakloom.extensions.plugin_switches import switch_plugin
from peakloom.extensions.scaffold import write_package

SOURCE = """
import peakloom

class Plain(peakloom.Exporter):
    name = "plain"
    version = "{version}"

    def write(self, result, path, settings, context):
        path.write_text(self.version)

register_exporters = peakloom.hookimpl(lambda: [Plain()])
"""


@pytest.fixture
def folder(study, home, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (home / "plugins").mkdir()
    yield home / "plugins"
    for name, module in list(sys.modules.items()):
        if str(home) in str(vars(module).get("__file__")):
            del sys.modules[name]


def wheel(folder, version="1.0", tag="py3-none-any", requires="peakloom", source=SOURCE):
    files = {
        "METADATA": f"Name: outsider\nVersion: {version}\nRequires-Dist: {requires}\n",
        "WHEEL": f"Wheel-Version: 1.0\nTag: {tag}\n",
        "entry_points.txt": "[peakloom]\noutsider = outsider\n",
    }
    with zipfile.ZipFile(folder / f"outsider-{version}-{tag}.whl", "w") as archive:
        archive.writestr("outsider/__init__.py", source.format(version=version))
        for name, text in files.items():
            archive.writestr(f"outsider-{version}.dist-info/{name}", text)


def outsiders():
    return [info for info in pl.list_plugins() if info.origin not in ("unknown", "peakloom")]


def test_a_file_is_loaded_with_its_helper_and_used(folder, study):
    (folder / "_mine_helper.py").write_text("READY = True")
    (folder / "mine.py").write_text("import _mine_helper\n" + SOURCE.format(version=3))
    (folder / "notes.txt").write_text("no plugin")
    (info,) = outsiders()
    assert (info.name, info.origin, info.version, info.usable) == ("plain", "mine.py", "3", True)
    study.run()
    pl.export(study.project, out=study.folder / "plain", format="plain")
    assert (study.folder / "plain").read_text() == "3"


def test_the_newest_wheel_is_loaded_once(folder, monkeypatch):
    monkeypatch.setattr("peakloom.extensions.registry.entry_points", metadata.entry_points)
    for version in ("1.10", "1.9"):
        wheel(folder, version)
    for _ in range(2):
        (info,) = outsiders()
        assert (info.origin, info.origin_version, info.version) == ("outsider", "1.10", "1.10")
    wheel(folder, "2.0")
    assert "start Peakloom again" in outsiders()[0].error


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("broken.py", "def (", "SyntaxError: invalid syntax (broken.py, line 1)"),
        ("quits.py", "raise SystemExit(3)", "SystemExit"),
        ("silent.py", "x = 1", "no `register_*` function"),
        ("json.py", "raise RuntimeError", "the name json is taken"),
        ("my plugin.py", "", "cannot import that name"),
        ("later.py", "from peakloom import Classifier", "may be for a later Peakloom"),
        ("later.py", "import peakloom\npeakloom.Classifier", "may be for a later Peakloom"),
        (
            "later.py",
            "import peakloom\nregister_viewers = peakloom.hookimpl(lambda: [])",
            "unknown hook 'register_viewers'. It may be for a later Peakloom",
        ),
        ("cut-1-py3-none-any.whl", "PK", "the wheel is damaged"),
        ("source/pyproject.toml", "[project]\nname = 'x'", "no [project.entry-points.peakloom]"),
        ("source/pyproject.toml", "[project", "end of document"),
    ],
)
def test_a_faulty_file_is_named_and_the_run_goes_on(folder, study, recorder, name, text, cause):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(text)
    assert study.run(monitor=recorder).features == 3
    (warning,) = recorder.warnings
    assert f"(from {name.split('/')[0]})" in warning
    assert cause in warning


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"requires": "peakloom>=99"}, "it needs Peakloom >=99, and this is Peakloom "),
        ({"tag": "cp27-cp27m-win32"}, "it was built for cp27-cp27m-win32"),
    ],
)
def test_a_wheel_for_another_version_is_not_imported(folder, options, cause):
    wheel(folder, source="raise RuntimeError", **options)
    (info,) = outsiders()
    assert info.error.startswith(cause)


def test_a_disabled_file_is_not_imported_and_a_disabled_plugin_is_not_used(folder, study):
    (folder / "mine.py").write_text(SOURCE.format(version=1))
    switch_plugin("mine.py", on=False)
    assert [(info.disabled, info.error) for info in outsiders()] == [(True, None)]
    assert "mine" not in sys.modules
    switch_plugin("mine.py", on=True)
    assert outsiders()[0].usable
    switch_plugin("aligner.spectral", on=False)
    with pytest.raises(pl.UsageError, match="The aligner spectral is disabled"):
        study.run(aligner="spectral")


def test_a_wheel_for_several_systems_is_loaded(folder):
    wheel(folder, tag="py2.py3-none-win32.any")
    assert outsiders()[0].usable


def test_a_source_folder_that_was_installed_from_is_loaded_once(folder, monkeypatch):
    monkeypatch.setattr("peakloom.extensions.registry.entry_points", metadata.entry_points)
    write_package(folder / "lab", "exporter")
    (left := folder / "lab" / "peakloom_lab_exporter.egg-info").mkdir()
    (left / "PKG-INFO").write_text("Name: peakloom-lab-exporter\nVersion: 0.1.0\n")
    (left / "entry_points.txt").write_text("[peakloom]\nlab = peakloom_lab_exporter\n")
    for _ in range(2):
        assert [info.usable for info in outsiders()] == [True]
