from peakloom import Spectrum, nominal_mass, nominal_spectrum


def test_the_edge_between_bins_lies_above_the_half():
    assert nominal_mass([72.66, 73.0, 73.5, 73.64, 73.66]).tolist() == [73, 73, 73, 73, 74]


def test_ions_of_one_bin_add_up_and_empty_bins_go():
    spectrum = nominal_spectrum(Spectrum([72.9, 73.4, 80.0, 147.1], [1, 2, 0, 4]))
    assert (spectrum.mz.tolist(), spectrum.intensity.tolist()) == ([73, 147], [3, 4])


def test_an_empty_spectrum_stays_empty():
    assert len(nominal_spectrum(Spectrum([], []))) == 0
