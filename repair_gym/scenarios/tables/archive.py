"""A workbook's zip archive of XML parts, read as a stream and within limits."""

import posixpath
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from ...errors import InputError
from ..input_limits import MAX_DEPTH, MAX_ELEMENTS, MAX_FILE_BYTES, MAX_SHEET_ROWS

_CHUNK = 2**16
_LONGEST_TAG = 2**20


class Element(NamedTuple):
    """An XML element. Names have no namespace, which differs in Excel's Strict format."""

    name: str
    parent: str
    attributes: dict[str, str]
    text: str


class Link(NamedTuple):
    """What one part says of another: its kind, such as "styles", and its name."""

    kind: str
    part: str


class _PastLimitError(Exception):
    """A part could exhaust time or memory."""


class Archive(ZipFile):
    """Parts that nobody opens, such as pictures and other sheets, cost nothing."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._parts = {_standard_name(part.filename): part for part in self.infolist()}
        self._bytes_left = MAX_FILE_BYTES
        self._elements_left = MAX_ELEMENTS

    def has(self, name: str) -> bool:
        """Tell whether a part exists."""
        return _standard_name(name) in self._parts

    def links(self, name: str) -> dict[str, Link]:
        """Return a part's links to others, by ID. The name "" stands for the whole archive."""
        folder, file = posixpath.split(name)
        listed = self.elements(posixpath.join(folder, "_rels", f"{file}.rels"))
        return {
            link["Id"]: Link(
                link["Type"].rpartition("/")[2],
                posixpath.join(folder, link["Target"].replace("\\", "/")),
            )
            for link in (element.attributes for element in listed if element.name == "Relationship")
        }

    def elements(self, name: str) -> Iterator[Element]:
        """Yield a part's elements as they close, so each comes after its children."""
        part = self._parts[_standard_name(name)]
        parser = _Parser(self._elements_left)
        self._bytes_left -= part.file_size
        try:
            if self._bytes_left < 0:
                raise _PastLimitError(f"inflates past the limit of {MAX_FILE_BYTES // 10**6} MB")
            if part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                raise _PastLimitError("is compressed in a way that no spreadsheet program uses")
            # In chunks, because only then does zipfile stop at the size that the part declares.
            with self.open(part) as source:
                while chunk := source.read(_CHUNK):
                    yield from parser.feed(chunk)
            yield from parser.feed(b"")
        except _PastLimitError as error:
            raise InputError(
                f"{self.filename}: The workbook's part {part.filename!r} {error}. "
                "Copy the tables, and only the cells in use, into a new workbook."
            ) from None
        self._elements_left = parser.elements_left


def _standard_name(name: str) -> str:
    """Programs differ in the case, the slashes and the escapes with which they name one part."""
    return posixpath.normpath(unquote(name).replace("\\", "/")).lstrip("/").lower()


class _Parser:
    def __init__(self, elements_left: int) -> None:
        self.elements_left = elements_left
        self._rows = self._since_tag = 0
        self._open: list[tuple[str, dict[str, str]]] = [("", {})]
        self._closed: list[Element] = []
        self._text: list[str] = []
        self._expat = expat.ParserCreate()
        self._expat.buffer_text = True
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._text.append
        self._expat.StartDoctypeDeclHandler = self._doctype

    def feed(self, chunk: bytes) -> list[Element]:
        """Return the elements that a chunk closes. An empty chunk is the end."""
        before = self.elements_left
        self._closed = []
        self._expat.Parse(chunk, not chunk)
        self._since_tag = 0 if self.elements_left < before else self._since_tag + len(chunk)
        if self._since_tag > _LONGEST_TAG:
            raise _PastLimitError("has a tag or a text past the limit of 1 MB")
        if self.elements_left < 0:
            raise _PastLimitError("is past the limit on its number of cells or formats")
        if self._rows > MAX_SHEET_ROWS:
            raise _PastLimitError(f"is past the limit of {MAX_SHEET_ROWS:,} rows or texts")
        return self._closed

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self.elements_left -= 1
        if len(self._open) > MAX_DEPTH:
            raise _PastLimitError(f"is nested past the limit of {MAX_DEPTH} levels")
        self._open.append((name.rpartition(":")[2], attributes))
        self._text.clear()

    def _end(self, _: str) -> None:
        name, attributes = self._open.pop()
        if name in ("row", "si"):  # A sheet's row, or a shared text.
            self._rows += 1
        self._closed.append(Element(name, self._open[-1][0], attributes, "".join(self._text)))
        self._text.clear()

    def _doctype(self, *declaration: Any) -> None:
        raise _PastLimitError("declares XML entities, which can expand without limit")
