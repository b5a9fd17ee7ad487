"""Arithmetic that the host and plugins share. Importing it loads nothing heavier than numpy."""

from peakloom.numerics.acquisition import Acquisition, MassGroup
from peakloom.numerics.integration import integrate
from peakloom.numerics.masses import nominal_mass, nominal_spectrum

__all__ = ["Acquisition", "MassGroup", "integrate", "nominal_mass", "nominal_spectrum"]
