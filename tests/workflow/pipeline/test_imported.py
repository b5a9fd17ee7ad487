"""Peak lists and alignments that another tool made."""

import pytest

import peakloom as pl

LISTS = {"a": [(30, 101.1, 5), (10, 99.2, 7)], "b": [(11, 99.2, 9)], "c": []}


@pytest.fixture
def lists(study):
    return study.write("lists.toy", "peaks", lists=LISTS)


def alignment(study, samples, members, **more):
    return study.write("alignment.toy", "alignment", samples=samples, members=members, **more)


def test_a_table_of_many_samples_names_them_itself(study, lists):
    study.run(lists, aligner="by-mass")
    assert study.table()["samples"] == ["a", "b", "c"]
    assert study.table()["areas"] == [[7, 9, 0], [5, 0, 0]]
    assert study.table()["states"][1] == ["DETECTED", "MISSING", "MISSING"]


def test_a_list_stands_for_the_run_of_its_name_unless_a_processor_is_chosen(study):
    inputs = [study.runs / "s1.toy", study.write("s1.toy", "peaks", lists={"": [(20, 73, 1)]})]
    assert study.run(inputs, quantifier="raw").features == 1
    assert study.run(inputs, processor="auto").features == 3


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"aligner": "spectral"}, "aligner spectral needs spectra, .* none: a, b\\."),
        ({"quantifier": "raw"}, "quantifier raw needs raw signal, .* none: a, b, c\\."),
        ({"aligner": "by-mass"}, "aligner by-mass needs m/z values, .* none: s1, s2, s10\\."),
    ],
)
def test_unmet_needs_are_explained_before_any_work(study, lists, choice, message):
    with pytest.raises(pl.PeakloomError, match=message):
        study.run([study.runs, lists], **choice)
    assert not study.project.exists()


def test_needs_are_checked_against_stored_lists_too(study, lists):
    study.run(lists)
    with pytest.raises(pl.PeakloomError, match="needs spectra"):
        study.run([], aligner="spectral")


def test_an_alignment_takes_the_place_of_the_aligner(study, lists):
    path = alignment(study, ["B", "a.toy"], [[0, 0], [-1, 1]])
    study.run(lists, alignment=path)
    assert study.table()["areas"] == [[5, 9, 0], [7, 0, 0]]
    assert not study.run(lists, alignment=path).tabulated
    assert study.run(lists, alignment=alignment(study, ["a"], [[0]])).features == 1


@pytest.mark.parametrize("also_an_input", [False, True])
def test_an_alignment_may_bring_its_own_peaks(study, also_an_input):
    path = alignment(study, ["a", "b"], [[1, 0]], lists=LISTS)
    study.run([path] if also_an_input else [], alignment=path)
    assert study.table()["areas"] == [[7, 9, 0]]
    with pytest.raises(pl.UsageError, match="peaks of its own"):
        study.run([], alignment=path, processor="auto")


@pytest.mark.parametrize(
    ("samples", "members", "message"),
    [(["z"], [[0]], "not here: z"), (["b"], [[1]], "uses peak 1 of b, which has 1 peaks")],
)
def test_an_alignment_of_other_data_is_refused(study, lists, samples, members, message):
    with pytest.raises(pl.InputError, match=f"alignment.toy: .*{message}"):
        study.run(lists, alignment=alignment(study, samples, members))


def test_an_alignment_must_be_one_and_stand_alone(study, lists):
    with pytest.raises(pl.InputError, match="this is a peak list, not an alignment"):
        study.run(alignment=lists)
    with pytest.raises(pl.UsageError, match="give only one"):
        study.run(lists, alignment=alignment(study, ["a"], [[0]]), aligner="auto")
