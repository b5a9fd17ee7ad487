"""What a file's sample is called, and which row of a sheet belongs to it."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from peakloom.model import InputError, Sample
from peakloom.name_lists import listed

# Those that a sheet may add to a name: of the files read, and of what they were converted from.
# Anything else after a dot is part of the name, as in `mix_0.5`.
EXTENSIONS = frozenset(
    {
        *(".cdf", ".nc", ".netcdf", ".aia", ".mzml", ".mzxml", ".mzdata", ".abf"),
        *(".jdx", ".dx", ".jcamp", ".jcm", ".hpj"),
        *(".d", ".ms", ".ch", ".qgd", ".gcd", ".lcd", ".raw", ".sms", ".xms", ".peg", ".smp"),
        *(".wiff", ".csv", ".tsv", ".txt", ".xlsx", ".tof", ".elu", ".msp", ".msl", ".mst", ".mgf"),
    }
)

_FILE_HEADING = re.compile(r"^(?!.*(?:meth|tun|cal|proc|report|type)).*file", re.IGNORECASE)
_NAME_HEADING = re.compile(
    r"(?:sample|run|injection|)[\W_]?(?:name|id|no|number|s|)[.]?", re.IGNORECASE
)


def sample_name(path: Path) -> str:
    """The file's name without its extension, with accents composed as people type them."""
    name = Path(re.sub(r"(?i)[.]gz$", "", Path(path.absolute()).name)).stem
    return unicodedata.normalize("NFC", name.encode(errors="replace").decode())


class _Finder:
    """A name may be written as its file or its path, in any case, or without leading zeros.

    `extensions` are those of the study's own files, which may be in a plugin's format.
    """

    def __init__(self, names: Collection[str], extensions: Collection[str] = ()) -> None:
        self._names = set(names)
        self._extensions = EXTENSIONS | {extension.lower() for extension in extensions}
        self._alike: dict[str, list[str]] = {}
        for name in self._names:
            self._alike.setdefault(_folded(name), []).append(name)

    def find(self, text: str) -> str | None:
        spellings = self._spellings(unicodedata.normalize("NFC", text))
        found = [name for name in spellings if name in self._names]
        found += [same[0] for s in spellings if len(same := self._alike.get(_folded(s), [])) == 1]
        return found[0] if found else None

    def _spellings(self, text: str) -> list[str]:
        *folders, file = re.split(r"[\\/]", text.rstrip("\\/"))
        is_path = "\\" in text or self._stem(file) != file or text.startswith(("/", "."))
        spellings = [text, self._stem(text)]
        if is_path or len(folders) > 1:  # unlike `dilution 1/2`, which is not the sample `2`
            spellings += [file, self._stem(file)]
        return spellings + [f[:-2] for f in folders[::-1] if f.lower().endswith(".d")]

    def _stem(self, name: str) -> str:
        stem, dot, extension = re.sub(r"(?i)[.]gz$", "", name).rpartition(".")
        return stem if stem and dot + extension.lower() in self._extensions else name


def _folded(name: str) -> str:
    """A spreadsheet turns `007` into `7`."""
    return name.lstrip("0") or "0" if name.isdecimal() else name.casefold()


@dataclass(frozen=True)
class _Column:
    """A column's cells, and the sample that each names. The rows' own names have no heading."""

    heading: str | None
    texts: Sequence[str]
    samples: Sequence[str | None]

    @property
    def merit(self) -> tuple[int, bool]:
        """Between equals the file's name decides: vial `2` may well be in the file `1.D`."""
        return len({*self.samples} - {None}), bool(_FILE_HEADING.match(self.heading or ""))


def match_sheet(
    path: Path,
    rows: Sequence[Sample],
    names: Collection[str],
    warn: Callable[[str], None] | None = None,
    extensions: Collection[str] = (),
    unused: Collection[str] = (),
) -> dict[str, Sample]:
    """The sheet's rows by sample, going by whichever column names the most samples.

    Given `warn`, rows with no sample are left out, unless the sheet seems to be another study's.
    The `unused` names need no row, but may have one.
    """
    column = _best_column(rows, _Finder({*names, *unused}, extensions), may_guess=bool(warn))
    matched: dict[str, Sample] = {}
    for row, name in zip(rows, column.samples, strict=True):
        if name in matched:
            raise InputError(path, f"the sample {name!r} has two rows")
        if name is not None:
            others = {key: text for key, text in row.attributes.items() if key != column.heading}
            matched[name] = replace(row, name=name, attributes=others)
    cells = zip(rows, column.texts, column.samples, strict=True)
    unknown = list(dict.fromkeys(text or row.name for row, text, name in cells if name is None))
    if unknown:
        unlisted = [name for name in names if name not in matched]
        cause = f"it names samples that are not here: {listed(unknown)}{_hint(unknown, unlisted)}"
        if warn is None or not matched or (unlisted and len(unknown) > len(matched)):
            raise InputError(path, cause)
        warn(f"{path}: {cause}. Those rows were left out.")
    if warn and column.heading:
        warn(f"{path}: Rows were matched to the files by the column {column.heading!r}.")
    return matched


def _best_column(rows: Sequence[Sample], finder: _Finder, may_guess: bool) -> _Column:
    def column(heading: str | None) -> _Column:
        texts = [row.attributes.get(heading, "") if heading else row.name for row in rows]
        return _Column(heading, texts, [finder.find(text) if text else None for text in texts])

    headings = dict.fromkeys(heading for row in rows for heading in row.attributes)
    naming = [h for h in headings if _FILE_HEADING.match(h) or _NAME_HEADING.fullmatch(h)]
    best = max(map(column, (*naming, None)), key=lambda found: found.merit)
    if any(best.samples) or not may_guess:
        return best
    # Under any other heading, numbers would fit files such as `1.D` by chance.
    worded = [c for c in map(column, headings) if not any(text.isdecimal() for text in c.texts)]
    fitting = [c for c in worded if any(c.samples)]
    return max(fitting, key=lambda found: found.merit, default=best)


def _hint(unknown: Sequence[str], unlisted: Sequence[str]) -> str:
    close = difflib.get_close_matches(unknown[0], unlisted, 1)
    return f". The nearest to {unknown[0]!r} is {close[0]!r}" if close else ""
