"""The commands that read or change a project without processing it."""

import json
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from peakloom import workflow
from peakloom.cli import side_by_side
from peakloom.cli.console import ConsoleMonitor, say
from peakloom.cli.options import Assignments, Debug, Force, Json, ProjectFile, parse_assignments
from peakloom.cli.status import reported
from peakloom.model import UsageError
from peakloom.workflow.results.export import DEFAULT_FORMAT, write_text


def export(
    context: typer.Context,
    project: ProjectFile,
    out: Annotated[Path, Option(metavar="PATH", help="The file or folder to write.")],
    format: Annotated[str, Option(metavar="NAME", help="The exporter.")] = DEFAULT_FORMAT,
    result: Annotated[
        int | None, Option(metavar="N", help="An earlier result, by its number.")
    ] = None,
    assignments: Assignments = None,
    force: Force = False,
    debug: Debug = False,
) -> None:
    """Write a project's table. The raw files are not needed."""
    with reported(context, debug), ConsoleMonitor() as monitor:
        settings = parse_assignments(assignments)
        workflow.export(
            project,
            out=out,
            format=format,
            result=result,
            settings=settings,
            force=force,
            monitor=monitor,
        )


def results(
    context: typer.Context,
    project: ProjectFile,
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """List a project's results, with their methods and the settings that were changed."""
    with reported(context, debug), workflow.Project(project) as opened:
        records = side_by_side.result_records(opened, workflow.list_plugins())
        text = "\n".join(side_by_side.result_lines(records)) or "The project has no result yet."
        print(json.dumps(records, indent=2) if as_json else text)


def compare(
    context: typer.Context,
    project: ProjectFile,
    numbers: Annotated[
        list[int] | None,
        Argument(metavar="[N]...", help="The first is compared with the others. Default: all."),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write every row here: CSV, or JSON with --json.")
    ] = None,
    as_json: Json = False,
    force: Force = False,
    debug: Debug = False,
) -> None:
    """Say where a project's results agree and differ."""
    with reported(context, debug), workflow.Project(project) as opened:
        if out and out.exists() and out.samefile(project):
            raise UsageError(f"{out}: this is the project itself. Choose another name for --out.")
        pairs = side_by_side.comparisons_of(opened, numbers or ())
        if as_json:
            text = json.dumps(side_by_side.comparison_record(pairs), indent=2)
        else:
            used = {number for pair in pairs for number in (pair.first, pair.second)}
            records = side_by_side.result_records(opened, workflow.list_plugins())
            heading = side_by_side.result_lines([r for r in records if r["number"] in used])
            text = "\n".join([*heading, *side_by_side.comparison_lines(pairs)])
        if out:
            content = text + "\n" if as_json else side_by_side.comparison_csv(pairs)
            write_text(project, out, content, force=force)
        if not (out and as_json):
            print(text)


def name(
    context: typer.Context,
    project: ProjectFile,
    feature: Annotated[int, Argument(metavar="FEATURE", help="Its number in the current result.")],
    name: Annotated[str, Argument(metavar="NAME", help='"" takes an earlier one back.')],
    inchikey: Annotated[str | None, Option(metavar="KEY")] = None,
    debug: Debug = False,
) -> None:
    """Give a feature a name that no search replaces."""
    with reported(context, debug):
        workflow.name_feature(project, feature, name, inchikey=inchikey)


def mark_unknown(
    context: typer.Context,
    project: ProjectFile,
    feature: Annotated[int, Argument(metavar="FEATURE", help="Its number in the current result.")],
    debug: Debug = False,
) -> None:
    """Keep a feature without a name, whatever a search finds. The name "" takes that back."""
    with reported(context, debug):
        workflow.name_feature(project, feature, None, unknown=True)


def delete_results(
    context: typer.Context,
    project: ProjectFile,
    numbers: Annotated[list[int] | None, Argument(metavar="[N]...")] = None,
    old: Annotated[bool, Option("--old", help="All but the current one.")] = False,
    debug: Debug = False,
) -> None:
    """Delete results for good, and give their space back. Edits are kept."""
    with reported(context, debug):
        if old == bool(numbers):
            raise UsageError("Give either the numbers of the results to delete, or --old.")
        with workflow.Project(project) as opened:
            chosen = set(numbers or (i.number for i in opened.results() if not i.current))
        before = project.stat().st_size
        workflow.delete_results(project, chosen)
        sizes = f"from {before / 1e6:.1f} to {project.stat().st_size / 1e6:.1f} MB"
        say(f"Results deleted: {len(chosen)}. {project} went {sizes}.")
