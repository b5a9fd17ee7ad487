"""The program's commands, in the order of its help."""

from importlib.metadata import version as installed_version
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from peakloom.cli import library_commands, plugin_commands, target_commands
from peakloom.cli.file_commands import example, inspect, ladder
from peakloom.cli.options import Debug
from peakloom.cli.project_commands import (
    compare,
    delete_results,
    export,
    mark_unknown,
    name,
    results,
)
from peakloom.cli.run_command import run
from peakloom.cli.status import reported
from peakloom.gui import open_window

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.callback(invoke_without_command=True)
def root(
    context: typer.Context,
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
    debug: Debug = False,
) -> None:
    """From a folder of GC-MS runs to a compound table. With no command, open the window."""
    if version:
        print(f"peakloom {installed_version('peakloom')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        gui(context)


def gui(
    context: typer.Context,
    project: Annotated[Path | None, Argument(metavar="[PROJECT]")] = None,
    screenshots: Annotated[
        Path | None, Option(metavar="DIR", help="Save a PNG of each tab there, then exit.")
    ] = None,
    debug: Debug = False,
) -> None:
    """Open the window."""
    with reported(context, debug):
        open_window(project, screenshots)


for command in (
    run,
    export,
    results,
    compare,
    delete_results,
    name,
    mark_unknown,
    inspect,
    ladder,
    example,
    gui,
):
    app.command()(command)
app.add_typer(target_commands.app, name="targets")
app.add_typer(library_commands.app, name="library")
app.add_typer(plugin_commands.app, name="plugins")
