"""The command line: a thin front over the workflow."""

import io
import multiprocessing
import sys


def main() -> None:
    multiprocessing.freeze_support()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
    # Imported here because every worker process imports this module as it starts.
    from peakloom.cli.commands import app

    app(prog_name="peakloom")
