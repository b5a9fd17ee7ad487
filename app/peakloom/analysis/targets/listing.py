"""A target list as a whole: whether it makes sense, and what it asks of the raw signal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from peakloom.analysis.identification.formulas import parse_formula
from peakloom.analysis.targets import isotopes, sheet
from peakloom.analysis.targets.finding.searches import Search
from peakloom.analysis.targets.settings import TargetSettings
from peakloom.model import Target
from peakloom.name_lists import listed
from peakloom.numerics import nominal_mass

LEAST_WINDOW_SECONDS, WINDOW_WIDTHS = 12.0, 5.0  # a time to 0.1 min is up to 3 s off by itself


class TargetError(ValueError):
    def __init__(self, target: Target, cause: str) -> None:
        super().__init__(cause)
        self.target = target


def calibrated(targets: Sequence[Target]) -> list[Target]:
    """All but the internal standards, of which every standard has the same amount."""
    standards = {target.internal_standard for target in targets}
    return [target for target in targets if target.name not in standards]


def search_for(target: Target, settings: TargetSettings, width_seconds: float) -> Search:
    """A label moves the qualifiers too, so a traced target has its cluster in their place."""
    window = target.window_seconds or max(LEAST_WINDOW_SECONDS, WINDOW_WIDTHS * width_seconds)
    if target.formula:
        ions = isotopes.cluster_of(target, settings.tracer)
        needed = isotopes.labelled_atoms(target, settings.tracer) + 1
        ppm: tuple[float | None, ...] = (None,) * len(ions)
        whole = Search(ions=ions, summed=len(ions), needed=needed, ppm=ppm, window_seconds=window)
        return replace(whole, deuterated=settings.tracer == "2H")
    ions = (target.quant_mz or 0.0, *(mz for mz, _ in target.qualifiers))
    ppm = tuple(_tolerance(mz, settings.mass_tolerance_ppm) for mz in ions)
    return Search(ions=ions, summed=1, needed=1, ppm=ppm, window_seconds=window)


def _tolerance(mz: float, ppm: float) -> float | None:
    """A mass to one decimal is nominal. With more, its own rounding adds to the tolerance."""
    decimals = next(n for n in range(9) if n == 8 or round(mz, n) == mz)
    return ppm + 0.5e6 * 10.0**-decimals / mz if decimals > 1 else None


def settled(targets: Sequence[Target], settings: TargetSettings) -> tuple[list[Target], list[str]]:
    """The list as it will be used, and notices of what was changed. Raises `TargetError`."""
    by_name: dict[str, Target] = {}
    for target in targets:
        if first := by_name.get(sheet.folded(target.name)):
            where = f"on {first.place}" if first.place else "in the list"
            raise TargetError(target, f"{target.name!r} is already {where}")
        by_name[sheet.folded(target.name)] = target
    targets = [_with_standard(target, by_name) for target in targets]
    notices = []
    if molecules := _whole_molecules(targets):
        places = listed([target.place or target.name for target in molecules])
        notices.append(
            f"The formulas are of whole molecules, not of the ions at quant_mz ({places}), so no "
            "isotopes are traced. To trace them, give each ion's formula and tracer_atoms."
        )
        targets = [replace(target, formula=None) for target in targets]
    for target in targets:
        if target.formula:
            _check_formula(target, target.formula, settings.tracer)
    return list(targets), notices


def _with_standard(target: Target, by_name: dict[str, Target]) -> Target:
    """With its internal standard spelled as that target's own name is."""
    if not target.internal_standard:
        return target
    standard = by_name.get(sheet.folded(target.internal_standard))
    if standard is None:
        cause = f"its internal standard {target.internal_standard!r} is not a target in the list"
        raise TargetError(target, cause)
    if standard is target:  # vendors' lists mark a standard so
        return replace(target, internal_standard=None)
    if sheet.folded(standard.internal_standard or standard.name) != sheet.folded(standard.name):
        raise TargetError(target, f"its internal standard {standard.name!r} has one of its own")
    return replace(target, internal_standard=standard.name)


def _whole_molecules(targets: Sequence[Target]) -> list[Target]:
    """Those heavier than their ion, in a list whose formulas are all of neutral molecules."""
    heavier = []
    for target in (target for target in targets if target.formula):
        formula, mass = parse_formula(target.formula), nominal_mass(target.quant_mz or 0)
        if target.tracer_atoms or not formula or formula.unsaturation % 1 or formula.mass < mass:
            return []
        heavier += [target] * bool(formula.mass > mass)
    return heavier


def _check_formula(target: Target, formula: str, tracer: str) -> None:
    try:
        atoms, (nominal, exact) = isotopes.atoms_of(formula), isotopes.masses_of(formula)
    except ValueError as error:
        raise TargetError(target, str(error)) from None
    if nominal_mass(target.quant_mz or 0) not in (nominal, nominal_mass(exact)):
        raise TargetError(
            target,
            f"the formula {formula} has m/z {nominal}, which does not fit quant_mz "
            f"{target.quant_mz:g}. Give the formula of that ion, unlabelled",
        )
    element = isotopes.element_of(tracer)
    if (held := atoms.get(element, 0)) < (target.tracer_atoms or 1):
        raise TargetError(
            target,
            f"{formula} has {held} atoms of {element}, too few for "
            f"{target.tracer_atoms or 1} of the tracer {tracer}. Is targets.tracer right?",
        )
