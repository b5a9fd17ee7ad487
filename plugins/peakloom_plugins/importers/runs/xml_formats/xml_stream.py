"""Streams chosen elements out of an XML file, holding one at a time and expanding no entity."""

from __future__ import annotations

import codecs
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from xml.parsers import expat

from peakloom import Context, InputError, Source

CHUNK_BYTES = 2**20
# One element is a scan. Even at the limit of points, in double precision, it is smaller than this.
MAX_ELEMENT_BYTES = 2**28
MAX_ELEMENT_NODES = 100_000
MAX_ELEMENT_LINES = 5_000_000  # so many lines of wrapped base64 are past the limit of bytes
# The parser starts an unfinished tag or comment anew with each chunk, which takes quadratic time.
MAX_TAG_BYTES = 2**22
# Outside its scans a run has a description, and an index with an entry for each scan.
MAX_OUTSIDE_NODES, OUTSIDE_NODES_PER_ELEMENT = 200_000, 4
MAX_OUTSIDE_BYTES, OUTSIDE_SHARE = 2**25, 0.5
MAX_DEPTH = 100

_FIRST_TAG = re.compile(r"\s*(?:<\?[^>]*>\s*|<!--.*?-->\s*)*+<(?:!DOCTYPE\s+)?(?:\w+:)?(\w+)", re.S)
_DECLARED_ENCODING = re.compile(rb"<\?xml[^>]*encoding=[\"'](ISO-8859-\d+|windows-125\d)", re.I)


@dataclass(slots=True)
class Element:
    """`tag` is without its namespace prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list[Element] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.texts)

    def find(self, *path: str) -> list[Element]:
        """The descendants that a path of tags leads to."""
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found


def root_tag(source: Source) -> str:
    """In lower case, and empty if the file is not XML."""
    found = _FIRST_TAG.match(source.head_text)
    return found[1].lower() if found else ""


@contextmanager
def located(source: Source, element: Element, name: str) -> Iterator[None]:
    """Give a ValueError its place: the element's line, and its attribute `name`."""
    try:
        yield
    except ValueError as error:
        place = f"line {element.line}, {element.tag} {element.attributes.get(name, '')[:80]}"
        raise InputError(source.path, str(error), place.strip()) from None


def stream_elements(source: Source, tags: Collection[str], context: Context) -> Iterator[Element]:
    """Each element with one of `tags`, as it closes. One inside another is not its child."""
    builder = _Builder(tags)
    decoder = codecs.getincrementaldecoder(_encoding(source.head))("replace")
    size, done, pending = source.path.stat().st_size, 0, 0
    reached = stalled = outside = 0
    with source.open() as stream:
        while True:
            chunk = stream.read(CHUNK_BYTES)
            try:
                if pending > MAX_ELEMENT_BYTES:
                    raise ValueError(
                        f"an element is past the limit of {MAX_ELEMENT_BYTES >> 20} MiB"
                    )
                builder.parser.Parse(decoder.decode(chunk), not chunk)
                before, reached = reached, builder.parser.CurrentByteIndex
                stalled = stalled + len(chunk) if reached == before else 0
                if stalled > MAX_TAG_BYTES:
                    raise ValueError(
                        "a tag, an attribute or a comment is longer than the limit of "
                        f"{MAX_TAG_BYTES >> 20} MiB"
                    )
                outside += len(chunk) * builder.is_idle
                if outside > MAX_OUTSIDE_BYTES + OUTSIDE_SHARE * (done - outside):
                    raise ValueError(
                        "what lies outside its scans is past the limit of "
                        f"{MAX_OUTSIDE_BYTES >> 20} MiB"
                    )
            except (expat.ExpatError, ValueError) as error:
                cause = str(error)
                if isinstance(error, expat.ExpatError):
                    fault = "the XML is damaged" if chunk else "the file is truncated"
                    cause = f"{fault} ({expat.ErrorString(error.code)}, column {error.offset + 1})"
                place = f"line {builder.parser.CurrentLineNumber}"
                raise InputError(source.path, cause, place) from None
            pending = 0 if builder.advanced else pending + len(chunk)
            yield from builder.take()
            if not chunk:
                return
            done += len(chunk)
            context.progress(done, max(size, done))  # a gzipped file's full size is unknown


def _encoding(head: bytes) -> str:
    """The bytes outrank the declaration, which an editor leaves as it was."""
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if wide := {b"<\0": "utf-16-le", b"\0<": "utf-16-be"}.get(head[:2]):
        return wide
    declared = _DECLARED_ENCODING.match(head)
    try:
        return codecs.lookup(declared[1].decode()).name if declared else "utf-8-sig"
    except LookupError:
        return "latin-1"


class _Builder:
    def __init__(self, tags: Collection[str]) -> None:
        self.advanced = False  # whether anything was let go since the last `take`
        self._tags = tags
        self._open: list[Element] = []
        self._finished: list[Element] = []
        self._depth = self._nodes = 0
        self._spare_nodes = MAX_OUTSIDE_NODES
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text
        self.parser.EntityDeclHandler = self._refuse_entity

    @property
    def is_idle(self) -> bool:
        """Whether no chosen element was met since the last `take`."""
        return not (self._open or self._finished)

    def take(self) -> list[Element]:
        finished, self._finished, self.advanced = self._finished, [], False
        return finished

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH or self._nodes > MAX_ELEMENT_NODES or self._spare_nodes < 0:
            raise ValueError("the XML is nested or branched far beyond what a run needs")
        tag = name.rpartition(":")[2]
        chosen = tag in self._tags
        if chosen or self._open:
            element = Element(tag, attributes, self.parser.CurrentLineNumber)
            if not chosen:
                self._open[-1].children.append(element)
                self._nodes += 1
            self._open.append(element)
        else:
            self._spare_nodes -= 1

    def _end(self, name: str) -> None:
        self._depth -= 1
        if not self._open:
            self.advanced = True
        elif (element := self._open.pop()).tag in self._tags:
            self._finished.append(element)
            self._nodes, self.advanced = 0, True
            self._spare_nodes += OUTSIDE_NODES_PER_ELEMENT if element.children else -1

    def _text(self, text: str) -> None:
        if self._open:
            if self.parser.CurrentLineNumber - self._open[-1].line > MAX_ELEMENT_LINES:
                raise ValueError(f"an element is past the limit of {MAX_ELEMENT_LINES:,} lines")
            self._open[-1].texts.append(text)

    def _refuse_entity(self, name: str, *details: object) -> None:
        raise ValueError(f"it declares the XML entity {name[:40]!r}; entities are never expanded")
