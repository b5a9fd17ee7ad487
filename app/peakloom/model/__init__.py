"""Frozen values over read-only arrays. Time is in seconds, and unknown is None (NaN in arrays)."""

from peakloom.model.alignment import NO_PEAK, Alignment, Warp
from peakloom.model.errors import Cancelled, InputError, PeakloomError, ProjectError, UsageError
from peakloom.model.finding import Finding
from peakloom.model.naming import Confidence, Hit
from peakloom.model.peaks import Peak, PeakList
from peakloom.model.profile import Profile, Profiles
from peakloom.model.quantitation import Curve, IonTraces, Isotopologues, Quantitation
from peakloom.model.reading import Kind, Listing, Reading
from peakloom.model.references import Calibration, Ladder, Library, LibraryEntry, Marker
from peakloom.model.result import Result, Step
from peakloom.model.run import MAX_MZ, Run
from peakloom.model.settings import NoSettings, SettingInfo, setting
from peakloom.model.spectrum import Spectrum
from peakloom.model.statistics import Contrast, PrincipalComponents, Statistics
from peakloom.model.study import Sample, SampleType, Study
from peakloom.model.table import Cells, Feature, FeatureTable, Flag, State
from peakloom.model.targets import Target

__all__ = [
    "MAX_MZ",
    "NO_PEAK",
    "Alignment",
    "Calibration",
    "Cancelled",
    "Cells",
    "Confidence",
    "Contrast",
    "Curve",
    "Feature",
    "FeatureTable",
    "Finding",
    "Flag",
    "Hit",
    "InputError",
    "IonTraces",
    "Isotopologues",
    "Kind",
    "Ladder",
    "Library",
    "LibraryEntry",
    "Listing",
    "Marker",
    "NoSettings",
    "Peak",
    "PeakList",
    "PeakloomError",
    "PrincipalComponents",
    "Profile",
    "Profiles",
    "ProjectError",
    "Quantitation",
    "Reading",
    "Result",
    "Run",
    "Sample",
    "SampleType",
    "SettingInfo",
    "Spectrum",
    "State",
    "Statistics",
    "Step",
    "Study",
    "Target",
    "UsageError",
    "Warp",
    "setting",
]
