"""What the instrument looked at, and when, read from the scans themselves."""

from peakloom.numerics.acquisition.description import Acquisition
from peakloom.numerics.acquisition.groups import MassGroup

__all__ = ["Acquisition", "MassGroup"]
