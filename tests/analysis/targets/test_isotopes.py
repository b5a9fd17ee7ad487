"""The correction for natural abundance, against IsoCor, and a cluster's flags."""

import molmass
import numpy as np
import pytest
from isocor.mscorrectors import MetaboliteCorrectorFactory
from pytest import approx
from support.targeted import peak, target

from peakloom.analysis.targets.isotopes import isotopologues_of, masses_of

LACTATE = target(mz=261, formula="C11H25O3Si2", tracer_atoms=3)
CLUSTER = (*range(260, 268), 300)


@pytest.mark.parametrize("purity", [1.0, 0.97])
@pytest.mark.parametrize(
    ("tracer", "atoms", "labelled", "rest"),
    [
        ("13C", 6, "C6", "C20H55O7Si4"),
        ("15N", 2, "N2", "C20H47O2Si3S"),
        ("2H", 7, "H7", "C14H11NO8"),
    ],
)
def test_the_correction_agrees_with_isocor(tracer, atoms, labelled, rest, purity):
    peer = MetaboliteCorrectorFactory(
        labelled,
        tracer,
        derivative_formula=rest,
        tracer_purity=[1 - purity, purity],
        correct_NA_tracer=True,
    )
    areas = 1e5 * np.random.default_rng(3).dirichlet(np.ones(atoms + 3), 6)
    wanted = target(mz=masses_of(labelled + rest)[0], formula=labelled + rest, tracer_atoms=atoms)
    ours = isotopologues_of(wanted, areas, tracer, purity)
    for sample, area in enumerate(areas):
        _, fractions, _, enrichment = peer.correct(area[: atoms + 1].tolist())
        assert ours.corrected[sample, : atoms + 1] == approx(fractions, abs=2e-4)
        assert ours.enrichment[sample] == approx(enrichment, abs=2e-4)


def lactate(*fractions, area=4e5):
    """With so many of its molecules at each number of labelled carbons."""
    ions = {}
    for labels, share in enumerate(fractions):
        formula = f"C{11 - labels}{f'[13C]{labels}' * bool(labels)}H25O3Si2"
        for mass, entry in molmass.Formula(formula).spectrum().items():
            ions[mass] = ions.get(mass, 0) + share * entry.fraction
    return peak(200, area, ions)


def test_a_cluster_gives_back_the_labelling_and_the_amount(targeted):
    targeted.add("cold", lactate(1), masses=CLUSTER)
    targeted.add("fed", lactate(0.5, 0, 0.3, 0.2), masses=CLUSTER)
    targeted.add("full", lactate(0, 0, 0, 1), masses=CLUSTER)
    (x,) = targeted.measure(LACTATE)
    cluster = x.whole.isotopologues
    wanted = [[1, 0, 0, 0], [0.5, 0, 0.3, 0.2], [0, 0, 0, 1]]
    assert cluster.corrected[:, :4] == approx(np.array(wanted), abs=0.004)
    assert cluster.enrichment == approx([0, 0.4, 1], abs=0.004)
    assert cluster.measured.sum(axis=1) == approx(1) and cluster.mz.tolist() == [*range(261, 267)]
    assert list(x.area.values()) == approx([4e5] * 3, rel=0.02) and not any(x.flags.values())


def test_controls_that_seem_labelled_reveal_an_interference(targeted):
    stranger = peak(200, 3e4, {263: 1})
    targeted.add("a", lactate(1), stranger, masses=CLUSTER, sheet={"group": "plain"})
    targeted.add("b", lactate(0.5, 0.5), stranger, masses=CLUSTER)
    assert not any(targeted.measure(LACTATE)[0].flags.values())
    (x,) = targeted.measure(unlabelled="plain")
    assert x.flags == {"a": {"interference"}, "b": {"interference"}}
    assert "m/z 263" in targeted.findings[0]


def test_a_cluster_that_was_followed_in_part_has_no_enrichment(targeted):
    targeted.add("a", lactate(0.5, 0, 0.3, 0.2), masses=(261, 262, 263, 300))
    (x,) = targeted.measure(LACTATE)
    assert x.flags["a"] == {"incomplete-cluster"} and "m/z 264" in targeted.findings[0]
    assert np.isnan(x.whole.isotopologues.enrichment[0])


def test_saturation_of_any_mass_is_flagged(targeted):
    targeted.add("a", lactate(0.1, 0, 0.9, area=6e6), masses=CLUSTER, ceiling=1e6)
    assert targeted.measure(LACTATE)[0].flags["a"] == {"saturated"}


def test_the_tracer_and_its_purity_are_settings(targeted):
    targeted.add("a", lactate(0.000125, 0.007125, 0.135375, 0.857375), masses=CLUSTER)
    enrichments = [
        targeted.measure(LACTATE, **settings)[0].whole.isotopologues.enrichment[0]
        for settings in ({}, {"tracer_purity": 0.95}, {"tracer": "2H", "tracer_purity": 1})
    ]
    assert enrichments[:2] == approx([0.95, 1], abs=0.004) and enrichments[2] != enrichments[0]


@pytest.mark.parametrize("lead", [1.5, 3, 4.5])
def test_a_deuterated_form_that_elutes_earlier_is_in_the_cluster(targeted, lead):
    shares = [0, 0.03, 0.3, 0.5, 0.8, 1]
    for n, share in enumerate(shares):
        forms = peak(200, 2e5 * (1 - share)), peak(200 - lead, 2e5 * share, {64: 1})
        stranger = peak(207, 5e4, {62: 1})
        targeted.add(f"s{n}", *forms, stranger, masses=(*range(60, 67), 90))
    (x,) = targeted.measure(target(formula="C2H4O2", tracer_atoms=4), tracer="2H")
    assert x.whole.isotopologues.corrected[:, 4] == approx(shares, abs=0.012)
    assert list(x.area.values()) == approx([2e5] * len(shares), rel=0.02)


def test_a_mass_that_peaks_apart_is_an_interference_in_that_sample(targeted):
    targeted.add("cold", lactate(1), masses=CLUSTER)
    targeted.add("fed", lactate(0.5, 0, 0.5), masses=CLUSTER)
    targeted.add("spoiled", lactate(1), peak(201.3, 1e5, {263: 1}), masses=CLUSTER)
    (x,) = targeted.measure(LACTATE)
    assert x.flags == {"cold": set(), "fed": set(), "spoiled": {"interference"}}
