from dataclasses import replace

import numpy as np
import pytest
from support.listed_study import COMPOUNDS

from peakloom import Confidence, Context, Feature, LibraryEntry, Spectrum
from peakloom.analysis.identification.catalogue import Catalogue
from peakloom.analysis.library_matching import match_features
from peakloom.analysis.settings import SearchSettings
from peakloom_example.compounds import msp_record


def spectrum(ions):
    return Spectrum(list(ions), list(ions.values()))


def invented(carbons):
    """A hydrocarbon with fragments of its own."""
    rng, mass = np.random.default_rng(carbons), 14 * carbons
    masses = rng.choice(np.arange(40, mass - 14), 25, replace=False).tolist()
    ions = {mz: 999 / rank for rank, mz in enumerate(masses, 1)}
    ions |= {mass: 200, mass + 1: 2.2 * carbons}
    formula = f"C{carbons}H{2 * carbons}"
    return LibraryEntry(name=formula, formula=formula, spectrum=spectrum(ions))


def measured(entry, seconds=100, more=None):
    own = entry.spectrum
    heights = own.intensity * np.random.default_rng(0).lognormal(0, 0.15, len(own))
    ions = dict(zip(own.mz.tolist(), heights.tolist(), strict=True))
    return Feature(rt_seconds=seconds, spectrum=spectrum(ions | (more or {})))


def search(features, entries, **settings):
    library = Catalogue.of("lib", entries)
    covered = np.arange(600) >= 35
    return match_features(
        features, [library], covered, SearchSettings(**settings), Context().progress
    )


ENTRIES = [invented(carbons) for carbons in range(8, 22)]
ONE = ENTRIES[4]


def test_a_compound_is_sure_and_a_stranger_is_not():
    (known, stranger), _ = search([measured(ONE), measured(invented(23))], ENTRIES, min_score=0)
    assert known[0].entry is ONE and known[0].confidence in (Confidence.HIGH, Confidence.MEDIUM)
    assert 0.8 < known[0].probability < known[0].formula_probability > 0.95
    assert sum(hit.probability for hit in stranger) < 0.05
    assert not any(hit.confidence for hit in stranger)


def test_an_entry_of_two_ions_does_not_name_by_a_sliver():
    sliver = LibraryEntry(name="Drug", spectrum=spectrum({168: 999, 169: 130}))
    ((hit,),), _ = search([measured(ONE)], [sliver])
    assert hit.score > 0.9 and hit.probability < 0.05 and hit.confidence is None


def test_isomers_share_the_probability_and_replicates_do_not():
    ((first, second, *_),), _ = search([measured(ONE)], [*ENTRIES, replace(ONE, name="Isomer")])
    assert first.probability == pytest.approx(second.probability) and first.probability < 0.5
    assert (first.confidence, first.sure_of, second.rival) == (
        Confidence.MEDIUM,
        "formula C12H24",
        True,
    )
    (hits,), _ = search([measured(ONE)], [*ENTRIES, replace(ONE)])
    assert [hit.entry.name for hit in hits].count(ONE.name) == 1 and hits[0].probability > 0.8


def test_homologues_make_only_the_class_sure():
    fragments = spectrum(dict(zip(ONE.spectrum.mz[:-2], ONE.spectrum.intensity, strict=False)))
    series = [replace(entry, spectrum=fragments) for entry in ENTRIES[5:9]]
    ((hit, *_),), _ = search([measured(series[0])], series, min_probability=0)
    assert (hit.sure_of, hit.confidence) == ("class CnH2n", Confidence.LOW)


def test_an_ion_above_the_molecular_ion_counts_more_against_it_than_one_below():
    below, above = (search([measured(ONE, more={mz: 300})], ENTRIES)[0][0][0] for mz in (160, 176))
    assert above.formula_probability < below.formula_probability


def test_another_ionisation_is_skipped_and_counted():
    entries = [replace(ONE, attributes={"Instrument_type": "CI-B"}), ENTRIES[0]]
    (hits,), notes = search([measured(ONE)], entries)
    assert not hits and "skipped 1 of 2 entries" in notes[0]
    for wanted in ("ci", "any"):
        assert search([measured(ONE)], entries, ionisation=wanted)[0][0][0].confidence


def test_the_order_of_elution_puts_a_heavy_drug_late_and_does_not_forbid_it():
    light = invented(7)
    drug = replace(light, name="Drug", formula="C17H21NO3")
    ladder = [measured(entry, 60 * n) for n, entry in enumerate(ENTRIES, 8)]
    for seconds, name in ((420, "C7H14"), (1250, "Drug")):
        hits, notes = search([measured(light, seconds), *ladder], [drug, light, *ENTRIES])
        assert hits[0][0].entry.name == name and hits[0][0].probability > 5 * hits[0][1].probability
        assert "order of elution was learned" in notes[-1]


def test_shuffled_times_teach_no_order():
    times = np.random.default_rng(1).permutation(len(ENTRIES)) * 60.0
    hits, notes = search(list(map(measured, ENTRIES, times)), ENTRIES)
    assert "spectra alone" in notes[-1] and all(found[0].confidence for found in hits)


def test_replicates_name_one_feature_between_them():
    hits, _ = search([measured(ONE), measured(ONE, 200, {60: 40})], [ONE, replace(ONE), ENTRIES[0]])
    assert sum(bool(found[0].confidence) for found in hits) == 1


def test_nothing_to_compare_is_a_normal_result():
    empty = [Feature(rt_seconds=1), Feature(rt_seconds=2, spectrum=spectrum({50: 0, 900: 5}))]
    assert search(empty, ENTRIES)[0] == [[], []]
    assert search([measured(ONE)], [replace(ONE, spectrum=spectrum({}))])[0] == [[]]
    assert search([], ENTRIES)[0] == [] and search([measured(ONE)], [])[0] == [[]]


@pytest.mark.parametrize(("other", "key"), [("A", f"{'A' * 14}-UHFFFAOYSA-N"), ("B", None)])
def test_a_key_claims_only_what_the_rivals_share(listed, other, key):
    records = [
        msp_record(replace(COMPOUNDS[0], name=name)).replace("\n", f"\nInChIKey: {block}SA-N\n", 1)
        for name, block in (
            ("Glucose", f"{'A' * 14}-{'C' * 8}"),
            ("Rival", f"{other * 14}-{'D' * 8}"),
        )
    ]
    (path := listed.folder / "sugars.msp").write_text("".join(records))
    feature = listed.run(listed.usual_peaks(), libraries=path).table.features[0]
    assert (feature.name, feature.inchikey, feature.flags) == ("Glucose", key, ("isomers",))
