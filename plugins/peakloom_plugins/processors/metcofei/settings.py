"""The processor's parameters, with the defaults of Figure 6 of MET-COFEI's manual."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from peakloom import setting

CUTOFF_MODES = ("intensity", "top", "share")
MOST_SCANS = 2000  # far wider than any peak; it bounds the wavelet's time and memory
MOST_SCALES = 40  # as many as a peak of that width needs


@dataclass(frozen=True)
class Settings:
    centroided: bool = setting(True, help="False for profile scans, which are centroided first.")
    cutoff_mode: str = setting(
        "intensity", choices=CUTOFF_MODES, help="Which of the three cutoffs thins each scan."
    )
    cutoff_intensity: float = setting(70.0, minimum=0, help="Keep the points above this.")
    cutoff_top: int = setting(500, minimum=1, help="Keep this many of a scan's strongest points.")
    cutoff_share: float = setting(
        0.1, minimum=0, maximum=1, help="Drop this share of a scan's points, the weakest."
    )
    start_scan: int = setting(1, minimum=0, help="First scan to use, counted from 1.")
    end_scan: int | None = setting(None, minimum=1, help="Last scan to use. By default, the last.")
    trace_ppm: float = setting(
        80.0, unit="ppm", minimum=0, help="How far a point's m/z may lie from its trace's."
    )
    trace_floor_mz: float | None = setting(
        None,
        unit="Da",
        minimum=0,
        help="Least tolerance of a trace. By default, 0.3 for unit masses and 0 for accurate ones.",
    )
    min_trace_length: int = setting(6, unit="scans", minimum=1, help="Least length of a trace.")
    max_trace_misses: int = setting(
        3, unit="scans", minimum=0, maximum=MOST_SCANS, help="Longest gap within a trace."
    )
    min_trace_distance: float = setting(
        0.06, unit="Da", minimum=0, help="No trace starts closer than this to another."
    )
    min_peak_width: int = setting(6, unit="scans", minimum=1, help="Least width at the base.")
    max_peak_width: int = setting(
        50, unit="scans", minimum=3, maximum=MOST_SCANS, help="Greatest width at the base."
    )
    max_branch_gap: int = setting(
        2, minimum=0, maximum=MOST_SCALES, help="Most wavelet scales in a row that a branch skips."
    )
    min_branch_length: int = setting(
        6, minimum=1, maximum=MOST_SCALES, help="Least number of wavelet scales on a branch."
    )
    min_search_span: int = setting(
        2,
        unit="scans",
        minimum=0,
        maximum=MOST_SCANS,
        help="Least distance over which a branch looks for its maximum at the next scale.",
    )
    marker_distance: float = setting(
        8.0, unit="scans", minimum=0, help="Markers of one branch further apart are two peaks."
    )
    min_peak_intensity: float = setting(500.0, minimum=0, help="Least intensity at the apex.")
    min_signal_to_noise: float = setting(
        2.0, minimum=0, help="Least ratio of a marker's coefficient to the noise at scale 1."
    )
    min_significance: float = setting(
        1.0, minimum=0, help="Least ratio of the intensity near the apex to that near the bounds."
    )
    max_tpasr: float = setting(
        0.7, minimum=0, help="Greatest relative difference between a peak's area and a triangle's."
    )
    max_zigzag: float = setting(0.6, minimum=0, help="Greatest zig-zag index.")
    group_shift: float = setting(
        3.0, unit="scans", minimum=0, help="Greatest distance of an apex from its group's."
    )
    group_angle: float = setting(
        20.0, unit="degrees", minimum=0, maximum=90, help="Greatest angle between peak shapes."
    )
    min_ions: int = setting(3, minimum=1, help="Least number of ions in a group.")
    library: Path | None = setting(None, help="A library of spectra, to name the groups from.")
    library_tolerance_mz: float = setting(
        0.1, unit="Da", minimum=0, help="Greatest m/z difference from a library's fragment."
    )
    library_score: float = setting(
        750.0, minimum=0, maximum=1000, help="A library match must score above this."
    )

    def __post_init__(self) -> None:
        if self.end_scan is not None and self.end_scan < self.start_scan:
            raise ValueError(f"end_scan ({self.end_scan}) is before start_scan ({self.start_scan})")
        if self.max_peak_width < self.min_peak_width:
            raise ValueError(
                f"max_peak_width ({self.max_peak_width}) is below "
                f"min_peak_width ({self.min_peak_width})"
            )
