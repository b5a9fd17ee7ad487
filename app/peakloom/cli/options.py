"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from peakloom.model import UsageError

ProjectFile = Annotated[Path, Argument(metavar="PROJECT")]
Debug = Annotated[bool, Option("--debug", help="Show a traceback with each error.")]
Force = Annotated[
    bool,
    Option("--force", help="Replace other files at --out too, but no project, input or run."),
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Format = Annotated[
    str | None, Option(metavar="IMPORTER", help="Read with this importer, whatever the content.")
]
Assignments = Annotated[
    list[str] | None,
    Option("--set", metavar="PLUGIN.SETTING=VALUE", help="Change a setting. May be repeated."),
]


def parse_assignments(assignments: list[str] | None) -> dict[str, str]:
    values = {}
    for assignment in assignments or ():
        name, equals, value = assignment.partition("=")
        if not equals or "." not in name:
            raise UsageError(f"--set {assignment}: write it as PLUGIN.SETTING=VALUE.")
        values[name] = value
    return values
