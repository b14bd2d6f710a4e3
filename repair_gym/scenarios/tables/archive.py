"""A workbook's zip archive, which hands out only parts that are cheap to parse."""

import io
from pathlib import Path
from typing import Any
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from ...errors import InputError
from ..input_limits import MAX_DEPTH, MAX_FILE_BYTES, MAX_VALUES

_CHUNK = 2**16
_LONGEST_TAG = 2**20
_MOST_ELEMENTS = 2 * MAX_VALUES  # In all parts together. A cell is two or three.
_MOST_ROWS = 400_000  # Or shared texts. Empty rows that only carry a format count too.
_MOST_HELD = 200_000  # Elements that openpyxl keeps in memory at once.


class GuardedArchive(ZipFile):
    """Each part is inflated within a budget and inspected before openpyxl sees it.

    Parts that nobody opens, such as pictures and other sheets, cost nothing.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._bytes_left, self._elements_left = MAX_FILE_BYTES, _MOST_ELEMENTS

    def open(self, name: Any, *args: Any, **kwargs: Any) -> io.BytesIO:
        """Return a part that is parsed row by row."""
        return io.BytesIO(self._inspect(name, self._elements_left))

    def read(self, name: Any, pwd: bytes | None = None) -> bytes:
        """Return a part that is parsed as a whole."""
        return self._inspect(name, min(_MOST_HELD, self._elements_left))

    def _inspect(self, name: str, most_elements: int) -> bytes:
        part = self.getinfo(name)
        self._bytes_left -= part.file_size
        try:
            if self._bytes_left < 0:
                raise ValueError(f"inflates past the limit of {MAX_FILE_BYTES // 10**6} MB")
            if part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                raise ValueError("is compressed in a way that no spreadsheet program uses")
            inspector, content = _Inspector(most_elements), io.BytesIO()
            # In chunks, because only then does zipfile stop at the size that the part declares.
            with super().open(part) as source:
                while chunk := source.read(_CHUNK):
                    inspector.feed(chunk)
                    content.write(chunk)
        except ValueError as error:
            raise InputError(
                f"{self.filename}: The workbook's part {name!r} {error}. "
                "Copy the tables, and only the cells in use, into a new workbook."
            ) from None
        self._elements_left -= inspector.elements
        return content.getvalue()


class _Inspector:
    """Raises `ValueError` at XML that could exhaust time or memory."""

    def __init__(self, most_elements: int) -> None:
        self._most = most_elements
        self.elements = self._held = self._in_row = self._depth = self._since_tag = 0
        self._rows = self._row_depth = 0
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.StartDoctypeDeclHandler = self._doctype

    def feed(self, chunk: bytes) -> None:
        before = self.elements
        self._parser.Parse(chunk)
        self._since_tag = 0 if self.elements > before else self._since_tag + len(chunk)
        if self._since_tag > _LONGEST_TAG:
            raise ValueError("has a tag or a text past the limit of 1 MB")
        if self.elements > self._most or max(self._held, self._in_row) > _MOST_HELD:
            raise ValueError("is past the limit on its number of cells or formats")
        if self._rows > _MOST_ROWS:
            raise ValueError(f"is past the limit of {_MOST_ROWS:,} rows or texts")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self.elements += 1
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise ValueError(f"is nested past the limit of {MAX_DEPTH} levels")
        if self._row_depth:
            self._in_row += 1
        elif name.endswith(("row", "si")):  # These are dropped one by one, once they are parsed.
            self._row_depth, self._in_row, self._rows = self._depth, 0, self._rows + 1
        else:
            self._held += 1

    def _end(self, name: str) -> None:
        if self._depth == self._row_depth:
            self._row_depth = 0
        self._depth -= 1

    def _doctype(self, *declaration: Any) -> None:
        raise ValueError("declares XML entities, which can expand without limit")
