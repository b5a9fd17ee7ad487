"""The settings of the `targets` step."""

from __future__ import annotations

from dataclasses import dataclass

from peakloom.model import setting


@dataclass(frozen=True)
class TargetSettings:
    curve: str = setting(
        "auto",
        choices=("auto", "linear", "quadratic"),
        help="auto takes the simplest curve that back-calculates the standards well.",
    )
    weighting: str = setting(
        "auto",
        choices=("auto", "none", "1/x", "1/x2"),
        help="none is unweighted. 1/x and 1/x2 give the low standards more say.",
    )
    qualifier_tolerance: float = setting(
        30.0, unit="%", minimum=1, help="How far a qualifier's ratio may differ, as a share of it."
    )
    mass_tolerance_ppm: float = setting(
        50.0,
        unit="ppm",
        minimum=1,
        help="To either side of an ion with decimals, in accurate runs.",
    )
    tracer: str = setting("13C", choices=("13C", "15N", "2H"), help="The isotope that was fed.")
    tracer_purity: float = setting(
        1.0, minimum=0.5, maximum=1, help="The share of that isotope at a labelled position."
    )
    unlabelled: tuple[str, ...] = setting(
        (), help="Samples or groups without tracer. By default, those called cold or unlabelled."
    )
