"""A file or folder as importers see it: read-only, decompressed and decoded in one place."""

from __future__ import annotations

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from peakloom.model import InputError, Kind

HEAD_BYTES = 65_536
GZIP_MAGIC = b"\x1f\x8b"
# For files that are read whole, after decompression: far above a 500 MB run or a large library.
MAX_BYTES = 4 * 2**30
# For files that are read piece by piece, such as the mzML of a profile run.
MAX_STREAMED_BYTES = 32 * 2**30
# A whole spectrum can sit on one line of text, but not one of this size.
MAX_LINE_BYTES = 2**26
# Readers go line by line. A spreadsheet saved with all its million rows stays below this.
MAX_BLANK_LINES = 2_000_000
BLANKS = b" \t\r\n\f\v\0,;|"
CHUNK_BYTES, BLOCK_BYTES = 2**24, 2**16

# What people mistake for data files, by their first bytes.
FOREIGN_FORMATS = {
    b"PK\x03\x04": "a ZIP archive (or an Office document)",
    b"\xd0\xcf\x11\xe0": "an old Office document",
    b"%PDF-": "a PDF document",
    b"SQLite format 3": "an SQLite database",
    b"\x89PNG": "a PNG image",
    b"Rar!\x1a": "a RAR archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
}
# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Text may have a stray control character, but not dozens within its first lines.
CONTROL_CHARACTER = re.compile(r"[\x01-\x08\x0e-\x19]")
BINARY_SAMPLE, MAX_STRAY_CONTROLS = 2048, 30
OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]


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
        """`head` as text with "\\n" ending each line, for recognising a format.

        A binary file's is empty, so that no importer spends time searching it for a header.
        """
        text = _tidy(self.head.decode(_wide_encoding(self.head) or "utf-8", "replace"))
        controls = len(CONTROL_CHARACTER.findall(text, 0, BINARY_SAMPLE))
        return "" if controls > MAX_STRAY_CONTROLS else text

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The file's bytes, decompressed if it is gzipped, to be read from start to end."""
        try:
            with self.path.open("rb") as stream:
                if self.path.stat().st_size > MAX_STREAMED_BYTES:
                    raise _too_large(self.path, MAX_STREAMED_BYTES)
                compressed = stream.peek(2)[:2] == GZIP_MAGIC
                yield io.BufferedReader(_Unzipped(self.path, stream)) if compressed else stream
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(self.path, f"the gzip data are damaged or cut off ({error})") from None
        except OSError as error:
            raise InputError(self.path, f"cannot be read: {error.strerror or error}") from None

    def content(self) -> bytes:
        """All the file's bytes, decompressed. A folder, an empty or a huge file is refused."""
        return self._content(is_text=False)

    def _content(self, *, is_text: bool) -> bytes:
        if self.path.is_dir():
            raise InputError(self.path, "is a folder, not a file")
        size = self._measure(is_text)
        with self.open() as stream:
            content = stream.read(size)
        if not content:
            raise InputError(self.path, "the file is empty")
        return content

    def _measure(self, is_text: bool) -> int:
        """How many bytes to read. Limits are checked here, where nothing is kept."""
        with self.open() as stream:
            if (size := self.path.stat().st_size) > MAX_BYTES:
                raise _too_large(self.path, MAX_BYTES)
            if stream.seekable() and not (is_text and size > min(MAX_LINE_BYTES, MAX_BLANK_LINES)):
                return size
            size, lines = 0, _LineLimits(self.path)
            while block := stream.read(BLOCK_BYTES):
                size += len(block)
                if size > MAX_BYTES:
                    raise _too_large(self.path, MAX_BYTES)
                if is_text:
                    lines.add(block, size)
        # One block more holds the last line's end. What follows that is empty lines.
        return min(size, lines.filled_bytes + BLOCK_BYTES) if is_text else size

    def wrong_format(self, expected: str) -> InputError:
        """The error for a file that is not `expected`, such as "a netCDF file"."""
        for magic, actual in FOREIGN_FORMATS.items():
            if self.head.startswith(magic):
                return InputError(self.path, f"is {actual}, not {expected}")
        return InputError(self.path, f"is not {expected}")

    def text(self, assumed: list[str] | None = None) -> str:
        """The whole file as text, with "\\n" ending each line.

        Where the encoding has to be guessed, a sentence that says so is added to `assumed`.
        """
        if self.head.startswith(tuple(FOREIGN_FORMATS)):
            raise self.wrong_format("a text file")
        content = self._content(is_text=True)
        wide = _wide_encoding(content)
        try:
            return _tidy(content.decode(wide or "utf-8"))
        except UnicodeDecodeError as error:
            if wide:
                cause = f"the {wide.upper()} text is damaged or cut off"
                raise InputError(self.path, cause, f"byte {error.start}") from None
            first_line = len(content[: error.start + 1].splitlines())
        text, code_page = _decode_legacy(content)
        if assumed is not None:
            assumed.append(
                f"The text is not UTF-8 (first on line {first_line}) and was read as "
                f"{code_page}. If letters look wrong, save the file as UTF-8."
            )
        return _tidy(text)


class _LineLimits:
    """Follows a text block by block. After `filled_bytes` it has only empty lines or rows."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._line_start = self._blank_lines = self.filled_bytes = 0

    def add(self, block: bytes, size: int) -> None:
        if (end := max(block.rfind(b"\n"), block.rfind(b"\r"))) >= 0:
            self._line_start = size - len(block) + end + 1
        if size - self._line_start > MAX_LINE_BYTES:
            cause = f"a line is longer than the limit of {MAX_LINE_BYTES >> 20} MiB"
            raise InputError(self._path, cause, f"byte {self._line_start}")
        filled = len(block.translate(None, BLANKS))
        if filled:
            self.filled_bytes = size
            if self._blank_lines > MAX_BLANK_LINES:
                cause = f"has more than the limit of {MAX_BLANK_LINES:,} empty lines"
                raise InputError(self._path, cause)
        if 2 * filled < len(block):  # or else there are fewer lines than characters to fill them
            self._blank_lines += max((block.count(b"\n") or block.count(b"\r")) - filled, 0)


class _Unzipped(io.RawIOBase):
    """A gzip stream that ends in an error once it passes the limit. It cannot seek."""

    def __init__(self, path: Path, stream: IO[bytes]) -> None:
        self._path = path
        self._gzip = gzip.GzipFile(fileobj=stream)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self._gzip.readinto(memoryview(buffer)[:CHUNK_BYTES])
        if self._gzip.tell() > MAX_STREAMED_BYTES:
            raise _too_large(self._path, MAX_STREAMED_BYTES)
        return count


def _too_large(path: Path, limit: int) -> InputError:
    return InputError(path, f"holds more than the limit of {limit >> 30} GiB")


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or by the zeros in every other byte."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[0:512:2], content[1:512:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _decode_legacy(content: bytes) -> tuple[str, str]:
    """The text, and the code page used for what is not UTF-8. Merged libraries mix the two."""
    text = content.decode("utf-8", "surrogateescape")
    # Western text has lone accents; only whole words outside ASCII suggest another script.
    if re.search("[\udc80-\udcff]{4}", text):
        from charset_normalizer import from_bytes

        lines = (line for line in content.splitlines(keepends=True) if not line.isascii())
        if best := from_bytes(b"".join(lines)[:HEAD_BYTES], cp_isolation=OTHER_SCRIPTS).best():
            return content.decode(best.encoding, "replace"), best.encoding
    western = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return re.sub("[\udc80-\udcff]+", lambda stray: stray[0].translate(western), text), "cp1252"


def _tidy(text: str) -> str:
    """Unify line ends. Drop NUL padding, DOS's end mark, and the byte-order marks of any part."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").replace("\0", "").replace("\x1a", "")
