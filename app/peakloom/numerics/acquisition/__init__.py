"""What the instrument looked at, and when, read from the scans themselves."""

from peakloom.numerics.acquisition.description import Acquisition
from peakloom.numerics.acquisition.groups import MassGroup
from peakloom.numerics.acquisition.series import is_single_signal

__all__ = ["Acquisition", "MassGroup", "is_single_signal"]
