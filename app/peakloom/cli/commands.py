"""The commands and their options."""

import json
import traceback
from importlib.metadata import version as installed_version
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from peakloom import workflow
from peakloom.cli import listings, side_by_side
from peakloom.cli.console import ConsoleMonitor, say
from peakloom.cli.status import SOME_SKIPPED, reported
from peakloom.gui import open_window
from peakloom.model import PeakloomError, UsageError
from peakloom.workflow.exporting import DEFAULT_FORMAT

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Debug = Annotated[bool, Option("--debug", help="Show a traceback with each error.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Format = Annotated[
    str | None, Option(metavar="IMPORTER", help="Read with this importer, whatever the content.")
]
Assignments = Annotated[
    list[str] | None,
    Option("--set", metavar="PLUGIN.SETTING=VALUE", help="Change a setting. May be repeated."),
]


def _debugging(context: typer.Context, debug: bool) -> bool:
    """`--debug` may stand before the command or after it."""
    return debug or bool(context.find_root().params.get("debug"))


def _parse_assignments(assignments: list[str] | None) -> dict[str, str]:
    values = {}
    for assignment in assignments or ():
        name, equals, value = assignment.partition("=")
        if not equals or "." not in name:
            raise UsageError(f"--set {assignment}: write it as PLUGIN.SETTING=VALUE.")
        values[name] = value
    return values


def _parse_ladders(given: list[str] | None) -> str | dict[str, str] | None:
    if not given or (len(given) == 1 and ("=" not in given[0] or Path(given[0]).exists())):
        return given[0] if given else None
    if not all("=" in item for item in given):
        raise UsageError("With several ladders, give each one's batch: --ladder BATCH=FILE.")
    return {batch: file for batch, _, file in (item.partition("=") for item in given)}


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


@app.command()
def run(
    context: typer.Context,
    project: Annotated[Path, Option(metavar="STUDY.peakloom", help="Created if it is new.")],
    inputs: Annotated[
        list[Path] | None,
        Argument(metavar="[INPUT]...", help="Runs or peak lists, or folders of them."),
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the results here.")] = None,
    samples: Annotated[Path | None, Option(metavar="SHEET", help="The sample sheet.")] = None,
    library: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Name features from it. May be repeated.")
    ] = None,
    ladder: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="Markers, or a run of them. BATCH=FILE may be repeated."),
    ] = None,
    alignment: Annotated[
        Path | None, Option(metavar="PATH", help="Another tool's alignment, in place of aligning.")
    ] = None,
    format: Format = None,
    processor: Annotated[str | None, Option(metavar="NAME", help="How to find peaks.")] = None,
    aligner: Annotated[str | None, Option(metavar="NAME", help="How to group peaks.")] = None,
    reviser: Annotated[str | None, Option(metavar="NAME", help="How to revise groups.")] = None,
    quantifier: Annotated[str | None, Option(metavar="NAME", help="How to measure.")] = None,
    assignments: Assignments = None,
    settings: Annotated[Path | None, Option(metavar="FILE", help="A file of settings.")] = None,
    replace: Annotated[
        bool, Option("--replace", help="Let a changed file replace the sample of its name.")
    ] = False,
    jobs: Annotated[
        int | None, Option(metavar="N", min=1, help="Worker processes. Default: all cores.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Work on this Dask cluster.")
    ] = None,
    debug: Debug = False,
) -> None:
    """Add runs to a project, and make the table of all its samples."""
    debug = _debugging(context, debug)
    with reported(debug), ConsoleMonitor() as monitor:
        report = workflow.run(
            inputs or (),
            project=project,
            out=out,
            samples=samples,
            libraries=library or (),
            ladder=_parse_ladders(ladder),
            alignment=alignment,
            format=format,
            processor=processor,
            aligner=aligner,
            reviser=reviser,
            quantifier=quantifier,
            settings=_parse_assignments(assignments),
            settings_file=settings,
            replace=replace,
            jobs=jobs,
            scheduler=scheduler,
            monitor=monitor,
        )
    if not (report.processed or report.tabulated or report.searched):
        say("Nothing to recompute: the project already holds this result.")
    say(f"{report.features} features in {report.samples} samples: {out or project}")
    if report.skipped:
        for error in report.skipped if debug else ():
            traceback.print_exception(error)
        say(f"Skipped: {', '.join(error.path.name for error in report.skipped)}")
        raise typer.Exit(SOME_SKIPPED)


@app.command()
def export(
    context: typer.Context,
    project: Annotated[Path, Argument(metavar="PROJECT")],
    out: Annotated[Path, Option(metavar="PATH", help="The file or folder to write.")],
    format: Annotated[str, Option(metavar="NAME", help="The exporter.")] = DEFAULT_FORMAT,
    result: Annotated[
        int | None, Option(metavar="N", help="An earlier result, by its number.")
    ] = None,
    assignments: Assignments = None,
    debug: Debug = False,
) -> None:
    """Write a project's table. The raw files are not needed."""
    with reported(_debugging(context, debug)), ConsoleMonitor() as monitor:
        settings = _parse_assignments(assignments)
        workflow.export(
            project, out=out, format=format, result=result, settings=settings, monitor=monitor
        )


@app.command()
def results(
    context: typer.Context,
    project: Annotated[Path, Argument(metavar="PROJECT")],
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """List a project's results, with their methods and the settings that were changed."""
    with reported(_debugging(context, debug)), workflow.Project(project) as opened:
        records = side_by_side.result_records(opened, workflow.list_plugins())
        text = "\n".join(side_by_side.result_lines(records)) or "The project has no result yet."
        print(json.dumps(records, indent=2) if as_json else text)


@app.command()
def compare(
    context: typer.Context,
    project: Annotated[Path, Argument(metavar="PROJECT")],
    numbers: Annotated[
        list[int] | None,
        Argument(metavar="[N]...", help="The first is compared with the others. Default: all."),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write every row here: CSV, or JSON with --json.")
    ] = None,
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Say where a project's results agree and differ."""
    with reported(_debugging(context, debug)), workflow.Project(project) as opened:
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
            _write(out, text + "\n" if as_json else side_by_side.comparison_csv(pairs))
        if not (out and as_json):
            print(text)


def _write(path: Path, text: str) -> None:
    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise PeakloomError(f"{path}: cannot be written: {error.strerror or error}") from error


@app.command()
def inspect(
    context: typer.Context,
    file: Annotated[Path, Argument(metavar="FILE")],
    format: Format = None,
    assignments: Assignments = None,
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Say what a file is, what was read from it, and what was assumed or dropped."""
    with reported(_debugging(context, debug)):
        settings = _parse_assignments(assignments)
        summary = workflow.inspect(file, format=format, settings=settings).summary
        lines = [json.dumps(summary, indent=2)] if as_json else listings.summary_lines(summary)
        print("\n".join(lines))


@app.command()
def ladder(
    context: typer.Context,
    file: Annotated[Path, Argument(metavar="FILE")],
    assignments: Assignments = None,
    as_json: Json = False,
    debug: Debug = False,
) -> None:
    """Show the markers in a table, or those found in a run of alkanes or FAMEs."""
    with reported(_debugging(context, debug)):
        found = workflow.find_ladder(file, settings=_parse_assignments(assignments))
        record = listings.ladder_record(found)
        print(json.dumps(record, indent=2) if as_json else "\n".join(listings.ladder_lines(found)))


@app.command()
def name(
    context: typer.Context,
    project: Annotated[Path, Argument(metavar="PROJECT")],
    feature: Annotated[int, Argument(metavar="FEATURE", help="Its number in the current result.")],
    name: Annotated[str, Argument(metavar="NAME", help='"" takes an earlier one back.')],
    inchikey: Annotated[str | None, Option(metavar="KEY")] = None,
    debug: Debug = False,
) -> None:
    """Give a feature a name that no search replaces."""
    with reported(_debugging(context, debug)):
        workflow.name_feature(project, feature, name, inchikey=inchikey)


@app.command()
def plugins(context: typer.Context, as_json: Json = False, debug: Debug = False) -> None:
    """List the plugins and their settings."""
    with reported(_debugging(context, debug)):
        infos = workflow.list_plugins()
        if as_json:
            print(json.dumps([listings.plugin_record(info) for info in infos], indent=2))
        else:
            print("\n".join(listings.plugin_lines(infos)))


@app.command()
def gui(
    context: typer.Context,
    project: Annotated[Path | None, Argument(metavar="[PROJECT]")] = None,
    screenshots: Annotated[
        Path | None, Option(metavar="DIR", help="Save a PNG of each tab there, then exit.")
    ] = None,
    debug: Debug = False,
) -> None:
    """Open the window."""
    with reported(_debugging(context, debug)):
        open_window(project, screenshots)
