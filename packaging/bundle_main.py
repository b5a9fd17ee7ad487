"""What the bundle's programs run, in the first process and in every worker."""

import locale
import multiprocessing
import os
import sys
from pathlib import Path

from peakloom.cli import main
from peakloom.workflow.home import cache_folder

if __name__ == "__main__":
    program = Path(sys.executable).stem
    # The bundle may be read-only. Numba ties its cache to the program, so each has its own.
    os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder() / "compiled" / program))
    # PyInstaller sets a new temporary folder, so every start would search for the fonts again.
    os.environ["MPLCONFIGDIR"] = str(cache_folder() / "matplotlib")
    if sys.platform == "linux" and locale.setlocale(locale.LC_CTYPE) in ("C", "POSIX"):
        # Python does this too when it is not frozen. Qt finds no path with an accent otherwise.
        os.environ["LC_CTYPE"] = "C.UTF-8"
    multiprocessing.freeze_support()
    if program.endswith("-window"):
        sys.argv.insert(1, "gui")  # so that it opens a project that is dropped on it
    main()
