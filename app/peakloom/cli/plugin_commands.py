"""`peakloom plugins`, and the commands under it."""

import json
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from peakloom import workflow
from peakloom.cli import listings
from peakloom.cli.console import say
from peakloom.cli.options import Debug, Json
from peakloom.cli.status import reported
from peakloom.extensions.contract import KINDS, OWN_DISTRIBUTION
from peakloom.extensions.plugin_switches import disabled_plugins, switch_plugin
from peakloom.extensions.registry import origins, switch_key
from peakloom.extensions.scaffold import write_package
from peakloom.extensions.user_folders import made_plugin_folder, plugin_folder
from peakloom.model import UsageError

app = typer.Typer(rich_markup_mode=None)

Which = Annotated[
    str, Argument(metavar="NAME", help="A package, a file in the plugin folder, or KIND.NAME.")
]


@app.callback(invoke_without_command=True)
def plugins(context: typer.Context, as_json: Json = False, debug: Debug = False) -> None:
    """List the plugins and their settings. Also start, enable or disable one."""
    if context.invoked_subcommand:
        return
    with reported(context, debug):
        infos = workflow.list_plugins()
        if as_json:
            print(json.dumps([listings.plugin_record(info) for info in infos], indent=2))
        else:
            print("\n".join(listings.plugin_lines(infos)))


@app.command()
def new(
    context: typer.Context,
    name: Annotated[str, Argument(metavar="NAME", help="The plugin's name, and its folder's.")],
    kind: Annotated[str, Option("--kind", metavar="KIND", help=", ".join(KINDS))] = "importer",
    debug: Debug = False,
) -> None:
    """Write a working plugin package, with its test, into the folder NAME."""
    with reported(context, debug):
        write_package(Path(name), kind)
    say(f"Wrote {name}. To use it, pip install that folder, or copy it into {plugin_folder()}")


@app.command()
def folder(context: typer.Context, debug: Debug = False) -> None:
    """Make your plugin folder if need be, and print where it is."""
    with reported(context, debug):
        print(made_plugin_folder())


@app.command()
def disable(context: typer.Context, name: Which, debug: Debug = False) -> None:
    """Stop using a plugin. A disabled package or file is not even imported."""
    with reported(context, debug):
        # Importing is the last resort: the plugin may be one that crashes as it loads.
        if name == OWN_DISTRIBUTION:
            raise UsageError("Peakloom's own plugins are disabled one by one, as KIND.NAME.")
        if name not in origins():
            infos = workflow.list_plugins()
            keys = [switch_key(info) for info in infos if info.kind in KINDS and not info.error]
            name = _one_of(name, keys, "plugin")
        switch_plugin(name, on=False)
    say(f"Disabled {name}")


@app.command()
def enable(context: typer.Context, name: Which, debug: Debug = False) -> None:
    """Use a disabled plugin again."""
    with reported(context, debug):
        name = _one_of(name, sorted(disabled_plugins()), "disabled plugin")
        switch_plugin(name, on=True)
    say(f"Enabled {name}")


def _one_of(name: str, keys: list[str], what: str) -> str:
    """The kind may be left out where only one has a plugin of that name."""
    matches = [name] if name in keys else [key for key in keys if key.partition(".")[2] == name]
    if len(matches) > 1:
        raise UsageError(f"Several plugins are called {name}. Give one of {', '.join(matches)}.")
    if not matches:
        raise UsageError(f"There is no {what} called {name}. `peakloom plugins` lists them.")
    return matches[0]
