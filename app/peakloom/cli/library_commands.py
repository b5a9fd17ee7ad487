"""`peakloom library`: the libraries that name any run that is given none."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from peakloom.cli.console import ConsoleMonitor, say
from peakloom.cli.options import Assignments, Debug, parse_assignments
from peakloom.cli.status import FAILED, SOME_SKIPPED, reported
from peakloom.model import Cancelled, InputError, UsageError
from peakloom.workflow.libraries import collection, massbank

app = typer.Typer(
    help="Keep libraries, which name any run that is given none.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


@app.command()
def add(
    context: typer.Context,
    files: Annotated[list[Path], Argument(metavar="FILE...")],
    assignments: Assignments = None,
    debug: Debug = False,
) -> None:
    """Keep an indexed copy of each library."""
    failed = 0
    with reported(context, debug), ConsoleMonitor() as monitor:
        for file in files:
            try:
                say(collection.add_library(file, monitor, parse_assignments(assignments)).summary)
            except InputError as error:
                if len(files) == 1:
                    raise
                say(f"Skipped {error}")
                failed += 1
    if failed:
        raise typer.Exit(FAILED if failed == len(files) else SOME_SKIPPED)


@app.command("list")
def list_(context: typer.Context, debug: Debug = False) -> None:
    """Show the libraries that you keep."""
    with reported(context, debug):
        for library in (libraries := collection.own_libraries()):
            print(library.summary)
        if not libraries:
            say("You keep no library. Add one, or get a free one: peakloom library get massbank")


@app.command()
def remove(
    context: typer.Context, name: Annotated[str, Argument(metavar="NAME")], debug: Debug = False
) -> None:
    """Delete Peakloom's copy of a library. Projects keep their names."""
    with reported(context, debug):
        collection.remove_library(name)
        say(f"Removed {name}.")


@app.command()
def get(
    context: typer.Context,
    name: Annotated[str, Argument(metavar=massbank.NAME)],
    url: Annotated[
        str, Option(metavar="ADDRESS", help="Of the release's zip.", show_default=False)
    ] = massbank.ADDRESS,
    yes: Annotated[bool, Option("--yes", help="Do not ask at a terminal.")] = False,
    debug: Debug = False,
) -> None:
    """Download MassBank's release, and keep its EI records."""
    with reported(context, debug):
        if name.lower() != massbank.NAME:
            raise UsageError(f"There is no {name!r} to get, only {massbank.NAME}.")
        say(massbank.LICENCES)
        if not yes and sys.stdin.isatty() and not _agrees(f"Download {url}?"):
            raise Cancelled
        with ConsoleMonitor() as monitor:
            library = massbank.get_massbank(url, monitor)
        say(library.summary)


def _agrees(question: str) -> bool:
    try:
        return typer.confirm(question, err=True)
    except typer.Abort:
        return False
