import pytest

from peakloom import LibraryEntry, Spectrum
from peakloom.analysis.identification.compounds import group_compounds, peak_of
from peakloom.analysis.identification.formulas import parse_formula
from peakloom.analysis.identification.ionisation import Ionisation, ionisation_of
from peakloom.analysis.identification.structures import estimate_index


def entry(name, stereo=None):
    key = stereo and f"{'A' * 14}-{stereo}SA-N"
    return LibraryEntry(name=name, inchikey=key, spectrum=Spectrum([50], [1]))


def test_a_formula_gives_its_mass_isotopes_and_series():
    formula = parse_formula("Cl2C6H4")
    assert (formula.text, formula.mass, formula.unsaturation) == ("C6H4Cl2", 146, 4)
    assert formula.isotopes[[1, 2, 4]] == pytest.approx([0.065, 0.64, 0.10], abs=0.01)
    assert parse_formula("C8H16O2").series == parse_formula("C4H8O2").series == "CnH2nO2"
    assert (parse_formula("C6D6").mass, parse_formula("[C5H12N]+").mass) == (84, 86)


@pytest.mark.parametrize(
    "text", [None, "", "N/A", "unknown", "C6H(", "12", "C99999999999", "Xx2", "-"]
)
def test_what_is_no_formula_is_none(text):
    assert parse_formula(text) is None


@pytest.mark.parametrize(
    ("fields", "kind"),
    [
        ({"AC$INSTRUMENT_TYPE": "GC-EI-TOF", "MS_TYPE": "MS"}, Ionisation.EI),
        ({"AC$INSTRUMENT_TYPE": "CI-B"}, Ionisation.CI),
        ({"Instrument_type": "GC-EI-QQ", "Spectrum_type": "MS2"}, Ionisation.OTHER),
        ({"INSTRUMENTTYPE": "GC-APCI-QTOF"}, Ionisation.OTHER),
        ({"Precursor_type": "[M+H]+"}, Ionisation.OTHER),
        ({"Ionization": "EI", "ADDUCT": "[M+H]+"}, Ionisation.EI),
        (
            {"Instrument_type": "Pacific GC", "MSLEVEL": "2", "ION_TYPE": "[M]+*"},
            Ionisation.UNSTATED,
        ),
    ],
)
def test_ionisation_is_read_from_any_dialect(fields, kind):
    assert ionisation_of(fields) is kind


def test_replicates_join_and_stereoisomers_and_derivatives_do_not():
    entries = [
        *(entry("Hexose", "UHFFFAOY"), entry("Glucose", "B" * 8), entry("Galactose", "C" * 8)),
        *(entry("Dextrose", "B" * 8), entry("L-Alanine"), entry("alanine")),
    ]
    assert group_compounds(entries) == [[0, 1, 3], [2], [4, 5]]
    assert peak_of(entries[1]) == peak_of(entries[3]) != peak_of(entries[2])
    assert peak_of(entry("Glycine 2TMS", "B" * 8)) != peak_of(entry("Glycine 3TMS", "B" * 8))


def test_structure_tells_an_acid_from_its_isomeric_ester():
    def index(smiles):
        return estimate_index(parse_formula("C8H16O2"), smiles)

    assert (index("CCCCCC(=O)OCC").plain, index("CCCCCCCC(O)=O").plain) == (1005, 1195)
    assert index("N/A") == index("CC(C") == index("CCO") == index(None)
    assert index(None).error > index("CCCCCC(=O)OCC").error
