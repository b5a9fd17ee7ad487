"""A file or folder as importers see it: read-only, decompressed and decoded in one place."""

from __future__ import annotations

import codecs
import gzip
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, cast

from peakloom.model import InputError, Kind

HEAD_BYTES = 65_536
GZIP_MAGIC = b"\x1f\x8b"


@dataclass(frozen=True)
class Source:
    """`wanted` is what the user gave the file as, for formats that serve several ends.

    It is `Kind.PEAKS` for any input of a run, and None for `inspect`.
    """

    path: Path
    wanted: Kind | None = field(default=None, kw_only=True)

    @property
    def suffix(self) -> str:
        """The extension in lower case, looking through `.gz`: ".cdf" for `a.CDF.gz`."""
        return Path(self.path.name.lower().removesuffix(".gz")).suffix

    @cached_property
    def head(self) -> bytes:
        """The first 64 KiB, decompressed. A folder's is empty."""
        if self.path.is_dir():
            return b""
        with self.open() as stream:
            return stream.read(HEAD_BYTES)

    @cached_property
    def head_text(self) -> str:
        """`head` as text with "\\n" ending each line, for recognising a format."""
        return _with_newlines(self.head.decode(_marked_encoding(self.head) or "utf-8", "replace"))

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The file's bytes, decompressed if it is gzipped."""
        try:
            with self.path.open("rb") as stream:
                compressed = stream.peek(2)[:2] == GZIP_MAGIC
                yield cast(IO[bytes], gzip.GzipFile(fileobj=stream)) if compressed else stream
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(self.path, f"the gzip data are damaged or cut off ({error})") from None
        except OSError as error:
            raise InputError(self.path, f"cannot be read: {error.strerror or error}") from None

    def text(self) -> str:
        """The whole file as text, with "\\n" ending each line."""
        with self.open() as stream:
            content = stream.read()
        try:
            return _with_newlines(content.decode(_marked_encoding(content) or "utf-8"))
        except UnicodeDecodeError:
            return _with_newlines(content.decode("cp1252", "replace"))


def _marked_encoding(content: bytes) -> str | None:
    if content.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return None


def _with_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")
