import sys
from pathlib import Path

from peakloom.cli import main

if __name__ == "__main__":
    # `python -m` puts the current folder first. No plugin may come from a project's folder.
    if not sys.flags.safe_path and Path(sys.path[0]) == Path.cwd():
        del sys.path[0]
    main()
