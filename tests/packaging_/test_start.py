"""The start script, with every program that it would run recorded instead."""

import importlib
import re
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

PACKAGING = Path(__file__).resolve().parents[2] / "packaging"


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """A Debian machine with all libraries and no display. `start` returns status and commands."""
    monkeypatch.syspath_prepend(PACKAGING)
    commands, system = map(importlib.import_module, ["start_commands", "start_system"])
    root = tmp_path / "a clone"
    (root / "sample_projects").mkdir(parents=True)
    for name in ("setup.cfg", "pyproject.toml"):
        (root / name).write_text("first")
    state = SimpleNamespace(
        root=root,
        missing=set(),
        is_root=False,
        failing=None,
        manager="apt-get",
        printed=lambda _: "",
    )
    ran = []

    def run(command, **_):
        line = " ".join([Path(command[0]).stem, *map(str, command[1:])])
        ran.append(line)
        if "venv" in command:
            for stale in state.root.glob(".venv/*.txt"):
                stale.unlink()
            for name in ("python", "pip"):
                program = commands.Environment(state.root).program(name)
                program.parent.mkdir(parents=True, exist_ok=True)
                program.touch()
        if "peakloom example" in line:
            command[-1].mkdir()
            (command[-1] / "samples.csv").touch()
        failed = state.failing is not None and state.failing in line
        return subprocess.CompletedProcess(command, int(failed), state.printed(line).encode(), b"")

    def start(*arguments):
        ran.clear()
        with monkeypatch.context() as patch:
            patch.setattr(commands, "ROOT", state.root)
            patch.setattr(subprocess, "run", run)
            return commands.main(arguments), "\n".join(ran)

    def which(name):
        return name == state.manager

    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(system, "shutil", SimpleNamespace(which=which))
    monkeypatch.setattr(system, "_loads", lambda library: library not in state.missing)
    monkeypatch.setattr(system, "_is_root", lambda: state.is_root)
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.setenv(name, "")
    state.start = start
    return state


@pytest.fixture
def desktop(machine, monkeypatch):
    monkeypatch.setenv("DISPLAY", ":0")
    return machine


def test_without_a_display_it_processes_and_points_to_the_table(machine, capsys):
    machine.missing = {"libGL.so.1"}
    status, ran = machine.start()
    assert status == 0
    assert all(
        step in ran for step in ("-m venv", "pip install", "peakloom example", "peakloom run")
    )
    assert "peakloom gui" not in ran and "apt-get" not in ran
    printed = capsys.readouterr().out
    assert "no display" in printed and "features.csv" in printed


def test_a_second_start_skips_what_is_done(machine):
    machine.start()
    _, ran = machine.start()
    assert ran.startswith("peakloom run") and "\n" not in ran


def test_it_installs_again_when_something_changed(machine):
    machine.start()
    assert ".[test]" in machine.start("test")[1]
    assert "pip install" not in machine.start()[1]
    (machine.root / "setup.cfg").write_text("second")
    _, ran = machine.start()
    assert "pip install" in ran and "-m venv" not in ran
    machine.root = machine.root.rename(machine.root.with_name("moved"))
    _, ran = machine.start()
    assert "pip install" in ran and "-m venv" in ran


def test_a_failed_installation_is_tried_again(machine):
    machine.failing = "pip install"
    status, ran = machine.start()
    assert status == 1 and "peakloom run" not in ran
    machine.failing = None
    assert "pip install" in machine.start()[1]


def test_a_display_gets_the_window_if_qt_can_use_it(desktop):
    assert "peakloom gui" in desktop.start()[1]
    desktop.failing = "QApplication"
    status, ran = desktop.start()
    assert status == 0 and "peakloom gui" not in ran


def test_root_installs_missing_libraries(desktop):
    desktop.missing, desktop.is_root = {"libxcb-icccm.so.4"}, True
    status, ran = desktop.start()
    assert status == 0 and ran.index("libxcb-icccm4") < ran.index("peakloom gui")


@pytest.mark.parametrize(
    ("manager", "advice"),
    [
        ("apt-get", "sudo apt-get install -y --no-install-recommends libgl1\n"),
        ("dnf", "sudo dnf install -y 'libGL.so.1()(64bit)'\n"),
        (None, "libGL.so.1"),
    ],
)
def test_others_get_the_table_and_the_exact_command(desktop, capsys, manager, advice):
    desktop.missing, desktop.manager = {"libGL.so.1"}, manager
    status, ran = desktop.start()
    assert status == 1 and ran.splitlines()[-1].startswith("peakloom run")
    assert advice in capsys.readouterr().err


def test_all_checks_run_and_one_failure_fails_the_whole(machine):
    assert machine.start("test")[0] == 0
    for machine.failing in ("ruff check", "ruff format", "mypy", "lint-imports", "pytest"):
        status, ran = machine.start("test")
        assert status == 1
        assert all(tool in ran for tool in ("ruff", "lint-imports", "pytest", "win32", "darwin"))


@pytest.mark.parametrize("system", ["win32", "darwin"])
def test_a_type_error_on_another_system_alone_fails_the_checks(machine, capsys, system):
    fault = 'a.py:1: error: Module has no attribute "fork"'
    machine.printed = lambda line: f"everywhere\n{fault * (system in line)}"
    assert machine.start("test")[0] == 1
    said = capsys.readouterr().err
    assert f"== mypy for {system}\n{fault}\n" in said and f"Failed: mypy for {system}\n" in said


@pytest.mark.parametrize("offline", [False, True])
def test_nothing_is_compiled_and_a_missing_wheel_is_explained(machine, capsys, offline):
    answer = "WARNING: Retrying\n" * offline + "ERROR: No matching distribution found for llvmlite"
    machine.failing, machine.printed = "pip install", lambda _: answer
    status, ran = machine.start()
    assert status == 1 and re.search("--prefer-binary --only-binary .*llvmlite.*netCDF4", ran)
    said = capsys.readouterr().err
    assert answer in said and ("no ready-built version for Python" in said) != offline


def test_the_bundle_is_built_with_the_windows_libraries_at_hand(machine):
    machine.missing, machine.is_root = {"libxcb-icccm.so.4"}, True
    status, ran = machine.start("bundle")
    assert status == 0 and ran.index(".[bundle]") < ran.index("icccm") < ran.index("pyinstaller")
    machine.failing = "pyinstaller"
    assert machine.start("bundle")[0] == 1


def test_an_old_python_gets_a_plain_message(monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"Python 3\.11 or newer"):
        patch.setattr(sys, "version_info", (3, 9, 0))
        runpy.run_path(str(PACKAGING / "start.py"), run_name="__main__")
