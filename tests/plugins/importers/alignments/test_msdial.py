import pytest
from support.text_files import ions, read_as, read_file

import peakloom
from peakloom import InputError

EXPORT = """\t\t\t\t\tClass\twine\twine\tnone\tNA\tNA
\t\t\t\t\tFile type\tSample\tSample\tBlank\tNA\tNA
\t\t\t\t\tInjection order\t2\t3\t1\tNA\tNA
\t\t\t\t\tBatch ID\t1\t1\t1\tAverage\tStdev
Alignment ID\tAverage Rt(min)\tAverage RI\tQuant mass\tMetabolite name\tEI spectrum\t\
a\tb\tc\twine\twine
0\t5\t-1\t57\tDecane\t43:50 57:100\t1.5E+03\t1400\t0\t1450\t70
1\t5.01\t1002\t93\tUnknown\t93:100\t0\t20\t7\t10\t14
"""


def test_an_export_gives_the_table_with_its_names_and_classes(tmp_path):
    (tmp_path / "Area_0_2020.txt").write_text(EXPORT)
    project = tmp_path / "study.peakloom"
    peakloom.run([], alignment=tmp_path / "Area_0_2020.txt", project=project, jobs=1)
    with peakloom.Project(project) as opened:
        result = opened.result()
        samples = [(s.name, s.group, s.type, s.order) for s in result.study.samples]
    assert samples == [
        ("a", "wine", "sample", 2),
        ("b", "wine", "sample", 3),
        ("c", "none", "blank", 1),
    ]
    first, second = result.table.features
    assert (first.name, first.rt_seconds, second.name) == ("Decane", 300, None)
    assert result.table.cells.area[0, :2].tolist() == [1500, 1400]
    assert result.table.cells.area[1, 1:].tolist() == [20, 7]


def test_a_peak_has_its_features_ion_index_and_spectrum():
    first, second = read_as("msdial", EXPORT).peaks[1]
    assert (first.quant_mz, first.ri, second.ri) == (57, None, 1002)
    assert ions(first.spectrum) == {43: 50, 57: 100}


def test_other_values_and_unmarked_means_are_refused():
    with pytest.raises(InputError, match="RT values"):
        read_as("msdial", EXPORT, name="RT_0_20201231.txt")
    with pytest.raises(InputError, match="two columns are named 'wine'"):
        read_as("msdial", EXPORT[EXPORT.index("Alignment ID") :])


def test_a_real_exports_samples_have_the_means_that_it_states(shared):
    path = shared / "data/vendors/msdial/full_EO.txt"
    means = [float(line.split("\t")[-2]) for line in path.read_text().splitlines()[5:]]
    reading = read_file(path)[1]
    assert (len(reading.alignment), len(reading.peaks)) == (650, 18)
    total = sum(peak.area for peaks in reading.peaks for peak in peaks)
    assert total / 18 == pytest.approx(sum(means))
