"""Set Peakloom up, then show the simulated example, run every check or build the bundle.

This file keeps to syntax that any Python can read, so that an old one gets the message below.
"""

import sys

OLDEST_PYTHON = (3, 11)

if __name__ == "__main__":
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(
            "Peakloom needs Python 3.11 or newer, but this is Python "
            + sys.version.split()[0]
            + ". Install a newer one from python.org and run this command with it."
        )
    from start_commands import main

    sys.exit(main(sys.argv[1:]))
