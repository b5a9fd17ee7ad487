import pytest

from peakloom import Context, InputError, Kind, NoSettings, Source
from peakloom_plugins.importers.settings_file import SettingsImporter


def source_of(tmp_path, text, encoding="utf-8"):
    (tmp_path / "settings.txt").write_text(text, encoding=encoding)
    return Source(tmp_path / "settings.txt")


def read(source):
    return SettingsImporter().read(source, NoSettings(), Context()).settings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_tables_are_flattened(tmp_path, encoding):
    text = "# Mine\n\n[auto]\nwidth = 1.5\n[aligner.auto]\nions = [73, 147]\n"
    source = source_of(tmp_path, text, encoding)
    assert SettingsImporter().recognise(source) is Kind.SETTINGS
    assert read(source) == {"auto.width": 1.5, "aligner.auto.ions": [73, 147]}


def test_an_empty_file_sets_nothing(tmp_path):
    assert read(source_of(tmp_path, "")) == {}


def test_a_table_of_samples_is_not_recognised(tmp_path):
    assert SettingsImporter().recognise(source_of(tmp_path, "sample,group\n")) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[auto]\nwidth = 1,5\n", "line 2, column 10.*decimal point"),
        ("width = 1\n", "needs its plugin"),
        ('"auto.width" = 1\n[auto]\nwidth = 2\n', "auto.width is set twice"),
    ],
)
def test_faults_are_explained(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(source_of(tmp_path, text))
