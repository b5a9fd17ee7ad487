"""The contract of an importer: it knows its own files, and explains those that it cannot read."""

from __future__ import annotations

import random
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from peakloom.hookspecs import Context, Importer
from peakloom.model import InputError, Reading
from peakloom.source import Source
from peakloom.testing.verdicts import answer, require, rule

CUTS = 12
FOREIGN = {
    "prose": b"These words are in no format at all.\n",
    "noise": random.Random(0).randbytes(4096),
}


def check_importer(plugin: Importer[Any], files: Sequence[Path], settings: Any) -> list[Reading]:
    require(files, "an importer is checked on example files: give at least one")
    for extension in plugin.extensions:
        is_plain = extension.startswith(".") and extension == extension.lower()
        require(is_plain, f"an extension is in lower case with its dot, unlike {extension!r}")
    readings = [_read_example(plugin, path, settings) for path in files]
    with tempfile.TemporaryDirectory() as folder:
        with rule("`recognise` must answer for a folder too"):
            require(not plugin.recognise(Source(Path(folder))), "it claims an empty folder")
        for name, content in FOREIGN.items():
            path = Path(folder, name + "".join(plugin.extensions[:1]))
            path.write_bytes(content)
            with rule(f"`recognise` must answer for a file of {name}"):
                require(not plugin.recognise(Source(path)), f"it claims a file of {name}")
            _read_bad(plugin, path, settings, f"a file of {name}")
        for example in filter(Path.is_file, files):
            content, path = example.read_bytes(), Path(folder, example.name)
            for size in sorted({len(content) * cut // CUTS for cut in range(1, CUTS)} - {0}):
                path.write_bytes(content[:size])
                _read_bad(plugin, path, settings, f"{example.name} cut off at byte {size}")
    return readings


def _read_example(plugin: Importer[Any], path: Path, settings: Any) -> Reading:
    with rule(f"it must recognise {path.name}"):
        kind = plugin.recognise(Source(path))
    require(kind, f"it does not recognise {path.name}")
    require(kind in plugin.kinds, f"it takes {path.name} for {kind}, which is not in its `kinds`")
    read = partial(plugin.read, Source(path), settings, Context())
    reading = answer(read, Reading, f"read {path.name}")
    found = getattr(reading, str(kind)) is not None
    require(found, f"it takes {path.name} for {kind}, but its Reading has no `{kind}`")
    return reading


def _read_bad(plugin: Importer[Any], path: Path, settings: Any, what: str) -> None:
    with rule(f"it must read {what}, or raise peakloom.InputError"):
        with suppress(InputError):
            plugin.recognise(Source(path))
        with suppress(InputError):
            plugin.read(Source(path), settings, Context())
