import pytest

from peakloom import Sample
from peakloom.gui.palette import styles_of
from peakloom.gui.sample_labels import short_labels


@pytest.mark.parametrize(
    ("names", "labels"),
    [
        ("run_1 run_2", "run_1 run_2"),
        ("ELEY_1_SUBTRACT GECO_1_SUBTRACT", "ELEY_1 GECO_1"),
        ("cells_24h_R1_SIM_01 cells_6h_R1_SIM_02", "24h_01 6h_02"),
        ("the_only_sample_here", "the_only_sample_here"),
        ("long_experiment long_experiment_again", "long_experiment long_experiment_again"),
        ("experiment_a-b experiment_a_b experiment_c", "experiment_a-b experiment_a_b c"),
    ],
)
def test_long_names_lose_what_all_share_and_stay_apart(names, labels):
    found = short_labels([Sample(name=name) for name in names.split()])
    assert found == dict(zip(names.split(), labels.split(), strict=True))


def test_names_that_stay_long_become_their_group_and_a_number():
    groups = {"10_vrb_alpha_seq_no6": "red", "9_rbs_271_coin_no1": "red", "7_no_group_at_all": None}
    samples = [Sample(name=name, group=group) for name, group in groups.items()]
    assert list(short_labels(samples).values()) == ["red #2", "red #1", "7_no_group_at_all"]


def test_a_label_in_the_sheet_counts_only_if_it_tells_its_sample_apart():
    given = {"a": "first", "b": "13C", "c": "13C", "d": "e", "e": ""}
    samples = [Sample(name=name, attributes={"Label": text}) for name, text in given.items()]
    assert list(short_labels(samples).values()) == ["first", "b", "c", "d", "e"]


def test_standards_and_checks_look_like_no_group():
    samples = [Sample(name=kind, type=kind, group="x") for kind in ("standard", "check", "blank")]
    styles = styles_of([*samples, *(Sample(name=f"s{n}", group=str(n)) for n in range(6))])
    assert styles["check"].label == "check"
    assert len({style.colour for style in styles.values()}) == 9
