"""The commands that need no project."""

import json
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

from peakloom import workflow
from peakloom.cli import listings
from peakloom.cli.console import say
from peakloom.cli.options import Assignments, Debug, Format, Json, parse_assignments
from peakloom.cli.status import reported
from peakloom.workflow.intake.example import check_unused, write_example


def inspect(
    context: typer.Context,
    file: Annotated[Path, Argument(metavar="FILE")],
    format: Format = None,
    assignments: Assignments = None,
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Say what a file is, what was read from it, and what was assumed or dropped."""
    with reported(context, debug):
        settings = parse_assignments(assignments)
        summary = workflow.inspect(file, format=format, settings=settings).summary
        lines = [json.dumps(summary, indent=2)] if as_json else listings.summary_lines(summary)
        print("\n".join(lines))


def ladder(
    context: typer.Context,
    file: Annotated[Path, Argument(metavar="FILE")],
    assignments: Assignments = None,
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Show the markers in a table, or those found in a run of alkanes or FAMEs."""
    with reported(context, debug):
        found = workflow.find_ladder(file, settings=parse_assignments(assignments))
        record = listings.ladder_record(found)
        print(json.dumps(record, indent=2) if as_json else "\n".join(listings.ladder_lines(found)))


def example(
    context: typer.Context,
    folder: Annotated[Path, Argument(metavar="FOLDER")],
    debug: Debug = False,
) -> None:
    """Write a simulated study to try Peakloom on: runs, a sample sheet, a library, targets."""
    with reported(context, debug):
        check_unused(folder)
        write_example(folder)
    say(f"The simulated example study is in {folder}")
