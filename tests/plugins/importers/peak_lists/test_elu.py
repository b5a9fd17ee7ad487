import csv
from functools import partial

import numpy as np
import pytest
from support.text_files import ions, read_as, read_file

import peakloom
from peakloom import InputError

read = partial(read_as, "elu")


def record(scan=11, signal=100, rank=1, minutes=None):
    """Scans take 0.6 s, and the first is at 60 s."""
    minutes = minutes or 1 + (scan - 1) / 100
    return (
        f"NAME: |SC{scan}|CN1|MP1-MODN:73(%83.1)|AM1998|PC44|WD>3|FR{scan - 2}-{scan + 1}"
        f"|RT{minutes:.4f}|IS{signal}|XN{signal + 1}|RI900.5|MO2: 73 134|OR{rank}|NT0\n"
        "RE\n10 60 \n30 0 \nNUM PEAKS: 3\n(73,999 )(134,20 )\n(44,2000 B0.1)\n\n"
    )


MODELS = record(11, 1, 0) + record(11, 4, 3) + record(11, 2, 2) + record(21, 3, 0)


@pytest.mark.parametrize(
    ("model", "areas"),
    [("preferred", [3, 4]), ("first", [2, 4]), ("largest", [5, 4]), ("all", [2, 5, 3, 4])],
)
def test_the_choice_of_model(model, areas):
    reading = read(MODELS, model=model)
    assert [peak.area for peak in reading.peaks[0]] == areas
    assert (reading.listing.records, reading.listing.first_ions) == (4, 3)


def test_two_times_in_one_scan_are_two_components():
    assert len(read(record() + record(minutes=1.103)).peaks[0]) == 2


def test_uncertain_ions():
    reading = read(record())
    assert ions(reading.peaks[0][0].spectrum) == {73: 1998, 134: 40}
    assert "1 uncertain ions" in reading.dropped[0]
    assert ions(read(record(), uncertain_ions="keep").peaks[0][0].spectrum)[44] == 4000


def test_the_profile_is_placed_in_time():
    peak = read(MODELS).peaks[0][0]
    assert peak.profile.rt_seconds == pytest.approx([65.4, 66, 66.6, 67.2])
    assert (peak.height, peak.ri, peak.quality["purity"]) == (60, 900.5, 0.44)
    assert "scan rate" in read(record()).dropped[-1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(134,20 )", "", "line 9.*should have 3 ions"),
        ("B0.1)", "B0", "line 15.*not a list of ions"),
        ("30 0", "30", "line 10.*profile is not 4 numbers"),
        ("|RT", "|XX", "line 9.*time"),
        ("|XN", "|XNx", "line 9.*not a number"),
    ],
)
def test_damage_is_named_and_can_be_skipped(old, new, message):
    text = record() + record(21).replace(old, new)
    with pytest.raises(InputError, match=message):
        read(text)
    reading = read(text, skip_damaged=True)
    assert len(reading.peaks[0]) == 1 and reading.listing.records == 2


def test_real_profiles_peak_at_their_retention_time(shared):
    [peaks] = read_file(shared / "data/text/elu/chemclipse/Peaks1.ELU")[1].peaks
    offsets = [
        (p.profile.rt_seconds[p.profile.intensity.argmax()] - p.rt_seconds) / p.profile.step_seconds
        for p in peaks
    ]
    assert abs(np.median(offsets)) < 0.25 and np.mean(np.abs(offsets) <= 1) > 0.95


def test_the_spike_in_studys_largest_peaks_are_in_its_table(shared, tmp_path):
    study = shared / "data/studies/spike-in"
    peakloom.run(
        [study / "peaks"],
        project=tmp_path / "study.peakloom",
        samples=study / "samples.csv",
        out=tmp_path / "out",
        jobs=1,
    )
    with (tmp_path / "out/cells.csv").open(encoding="utf-8") as stream:
        cells = [cell for cell in csv.DictReader(stream) if cell["peak"]]
    files = sorted((study / "peaks").iterdir())
    assert len(files) == 9
    for file in files:
        [peaks] = read_file(file)[1].peaks
        for at in np.argsort(peaks.values("area"))[-20:]:
            # Where AMDIS lists one compound twice, the larger of the two stands for both.
            assert any(
                abs(float(cell["rt_seconds"]) - peaks[at].rt_seconds) < 1
                and float(cell["area"]) >= 0.9999 * peaks[at].area
                for cell in cells
                if cell["sample"] == file.stem
            ), (file.stem, peaks[at].rt_seconds)
