"""The command line: a thin front over the workflow."""

import io
import multiprocessing
import os
import sys


def main() -> None:
    multiprocessing.freeze_support()
    # Python starts each worker with the current folder on its path, and that may be a project's.
    os.environ["PYTHONSAFEPATH"] = "1"
    if "--debug" not in sys.argv:
        # After a failed write, a library's own cleanup may fail too and print a traceback.
        sys.unraisablehook = lambda _: None
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
    # Imported here because every worker process imports this module as it starts.
    from peakloom.cli.commands import app

    app(prog_name="peakloom")
