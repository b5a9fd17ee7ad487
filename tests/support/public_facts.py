"""Everything that a program may rely on, as one fact on each line.

`python -m support.public_facts`, in `tests/`, adds today's facts to those that are pinned.
"""

import dataclasses
import enum
import inspect
from pathlib import Path

import typer.main

import peakloom
import peakloom.testing
from peakloom import hookspecs
from peakloom.cli import status
from peakloom.cli.commands import app
from peakloom.model import SettingInfo
from peakloom.workflow.results.project import Overview, ResultInfo

PINNED = Path(__file__).parents[1] / "compatibility" / "public_facts.txt"
RETURNED = Overview, ResultInfo, SettingInfo  # never imported, but public functions return them


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("peakloom")


def of_function(name, function):
    yield f"{name}()"
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(parameters):
        place = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{position}: "
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name}({place}{parameter.name}{default.partition(' at 0x')[0]})"


def of_class(name, kind):
    yield from (
        f"{name} is a {b.__name__}" for b in kind.__mro__[1:] if b in vars(peakloom).values()
    )
    if issubclass(kind, enum.Enum):
        yield from (f"{name}.{member.name} = {member.value!r}" for member in kind)
        return
    yield name
    own = {k: v for base in kind.__mro__[::-1] if is_ours(base) for k, v in vars(base).items()}
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    if "__init__" in own:
        yield from of_function(name, kind)
    for member in own.keys() - fields:
        if member in ("__len__", "__iter__", "__getitem__", "__enter__") or member[0] != "_":
            value = getattr(kind, member)
            if inspect.isroutine(value) and not inspect.ismethoddescriptor(value):
                yield from of_function(f"{name}.{member}", value)
            else:
                yield f"{name}.{member}"
    yield from (
        f"{name} must define {method}" for method in getattr(kind, "__abstractmethods__", ())
    )


def of_command(name, command):
    yield name
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    for parameter in command.params:
        traits = " required" * parameter.required
        traits += " repeats" * (parameter.multiple or parameter.nargs == -1)
        if parameter in arguments:
            yield f"{name} argument {arguments.index(parameter)}{traits}"
        else:
            yield from (
                f"{name} {o}{' VALUE' * (not parameter.is_flag)}{traits}" for o in parameter.opts
            )
    for word, inner in getattr(command, "commands", {}).items():
        yield from of_command(f"{name} {word}", inner)


def facts():
    for module in (peakloom, peakloom.testing):
        for name in module.__all__:
            thing, name = getattr(module, name), f"{module.__name__}.{name}"
            thing = getattr(thing, "py_func", thing)  # a compiled function has its signature there
            if inspect.isclass(thing):
                yield from of_class(name, thing)
            elif inspect.isfunction(thing):
                yield from of_function(name, thing)
            else:
                yield f"{name} = {thing!r}" if isinstance(thing, int | float) else name
    for kind in RETURNED:
        yield from (f"returned {kind.__name__}.{f.name}" for f in dataclasses.fields(kind))
    for name, hook in vars(hookspecs).items():
        if name.startswith("register_"):
            yield from of_function(f"hook {name}", hook)
    yield f"entry-point group {hookspecs.ENTRY_POINT_GROUP}, API {hookspecs.API_VERSION}"
    yield from of_command("$ peakloom", typer.main.get_command(app))
    yield from (f"exit status {k} = {v}" for k, v in vars(status).items() if k.isupper())
    for info in peakloom.list_plugins():
        if info.origin == "peakloom":
            yield (plugin := f"plugin {info.kind}.{info.name}")
            for setting in info.settings:
                yield f"{plugin}.{setting.name}: {setting.type.__name__}{'s' * setting.many}"
                yield from (f"{plugin}.{setting.name}={choice}" for choice in setting.choices)


def pinned():
    return set(PINNED.read_text("utf-8").splitlines())


if __name__ == "__main__":
    PINNED.write_text("".join(f"{fact}\n" for fact in sorted({*pinned(), *facts()})), "utf-8")
