"""What the fields of an MSP record mean, across the dialects."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from peakloom import Spectrum
from peakloom_plugins.importers.msp.tokenizer import DamagedRecord, Record
from peakloom_plugins.importers.numbers import MISSING, parse_number
from peakloom_plugins.importers.tables.table import heading_key
from peakloom_plugins.importers.time_units import Time, parse_time

# Each meaning's keys, best first. metaMS's std.rt is a spread wherever there is also an rt.
KEYS = {
    "name": ("mstn",),
    "time": ("rtinseconds", "rtinminutes", "retentiontime", "rt", "stdrt"),
    "ri": (
        "ri",
        "retentionindex",
        "kovatsrti",
        "kovatsindex",
        "kovatsri",
        "kovats",
        "semistdnp",
        "stdnp",
    ),
    "inchikey": ("inchikey", "metbinchikey", "metinchikey"),
    "formula": ("formula", "form", "molecularformula", "chformula"),
    "cas": ("cas", "casno", "casnumber"),
    "area": ("area", "peakarea", "integratedarea"),
    "height": ("height", "peakheight", "integratedheight"),
    "quant_mz": ("quantmass", "quantmz", "modelion"),
    "comment": ("comments", "comment"),
    "synonym": ("synon", "synonym"),
}
UNIT_OF_KEY = {"rtinseconds": "seconds", "rtinminutes": "minutes"}
_RANKS = {key: (meaning, rank) for meaning, keys in KEYS.items() for rank, key in enumerate(keys)}
_LAST_RANK = 100  # for what is found inside another field, which a field of its own outranks

_IN_COMMENT = re.compile(
    r'(?<![^\s"|])(RI|RT|(?:Semi)?StdNP|retention[ _]?(?:index|time)|InChIKey)='
    r'"?([\w.,/-]+(?: (?:sec|min)\w*)?)',
    re.IGNORECASE,
)
_TIME_IN_NAME = re.compile(r"(?<![A-Za-z])Rt: ?(\d+(?:\.\d+)?)")  # as eRah writes it
_NIST_INDEX = re.compile(r"(\d+)/\d+/\d+")  # the index, its spread, a count
# NIST lists an index for each kind of column. One library must not mix polar ones with these.
_NON_POLAR = [re.compile(rf"\b{kind}=(\S+)", re.IGNORECASE) for kind in ("SemiStdNP", "StdNP")]
_SUBTAGGED = ("AC$CHROMATOGRAPHY", "AC$MASS_SPECTROMETRY", "CH$LINK")  # as MassBank's records are
# Metabolite, analyte, NA, index, status, column, scale, name.
_GOLM_NAME = re.compile(r"M\d{6}_A[^_]+_[^_]*_(\d{1,7}(?:[.,]\d+)?)_[A-Z]+_\w+?_[A-Z]+_(.+)")
_IGNORED = re.compile(r"ignored(?: ?: ?(?:true|yes|1)?)?", re.IGNORECASE)
_SECOND_FIELD = re.compile(r";\s*(\w+#):")
_CAS = re.compile(r"\b([1-9]\d{1,6})-(\d\d)-(\d)\b|^([1-9]\d{1,6})(\d\d)(\d)$")


@dataclass(frozen=True, slots=True)
class Compound:
    """A record's content. `values` has the text of each meaning in `KEYS` that it gives."""

    line: int
    name: str
    spectrum: Spectrum
    time: Time | None
    ri: float | None
    values: dict[str, str]
    attributes: dict[str, str]

    def number(self, meaning: str) -> float | None:
        """Raises `DamagedRecord`. A negative number means missing."""
        try:
            number = _number(self.values.get(meaning, ""))
        except ValueError as error:
            raise DamagedRecord(self.line, f"the {meaning} {error}") from None
        return None if number is None or number < 0 else number

    @property
    def is_fragmentalign(self) -> bool:
        """That format has its time in a synonym."""
        return "fragmentalign" in self.values

    @property
    def ignored(self) -> bool:
        """FragmentAlign's mark on a peak that was merged into another."""
        return "ignored" in self.values

    @property
    def cas(self) -> str | None:
        """The registry number with its hyphens, if the field holds one among its free text."""
        found = _CAS.search(self.values.get("cas", ""))
        return "-".join(filter(None, found.groups())) if found else None


def interpret(record: Record, unread: list[str]) -> Compound:
    """A time or index that cannot be understood is left unknown and described in `unread`."""
    found: dict[str, tuple[int, str, str]] = {}
    attributes: dict[str, str] = {}
    for key, value in record.fields:
        if not value:
            continue
        if key in _SUBTAGGED and len(parts := value.split(None, 1)) == 2:
            key, value = parts
        meaning, _ = _meaning(key)
        if meaning == "cas" and (second := _SECOND_FIELD.search(value)):
            attributes[second[1]] = value[second.end() :].strip()
            value = value[: second.start()]
        if meaning == "synonym":
            if value.startswith("$:"):  # NIST's codes, not names
                key = "NIST codes"
            elif _IGNORED.fullmatch(value):
                found["ignored"] = (0, key, value)
            elif ":" in value:
                inner_key, _, inner_value = value.partition(":")
                if inner_key.strip().upper() == "RT":
                    found["fragmentalign"] = (0, key, value)
                _offer(found, inner_key, inner_value.strip(), _LAST_RANK)
        elif meaning:
            _offer(found, key, value, 0)
        if meaning == "comment" and "=" in value:
            for inner_key, inner_value in _IN_COMMENT.findall(value):
                _offer(found, inner_key, inner_value.rstrip(",."), 2 * _LAST_RANK)
        if meaning not in ("inchikey", "formula"):
            attributes[key] = f"{attributes[key]}\n{value}" if key in attributes else value
    if "Rt:" in record.name and (in_name := _TIME_IN_NAME.search(record.name)):
        _offer(found, "rt", in_name[1], 3 * _LAST_RANK)

    values = {meaning: value for meaning, (_, _, value) in found.items()}
    time = ri = None
    if "time" in found:
        try:
            time = parse_time(values["time"], UNIT_OF_KEY.get(heading_key(found["time"][1])))
        except ValueError as error:
            unread.append(f"line {record.line}: the retention time {error}")
    if "ri" in found:
        try:
            ri = _index(values["ri"])
        except ValueError as error:
            unread.append(f"line {record.line}: the retention index {error}")
    name = values.get("name", record.name)
    if record.name[:1] == "M" and (golm := _GOLM_NAME.fullmatch(record.name)):
        name = values.get("name", golm[2])
        if "ri" not in found:
            ri = float(golm[1].replace(",", ".")) or None
    if name != record.name:
        attributes["Name"] = record.name
    return Compound(record.line, name, record.spectrum, time, ri, values, attributes)


@lru_cache(maxsize=4096)
def _meaning(key: str) -> tuple[str, int]:
    return _RANKS.get(heading_key(key), ("", 0))


def _offer(found: dict[str, tuple[int, str, str]], key: str, value: str, penalty: int) -> None:
    meaning, rank = _meaning(key)
    if not meaning or value.strip(", ").lower() in MISSING:
        return
    if meaning not in found or rank + penalty < found[meaning][0]:
        found[meaning] = (rank + penalty, key, value)


def _index(text: str) -> float | None:
    """Writers put 0 or -1 for an unknown index."""
    if "=" in text:
        text = next((found[1] for kind in _NON_POLAR if (found := kind.search(text))), text)
    nist = _NIST_INDEX.match(text)
    index = _number(nist[1] if nist else text)
    return index if index and index > 0 else None


def _number(text: str) -> float | None:
    return parse_number(text, None if "," in text else ".")
