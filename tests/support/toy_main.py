"""`python -m support.toy_main` is the command line with the toys as its only plugins."""

from peakloom.cli import main
from peakloom.extensions import registry
from support.toy_plugins import ENTRY_POINT

if __name__ == "__main__":
    registry.entry_points = lambda group: [ENTRY_POINT]
    main()
