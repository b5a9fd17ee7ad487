import csv
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from support.listed_study import COMPOUNDS, COUNT, seconds_of
from typer.testing import CliRunner

import peakloom
from peakloom import Confidence, Flag, InputError
from peakloom.cli.commands import app

NAMES = [compound.name for compound in COMPOUNDS]


def names(result):
    return [feature.name for feature in result.table.features]


def searched(listed, library, peaks=None, **options):
    return listed.run(
        peaks or listed.usual_peaks(), ladder=listed.ladder(), libraries=library, **options
    )


def test_features_are_named_and_hits_kept_without_the_library(listed):
    library = listed.library()
    searched(listed, library)
    searched(listed, library)
    assert not listed.report.searched
    library.unlink()
    result = listed.result()
    assert names(result) == NAMES
    assert {feature.confidence for feature in result.table.features} == {Confidence.HIGH}
    assert result.hits[1][0].entry.spectrum.base_mz == COMPOUNDS[0].base_mz
    assert result.hits[1][0].forward > 0.99
    assert names(listed.run(listed.usual_peaks(["d"], name="more.csv"))) == NAMES


@pytest.mark.parametrize(
    "index", [lambda ri: ri + 60, lambda ri: 400 * ri, lambda ri: ri**2 / 1500]
)
def test_the_learned_relation_tells_isomers_apart(listed, index):
    isomer = replace(COMPOUNDS[5], name="Isomer", ri=COMPOUNDS[5].ri - 60)
    library = listed.library([isomer, *COMPOUNDS], index)
    assert names(searched(listed, library)) == NAMES
    blind = listed.run(libraries=library, settings={"search.use_retention": False}).table.features[
        5
    ]
    assert (Flag.ISOMERS in blind.flags, blind.confidence) == (True, Confidence.MEDIUM)


def test_a_library_from_another_phase_is_said_to_be_so(listed):
    rng = np.random.default_rng(0)
    result = searched(listed, listed.library(index=lambda ri: ri + rng.uniform(0, 900)))
    assert "another column phase" in result.notes[0]
    assert names(result) == NAMES


def test_isomers_that_elute_together_are_flagged(listed):
    result = searched(listed, listed.library([*COMPOUNDS, replace(COMPOUNDS[2], name="Isomer")]))
    assert [n for n, f in enumerate(result.table.features) if Flag.ISOMERS in f.flags] == [2]
    assert [hit.rival for hit in result.hits[3][:2]].count(True) == 1


def test_one_entry_names_one_feature(listed):
    twin = replace(COMPOUNDS[3], ri=COMPOUNDS[3].ri + 9)
    peaks = listed.usual_peaks(compounds=[*COMPOUNDS, twin])
    assert names(searched(listed, listed.library(), peaks)) == [*NAMES[:4], None, *NAMES[4:]]


def test_no_hit_is_a_normal_result(listed):
    peaks = listed.usual_peaks(compounds=COMPOUNDS[:8])
    assert names(searched(listed, listed.library(COMPOUNDS[8:]), peaks)) == [None] * 8


def test_a_given_name_outlasts_searches_and_new_samples_until_taken_back(listed):
    library = listed.library()
    searched(listed, library)
    assert CliRunner().invoke(app, ["name", str(listed.project), "3", "Mine"]).exit_code == 0
    assert names(listed.run(libraries=library, settings={"search.score": "cosine"}))[2] == "Mine"
    earlier = [(replace(COMPOUNDS[9], name=""), 105, 1e5)]
    usual = [(c, seconds_of(c.ri), 1e5) for c in COMPOUNDS]
    result = listed.run(listed.peaks({"d": earlier + usual}, "more.csv"), libraries=library)
    assert names(result) == [None, *NAMES[:2], "Mine", *NAMES[3:]]
    assert result.table.features[3].confidence is Confidence.GIVEN
    peakloom.name_feature(listed.project, 4, None)
    assert names(listed.result())[1:] == NAMES


def test_each_setting_acts(listed):
    faded = [replace(c, ions={mz: x**1.5 for mz, x in c.ions.items()}) for c in COMPOUNDS]
    library = listed.library([*faded, replace(faded[0], name="Later", ri=1100)])
    scores = set()
    for score in ("nist-reverse", "cosine", "fragmentalign", "nist"):
        result = searched(listed, library, settings={"search.score": score})
        scores.add(result.table.features[0].score)
    assert len(scores) == 4
    assert len(result.hits[1]) == 2
    lax = listed.run(libraries=library, settings={"search.ri_deviation": 200})
    assert lax.hits[1][1].score > result.hits[1][1].score
    assert len(listed.run(libraries=library, settings={"search.hits": 1}).hits[1]) == 1
    assert (
        names(listed.run(libraries=library, settings={"search.min_score": 0.99})) == [None] * COUNT
    )


def test_a_file_that_is_no_library_is_refused_before_any_work(listed):
    with pytest.raises(InputError, match=r"ladder\.csv: this is a ladder, not a library"):
        listed.run(listed.usual_peaks(), libraries=listed.ladder())
    assert not listed.project.exists()


def test_each_real_standard_is_named_once(shared, listed):
    folder = shared / "data/studies/standard-mix"
    result = listed.run(list(folder.glob("*.CDF")), libraries=folder / "library.msl")
    entries = peakloom.inspect(folder / "library.msl").reading.library.entries
    assert [name for name in names(result) if name] == [entry.name for entry in entries]


def test_another_laboratorys_library_names_a_simulated_study(shared, listed):
    tools, libraries, out = shared / "tools", shared / "data/libraries", listed.folder / "out"
    simulate = [
        sys.executable,
        "-B",
        tools / "simulate_study.py",
        libraries / "riken.msp",
        listed.folder,
    ]
    subprocess.run([*simulate, "--samples", "6", "--seed", "21"], check=True)
    options = {"ladder": listed.folder / "ladder.tsv", "libraries": libraries / "osaka.msp"}
    listed.run(listed.folder / "runs", out=out, **options)
    score = [
        sys.executable,
        "-B",
        tools / "score.py",
        "simulated",
        listed.folder / "truth.json",
        out,
    ]
    figures = json.loads(subprocess.run(score, check=True, capture_output=True).stdout)
    assert min(figures["recall"] / 0.93, figures["precision"] / 0.97) >= 1
    assert figures["cell_error"] <= 0.01
    assert figures["area_error_p90"] <= 0.045
    assert figures["named_right"] >= max(65, 4 * figures["named_wrong"])


def test_two_ions_name_a_feature_only_with_retention(listed):
    sparse = [replace(COMPOUNDS[0], ions={74: 1, 87: 0.6}), *COMPOUNDS[1:]]
    library = listed.library(sparse)
    assert names(searched(listed, library, listed.usual_peaks(compounds=sparse))) == NAMES
    blind = listed.run(libraries=library, settings={"search.use_retention": False})
    assert names(blind) == [None, *NAMES[1:]]


def roles(listed, feature):
    peakloom.export(listed.project, out=listed.folder / "out")
    with (listed.folder / "out" / "hits.csv").open(encoding="utf-8-sig") as file:
        return {r["name"]: r["role"] for r in csv.DictReader(file) if r["feature"] == str(feature)}


def test_the_chosen_hit_is_the_one_that_a_person_chose(listed):
    library = listed.library([*COMPOUNDS, replace(COMPOUNDS[2], name="Isomer")])
    searched(listed, library)
    assert roles(listed, 3) == {"Simulated 2": "chosen", "Isomer": "rival"}
    peakloom.name_feature(listed.project, 3, "Isomer")
    assert roles(listed, 3) == {"Simulated 2": "", "Isomer": "chosen"}


def test_a_row_marked_as_unknown_stays_so_until_taken_back(listed):
    searched(listed, library := listed.library())
    assert CliRunner().invoke(app, ["mark-unknown", str(listed.project), "3"]).exit_code == 0
    result = listed.run(listed.usual_peaks(["d"], name="more.csv"), libraries=library)
    assert names(result) == [*NAMES[:2], None, *NAMES[3:]]
    assert roles(listed, 3) == {"Simulated 2": ""}
    peakloom.name_feature(listed.project, 3, None)
    assert names(listed.result()) == NAMES


def test_the_least_probability_acts(listed):
    result = searched(listed, listed.library(), settings={"search.min_probability": 1})
    assert names(result) == [None] * COUNT


def test_no_library_is_searched_for_a_table_without_spectra(listed, recorder):
    times = listed.table("times.csv", [["sample", "rt_seconds", "area"], ["a", 400, 5]])
    listed.run(times, libraries=listed.library(), monitor=recorder)
    assert not listed.report.searched
    assert recorder.warnings[-1] == "No feature has a spectrum, so no library was searched."
