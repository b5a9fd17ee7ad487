"""`peakloom run`."""

import traceback
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from peakloom import workflow
from peakloom.analysis.checks.wording import condensed
from peakloom.cli.console import ConsoleMonitor, say
from peakloom.cli.options import Assignments, Debug, Force, Format, parse_assignments
from peakloom.cli.status import SOME_SKIPPED, debugging, reported
from peakloom.execution.overheads import cut_overheads
from peakloom.model import UsageError
from peakloom.workflow.libraries.collection import own_libraries
from peakloom.workflow.results.project import has_spectra

NO_NAMES = "For names, give --library, or get a free one: peakloom library get massbank"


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
    no_library: Annotated[
        bool, Option("--no-library", help="Do not use the libraries that you keep.")
    ] = False,
    hits: Annotated[
        Path | None, Option(metavar="FILE", help="NIST MS Search's results for the msp export.")
    ] = None,
    targets: Annotated[
        Path | None, Option(metavar="FILE", help="Measure these compounds too, in every sample.")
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
    force: Force = False,
    remove: Annotated[
        list[str] | None,
        Option(metavar="SAMPLE", help="Leave it out from now on. May be repeated."),
    ] = None,
    jobs: Annotated[
        int | None, Option(metavar="N", min=1, help="Worker processes. Default: all cores.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Work on this Dask cluster.")
    ] = None,
    debug: Debug = False,
) -> None:
    """Add runs to a project, and make the table of all its samples."""
    cut_overheads()
    with reported(context, debug), ConsoleMonitor() as monitor:
        report = workflow.run(
            inputs or (),
            project=project,
            out=out,
            samples=samples,
            libraries=library or (),
            no_library=no_library,
            hits=hits,
            targets=targets,
            ladder=_parse_ladders(ladder),
            alignment=alignment,
            format=format,
            processor=processor,
            aligner=aligner,
            reviser=reviser,
            quantifier=quantifier,
            settings=parse_assignments(assignments),
            settings_file=settings,
            replace=replace,
            force=force,
            remove=remove or (),
            jobs=jobs,
            scheduler=scheduler,
            monitor=monitor,
        )
    for line in condensed(report.checks):
        say(f"Check {line}")
    if not (report.processed or report.tabulated or report.searched or report.measured):
        say("Nothing to recompute: the project already holds this result.")
    say(f"{report.features} features in {report.samples} samples: {out or project}")
    if (
        not (library or no_library or hits or report.searched or own_libraries())
        and report.tabulated
        and _has_spectra(project)
    ):
        say(NO_NAMES)
    if report.skipped:
        for error in report.skipped if debugging(context, debug) else ():
            traceback.print_exception(error)
        say(f"Skipped: {', '.join(error.path.name for error in report.skipped)}")
        raise typer.Exit(SOME_SKIPPED)


def _has_spectra(project: Path) -> bool:
    with workflow.Project(project) as opened:
        return has_spectra(opened)


def _parse_ladders(given: list[str] | None) -> str | dict[str, str] | None:
    if not given or (len(given) == 1 and ("=" not in given[0] or Path(given[0]).exists())):
        return given[0] if given else None
    if not all("=" in item for item in given):
        raise UsageError("With several ladders, give each one's batch: --ladder BATCH=FILE.")
    return {batch: file for batch, _, file in (item.partition("=") for item in given)}
