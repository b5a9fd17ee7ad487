"""`peakloom targets`: a project's target list, and corrections to its standards and peaks."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from peakloom import workflow
from peakloom.analysis.checks.wording import condensed, counted
from peakloom.analysis.targets.drafting import extended
from peakloom.analysis.targets.quantifying import CHECK
from peakloom.analysis.targets.summary import summary
from peakloom.cli.console import ConsoleMonitor, say
from peakloom.cli.options import Assignments, Debug, parse_assignments
from peakloom.cli.status import reported
from peakloom.model import UsageError
from peakloom.workflow.libraries.target_drafts import targets_of_features, targets_of_library

app = typer.Typer(
    help="Change a project's targets, without finding peaks again.", no_args_is_help=True
)

ProjectPath = Annotated[Path, Argument(metavar="PROJECT")]
TargetName = Annotated[str, Argument(metavar="TARGET")]
SampleName = Annotated[str, Argument(metavar="SAMPLE")]
Undo = Annotated[bool, Option("--restore", help="Take that back.")]
Jobs = Annotated[
    int | None, Option(metavar="N", min=1, help="Worker processes. Default: all cores.")
]


@app.command("set")
def set_list(
    context: typer.Context,
    project: ProjectPath,
    file: Annotated[Path | None, Argument(metavar="[FILE]", help="Else the list stays.")] = None,
    assignments: Assignments = None,
    jobs: Jobs = None,
    debug: Debug = False,
) -> None:
    """Replace the list, or change the settings of targets."""
    with reported(context, debug), ConsoleMonitor() as monitor:
        settings = parse_assignments(assignments)
        workflow.set_targets(project, file, settings=settings, jobs=jobs, monitor=monitor)
        _report(project)


@app.command()
def add(
    context: typer.Context,
    project: ProjectPath,
    feature: Annotated[
        list[int] | None, Option(metavar="N", help="A row of the table. May be repeated.")
    ] = None,
    entry: Annotated[
        list[str] | None, Option(metavar="NAME", help="An entry of --library. May be repeated.")
    ] = None,
    library: Annotated[
        Path | None, Option(metavar="FILE", help="Without --entry, all of its entries.")
    ] = None,
    jobs: Jobs = None,
    debug: Debug = False,
) -> None:
    """Add rows of the table, or entries of a library, to the list."""
    with reported(context, debug), ConsoleMonitor() as monitor:
        if not library and (entry or not feature):
            raise UsageError("Give --feature N, or --library FILE and perhaps --entry NAME.")
        with workflow.Project(project) as opened:
            targets, result = opened.targets(), opened.result()
            more = targets_of_features(result, feature or ())
            more += targets_of_library(result, library, entry or (), monitor) if library else []
        workflow.set_targets(project, extended(targets, more), jobs=jobs, monitor=monitor)
        _report(project)


@app.command()
def remove(
    context: typer.Context,
    project: ProjectPath,
    names: Annotated[list[str], Argument(metavar="TARGET...")],
    jobs: Jobs = None,
    debug: Debug = False,
) -> None:
    """Take targets off the list."""
    with reported(context, debug), ConsoleMonitor() as monitor:
        with workflow.Project(project) as opened:
            targets = opened.targets()
        if unknown := sorted(set(names) - {target.name for target in targets}):
            raise UsageError(f"{project} has no target {unknown[0]!r}.")
        kept = [target for target in targets if target.name not in names]
        workflow.set_targets(project, kept, jobs=jobs, monitor=monitor)
        _report(project)


@app.command()
def exclude(
    context: typer.Context,
    project: ProjectPath,
    target: TargetName,
    sample: SampleName,
    restore: Undo = False,
    debug: Debug = False,
) -> None:
    """Leave a standard out of a target's curve."""
    with reported(context, debug):
        workflow.exclude_standard(project, target, sample, excluded=not restore)
        _report(project)


@app.command()
def integrate(
    context: typer.Context,
    project: ProjectPath,
    target: TargetName,
    sample: SampleName,
    seconds: Annotated[
        tuple[float, float] | None, Option(metavar="START END", help="The sample's own times.")
    ] = None,
    skim: Annotated[bool, Option("--skim", help="Join the trace at the bounds.")] = False,
    absent: Annotated[bool, Option("--absent", help="It is not there.")] = False,
    restore: Undo = False,
    debug: Debug = False,
) -> None:
    """Set a target's bounds in one sample by hand."""
    with reported(context, debug):
        if bool(seconds) + absent + restore != 1:
            raise UsageError("Give one of --seconds START END, --absent and --restore.")
        workflow.integrate_target(project, target, sample, seconds, skim=skim, absent=absent)
        _report(project)


def _report(project: Path) -> None:
    with workflow.Project(project) as opened:
        result = opened.result()
    for line in summary(result.targets):
        say(line)
    for line in condensed([finding for finding in result.checks if finding.check == CHECK]):
        say(f"Check {line}")
    say(f"{counted(len(result.targets), 'target')} in {project}")
