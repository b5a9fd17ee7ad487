from dataclasses import dataclass
from pathlib import Path

import pytest
from support.toy_plugins import ToyProcessor

import peakloom as pl


def test_settings_reach_importers_and_exporters(study):
    study.run(settings={"toy.gain": "2", "results.digits": 0})
    assert study.table()["areas"][1][1] == pytest.approx(2 * 148.25, abs=0.5)
    assert all(area.is_integer() for row in study.table()["areas"] for area in row)


def test_a_given_setting_wins_over_the_file(study):
    file = study.write("settings.toy", "settings", values={"Aligner.Auto.Window": 100})
    assert study.run(settings_file=file).features == 1
    assert study.run(settings_file=file, settings={"auto.window": 5}).features == 3


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"auto.treshold": 1}, "no setting auto.treshold. Did you mean auto.threshold"),
        ({"aligner.auto.threshold": 1}, "no setting"),
        ({"auto.threshold": "1,5"}, "auto.threshold: '1,5' is not a number"),
        ({"auto.window": -1}, "below the least value, 0 s"),
    ],
)
def test_a_wrong_setting_is_refused_before_any_work(study, settings, message):
    with pytest.raises(pl.UsageError, match=message):
        study.run(settings=settings)
    assert not study.project.exists()


def test_a_wrong_name_in_a_settings_file_names_the_file(study):
    file = study.write("settings.toy", "settings", values={"auto.colour": 1})
    with pytest.raises(pl.UsageError, match=r"settings\.toy: There is no setting auto\.colour"):
        study.run(settings_file=file)


def test_a_setting_without_effect_is_pointed_out(study, recorder):
    peaks = study.write("a.toy", "peaks", lists={"": [(1, 50, 1)]})
    settings = {"spectral.window": 1, "auto.threshold": 1, "auto.window": 1}
    study.run(peaks, settings=settings, monitor=recorder)
    assert recorder.warnings == [
        "The setting spectral.window has no effect, because its aligner is not in use.",
        "The setting auto.threshold has no effect, because its processor is not in use.",
    ]


def test_a_setting_that_names_a_file_counts_by_its_content(study, monkeypatch):
    @dataclass(frozen=True)
    class WithFile(ToyProcessor.settings):
        targets: Path | None = pl.setting(None, help="A list of targets.")

    monkeypatch.setattr(ToyProcessor, "settings", WithFile)
    processed = []
    for name, content in [("a.txt", "73"), ("b.txt", "73"), ("b.txt", "147")]:
        (study.folder / name).write_text(content)
        processed.append(len(study.run(settings={"auto.targets": study.folder / name}).processed))
    assert processed == [3, 0, 3]
