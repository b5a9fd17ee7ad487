import ctypes
from dataclasses import dataclass
from importlib.metadata import EntryPoint
from types import SimpleNamespace

import pytest
from support import toy_plugins
from support.toy_study import install_toys

import peakloom as pl
from peakloom.extensions.registry import KINDS, Registry


@dataclass(frozen=True)
class Mistyped:
    size: "pl.nothing" = 1


def hooks(**functions):
    return SimpleNamespace(**{name: pl.hookimpl(f) for name, f in functions.items()})


def processor(**attributes):
    plugin = toy_plugins.ToyProcessor()
    vars(plugin).update({"name": "other"} | attributes)
    return hooks(register_processors=lambda: [plugin])


def test_all_six_kinds_are_listed_with_their_settings(study):
    infos = pl.list_plugins()
    assert {info.kind for info in infos} == {*KINDS, "step"}
    assert len(KINDS) == 6
    assert [s.name for info in infos if info.kind == "processor" for s in info.settings] == [
        "threshold"
    ]


@pytest.mark.parametrize(
    ("module", "cause"),
    [
        (hooks(register_processors=lambda: 1 / 0), "ZeroDivisionError"),
        (hooks(register_procesors=lambda: []), "register_procesors"),
        (hooks(register_aligners=lambda: [toy_plugins.ToyAligner]), "not an instance"),
        (processor(api_version=99), "written for plugin API 99"),
        (processor(name="auto"), "already has that name"),
        (processor(version=2), "`version` is not text"),
        (processor(handle=ctypes.pointer(ctypes.c_int())), "cannot be sent to a worker"),
        (processor(settings=Mistyped), "AttributeError"),
        (processor(name=""), "does not set `name`"),
        (processor(settings=dict), "not a dataclass"),
        (processor(helper=lambda: 0), "cannot be sent to a worker"),
    ],
)
def test_a_faulty_plugin_is_named_and_the_rest_stay(module, cause):
    registry = Registry()
    registry.add(lambda: toy_plugins, name="toys", origin="tests")
    registry.add(lambda: module, name="faulty", origin="elsewhere")
    (failure,) = registry.failures
    assert cause in failure and "(from elsewhere)" in failure
    assert [plugin.name for plugin in registry.all(pl.Processor)] == ["auto"]


def test_a_plugin_that_does_not_import_is_named_and_the_run_goes_on(study, monkeypatch, recorder):
    install_toys(monkeypatch, EntryPoint("broken", "no_such_module", "peakloom"))
    assert study.run(monitor=recorder).features == 3
    (warning,) = recorder.warnings
    assert "The plugin broken" in warning and "no_such_module" in warning
    with pytest.raises(pl.UsageError, match=r"The choices: auto\.\nThe plugin broken"):
        study.run(processor="broken")
