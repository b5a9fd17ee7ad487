from dataclasses import dataclass
from pathlib import Path

import pytest

from peakloom import setting
from peakloom.model.settings import describe_settings


@dataclass(frozen=True)
class Example:
    width: float | None = setting(None, help="Width.", unit="s", minimum=0.5, maximum=60)
    count: int = setting(3, help="Count.")
    smooth: bool = setting(True, help="Smooth.")
    scale: str = setting("Kovats", help="Scale.", choices=["Kovats", "Fiehn"])
    masses: tuple[int, ...] = setting((), help="Masses.", minimum=1)
    file: Path | None = setting(None, help="File.")


INFOS = {info.name: info for info in describe_settings(Example)}


def test_a_setting_describes_itself():
    width = INFOS["width"]
    assert (width.type, width.optional, width.unit, width.help) == (float, True, "s", "Width.")


@pytest.mark.parametrize(
    ("name", "given", "parsed"),
    [
        ("width", " 0.5 ", 0.5),
        ("width", 60, 60.0),
        ("width", "None", None),
        ("count", "-2", -2),
        ("smooth", "OFF", False),
        ("smooth", True, True),
        ("scale", "fiehn", "Fiehn"),
        ("masses", "73, 147;207", (73, 147, 207)),
        ("masses", [73], (73,)),
        ("masses", "", ()),
        ("file", "a b.txt", Path("a b.txt")),
    ],
)
def test_text_and_plain_values_are_parsed(name, given, parsed):
    assert INFOS[name].parse(given) == parsed


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("width", "1,5", "use a decimal point"),
        ("width", "nan", "not a finite number"),
        ("width", "0.4", "below the least value, 0.5 s"),
        ("width", "61", "above the greatest value, 60 s"),
        ("count", "2.5", "not a whole number"),
        ("count", None, "not a whole number"),
        ("smooth", "perhaps", "not true or false"),
        ("scale", "Lee", "not one of Kovats, Fiehn"),
        ("masses", "73,0", "below the least"),
    ],
)
def test_a_wrong_value_is_refused_with_the_cause(name, given, message):
    with pytest.raises(ValueError, match=message):
        INFOS[name].parse(given)


def test_an_unsupported_type_is_refused():
    @dataclass(frozen=True)
    class Unsupported:
        table: dict | None = None

    with pytest.raises(TypeError, match="table needs a default and a supported type"):
        describe_settings(Unsupported)
