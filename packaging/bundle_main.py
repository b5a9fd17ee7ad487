"""What the bundle's programs run, in the first process and in every worker."""

import locale
import multiprocessing
import os
import sys
from pathlib import Path

from peakloom.cli import main
from peakloom.extensions.user_folders import cache_folder


def point_to_qt(contents: Path) -> None:
    os.environ["QT_PLUGIN_PATH"] = str(contents / "PyQt5" / "Qt5" / "plugins")
    if sys.platform == "win32":
        os.environ["PATH"] = os.pathsep.join([str(contents), os.environ.get("PATH", "")])
    if sys.platform == "linux" and locale.setlocale(locale.LC_CTYPE) in ("C", "POSIX"):
        # Python does this too when it is not frozen. Qt finds no path with an accent otherwise.
        os.environ["LC_CTYPE"] = "C.UTF-8"


if __name__ == "__main__":
    point_to_qt(Path(vars(sys)["_MEIPASS"]))
    program = Path(sys.executable).stem
    # For code that is not shipped. Numba ties its own cache to the program, so each has a folder.
    os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder() / "compiled" / program))
    # PyInstaller sets a new temporary folder, so every start would search for the fonts again.
    os.environ["MPLCONFIGDIR"] = str(cache_folder() / "matplotlib")
    multiprocessing.freeze_support()
    if program.endswith("-window"):
        sys.argv.insert(1, "gui")  # so that it opens a project that is dropped on it
    main()
