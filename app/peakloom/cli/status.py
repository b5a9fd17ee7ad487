"""How errors become one message and an exit status."""

from __future__ import annotations

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import typer

from peakloom import surprises
from peakloom.cli.console import say
from peakloom.kernels import notices
from peakloom.model import Cancelled, PeakloomError, UsageError
from peakloom.workflow.intake.samples import ChangedFile

FAILED = 1
WRONG_USAGE = 2
SOME_SKIPPED = 3
INTERRUPTED = 130  # what shells expect after Ctrl-C


def debugging(context: typer.Context, debug: bool) -> bool:
    """`--debug` may stand before the command or after it."""
    return debug or bool(context.find_root().params.get("debug"))


@contextmanager
def reported(context: typer.Context, debug: bool) -> Iterator[None]:
    say_once = cache(lambda: say(f"{notices.COMPILING}. Later runs are spared this wait."))
    try:
        with notices.when_compiling(say_once):
            yield
    except (KeyboardInterrupt, Cancelled):
        say(str(Cancelled()))
        raise typer.Exit(INTERRUPTED) from None
    except BrokenPipeError:
        raise
    except Exception as error:
        if debugging(context, debug):
            traceback.print_exc()
        if isinstance(error, ChangedFile):
            say(f"Error: {error} with --replace.")
        elif isinstance(error, PeakloomError):
            say(f"Error: {error}")
        elif isinstance(error, tuple(surprises.PLAIN_WORDS)):
            say(f"Error: {surprises.in_plain_words(error)}.")
        else:
            say(f"Unexpected error: {surprises.in_plain_words(error)}. --debug shows where.")
        raise typer.Exit(WRONG_USAGE if isinstance(error, UsageError) else FAILED) from None
