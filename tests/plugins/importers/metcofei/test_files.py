import dataclasses
import re

import pytest
from support.text_files import ions, read_as, read_file

from peakloom import InputError, Kind
from peakloom_plugins.aligners.metcofei import Settings as AlignerSettings
from peakloom_plugins.importers.metcofei.config import SETTING_OF_KEY
from peakloom_plugins.match_factor import match_factors, prepare
from peakloom_plugins.processors.metcofei.settings import Settings

DEFAULTS = dataclasses.asdict(Settings()) | dataclasses.asdict(AlignerSettings())
CODED = DEFAULTS | {"centroided": 1, "cutoff_mode": 2, "end_scan": 900}
CONFIG = "".join(f"{key},{CODED[name]:g}\n" for key, name in SETTING_OF_KEY.items())
JOB = """Job Create Time:,Mon Jan 05 10:00:00 2015
Config Parameter Path,C:\\lab\\ConfigFiles
Data File Path,C:\\lab\\runs
Output Path,C:\\lab\\runs\\Result
Run Mode,Parallel Mode,CPU Num,4
Process File Name,Aligned
001.CDF,1
002.CDF,1
003.CDF,0
"""
IDEN = """Group_ID:4
Extracted Spectrum:
(73 1.5e+006) (58.9 200)
(147 30)
Library Match Spectrum:
Name:Acid, 2:1 (2TMS)
Match Score:812.125
(59 2) (73 1000)
Group_ID:9
Extracted Spectrum:
(91 5)
"""


@pytest.fixture
def manual(shared):
    return (shared / "references" / "met-cofei-manual.txt").read_text(encoding="utf-8")


def config(text):
    return read_as("metcofei-config", text, Kind.SETTINGS, name="config_para.csv").settings


def test_the_defaults_are_those_of_figure_6(manual):
    rows = re.findall(r"\t(Para_\w+)\t([\d.]+)", manual)
    settings = config("".join(f"{key},{value}\n" for key, value in rows))
    changed = {k: v for k, v in settings.items() if v != DEFAULTS[k.removeprefix("metcofei.")]}
    assert (len(settings), changed) == (31, {"metcofei.start_scan": 100, "metcofei.end_scan": 1960})


@pytest.mark.parametrize(
    "text",
    [
        CONFIG,
        CONFIG.replace(",", ";").replace(".", ","),
        CONFIG.replace("\n", ",,\r\n").lower(),
        "Parameter,Value\n" + CONFIG,
    ],
)
def test_a_configuration_as_spreadsheets_save_it(text):
    values = DEFAULTS | {"cutoff_mode": "share", "end_scan": 900}
    assert config(text) == {f"metcofei.{name}": values[name] for name in SETTING_OF_KEY.values()}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Para_PPM,", "Para_PMM,", "line 8: 'Para_PMM' is not a parameter.*mean Para_PPM"),
        ("Para_Profile_C", "Para_Profil_C", "line 1: 'Para_Profil_Centroid' is not a parameter"),
        ("Para_PPM,80\n", "", "no row for Para_PPM"),
        ("Para_PPM,80\n", "Para_PPM,80\nPara_PPM,9\n", "line 9: Para_PPM is set twice"),
        ("PPM,80", "PPM,", "Para_PPM: the value is missing"),
        ("PPM,80", "PPM,wide", "line 8: Para_PPM.*'wide' is not a number"),
        ("PPM,80", "PPM,-1", "Para_PPM: -1 is below"),
        ("Angle_Th,20", "Angle_Th,91", "Angle_Th: 91 is above"),
        ("EIC,6", "EIC,6.5", "Para_Min_EIC: 6.5 is not a whole number"),
        ("Mode,2", "Mode,3", "Para_Cutoff_Mode: 3 is not a whole number from 0 to 2"),
    ],
)
def test_a_faulty_key_or_value_is_named(old, new, message):
    with pytest.raises(InputError, match=message):
        config(CONFIG.replace(old, new))


def test_a_job_finds_its_runs_above_its_result_folder_in_any_letter_case(tmp_path):
    (tmp_path / "Result").mkdir()
    (job := tmp_path / "Result" / "Job_Run_Config.csv").write_text(JOB)
    (tmp_path / "001.cdf").touch()
    _, reading = read_file(job)
    assert [sample.name for sample in reading.samples] == ["001", "002"]
    assert reading.files[0].samefile(tmp_path / "001.cdf")
    assert "003.CDF" in reading.dropped[-1]
    assert len(read_file(job, settings={"metcofei-job.include_unaligned": True})[1].files) == 3


def test_a_job_that_aligns_nothing_keeps_all_its_runs():
    assert len(read_as("metcofei-job", JOB.replace(",1\n", ",0\n")).files) == 3


@pytest.mark.parametrize(
    ("row", "cause"), [("002.CDF,2", "0 or 1"), ("001.CDF,1", "twice"), (",1", "missing")]
)
def test_a_faulty_row_of_a_job_is_named(row, cause):
    with pytest.raises(InputError, match=f"line 8.*{cause}"):
        read_as("metcofei-job", JOB.replace("002.CDF,1", row), Kind.PEAKS)


@pytest.mark.parametrize("text", [IDEN, IDEN.replace(".", ","), IDEN.replace("\n", " \r\n\r\n")])
def test_an_iden_file_is_a_library_of_extracted_spectra(text):
    named, unnamed = read_as("iden", text).library.entries
    assert ions(named.spectrum) == {58.9: 200, 73: 1.5e6, 147: 30}
    assert (named.name, unnamed.name) == ("Acid, 2:1 (2TMS)", "Group 9")
    assert named.attributes == {
        "Group_ID": "4",
        "match_score": "812.125",
        "library_spectrum": "(59 2) (73 1000)",
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(91 5)\n", "(91 5", "line 11.*not a list"),
        ("(147 30)", "(147)", "line 4"),
        ("(147 30)", "147 30", "line 4.*does not belong"),
        ("ID:9", "ID:4", "line 9: group 4 is listed twice"),
        ("Group_ID:9\n", "", "line 9.*second Extracted"),
        ("812.125", "high", "Match Score of group 4"),
    ],
)
def test_damage_to_an_iden_file_is_placed(old, new, message):
    with pytest.raises(InputError, match=message):
        read_as("iden", IDEN.replace(old, new))


def test_an_iden_file_alone_is_no_peak_list():
    with pytest.raises(InputError, match=r"no retention times.*a_grouped_chromatograph"):
        read_as("iden", IDEN, Kind.PEAKS, name="a_identification_result.IDEN")


def test_figure_15_is_read_and_its_matches_pass_our_threshold_too(manual):
    text = manual[manual.index("Group_ID:5") :].partition("```")[0]
    entries = read_as("iden", text).library.entries
    assert [len(entry.spectrum) for entry in entries] == [71, 62, 30]
    assert ions(entries[0].spectrum)[221] == 1.91642e6
    for entry in entries[:2]:
        matched = re.findall(r"\((\d+) (\d+)\)", entry.attributes["library_spectrum"])
        pairs = [(entry.spectrum.mz, entry.spectrum.intensity)]
        pairs.append(tuple([float(ion[n]) for ion in matched] for n in (0, 1)))
        assert match_factors(prepare(pairs), 0, prepare(pairs), 1) > 750
