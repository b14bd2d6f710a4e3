"""An .xlsx workbook, with a sheet for each table.

No library is used, because none tells all that a safe reading needs. openpyxl opens neither
Strict workbooks nor parts that are named in another case, and streams sheets only without their
merged cells. python-calamine gives errors and formulas without a result as empty cells, hides
number formats, and holds every sheet as a full grid.
"""

import re
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

from ...errors import InputError
from ...model.errors import Findings
from ...model.limits import NEWEST_FORMAT
from ...model.parsing.value_parsers import Unreadable
from ..input_limits import MAX_FILE_BYTES
from .archive import Archive, Element
from .cells import CellReader
from .selection import Reader, read_tables
from .sheet import FormatVersions, Row, Sheet

_MERGED = Unreadable("Is merged with the cell to its left. Unmerge them and fill in each.")
_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?(\d+)")
_DAMAGE = (BadZipFile, EOFError, ExpatError, LookupError, RuntimeError, ValueError, zlib.error)


def read_workbook(path: Path, findings: Findings, newest: int = NEWEST_FORMAT) -> list[Sheet]:
    """Return the sheets of a workbook that are a scenario's tables, in no format after `newest`."""
    with _opened(path) as (names, read):
        return list(read_tables(path, {n: n for n in names}, "sheet", read, findings, newest))


def read_sheets(path: Path, choose: Callable[[list[str]], Mapping[str, str]]) -> list[Sheet]:
    """Return some sheets. From all their names, `choose` gives the sheet of each table."""
    with _opened(path) as (names, read):
        return [read(name, table, FormatVersions()) for table, name in choose(names).items()]


@contextmanager
def _opened(path: Path) -> Iterator[tuple[list[str], Reader]]:
    """Give the names of a workbook's sheets, and the function that reads one."""
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"{path}: Is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
    with _naming_damage(path), Archive(path) as archive:
        parts, cells = _open_book(archive)

        def read(name: str, table: str, version: FormatVersions) -> Sheet:
            sheet = Sheet(f"{path}, sheet {name!r}", table, name=name, version=version)
            return _fill(sheet, archive.elements(parts[name]), cells)

        yield list(parts), read


@contextmanager
def _naming_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{path}: Is not an .xlsx workbook, or is empty, damaged or protected by a password "
            f"({type(error).__name__}). Open it in a spreadsheet program and save it as .xlsx."
        ) from error


def _open_book(archive: Archive) -> tuple[dict[str, str], CellReader]:
    """Return the part that holds each sheet, and the reader of their cells."""
    book = dict(archive.links("").values())["officeDocument"]
    links = archive.links(book)
    parts = {}
    is_1904 = False
    for name, _, attributes, _ in archive.elements(book):
        if name == "workbookPr":
            is_1904 |= attributes.get("date1904") in ("1", "true")
        elif name == "sheet":
            ids = (value for key, value in attributes.items() if key.endswith(":id"))
            if (link := links.get(next(ids, ""))) and link.kind == "worksheet":
                parts[attributes["name"]] = link.part
    shared = {kind: part for kind, part in links.values() if archive.has(part)}
    texts, styles = (
        archive.elements(shared[kind]) if kind in shared else ()
        for kind in ("sharedStrings", "styles")
    )
    return parts, CellReader(texts, styles, is_1904)


def _fill(sheet: Sheet, elements: Iterable[Element], cells: CellReader) -> Sheet:
    """Read a sheet's cells. A row or a cell that gives no position follows the last."""
    row: Row = {}
    shown: dict[int, str] = {}
    number = column = 0
    children: list[Element] = []
    merged: list[str] = []
    for element in elements:
        name, _, attributes, _ = element
        if name in ("v", "f", "t", "is"):
            children.append(element)
        elif name == "c":
            column = _position(attributes["r"])[1] if "r" in attributes else column + 1
            if children:
                row[column] = cells.read(element, children)
                children = []
                if text := cells.shown(element, row[column]):
                    shown[column] = text
        elif name == "row" and element.parent == "sheetData":
            number = int(float(attributes.get("r", number + 1)))
            sheet.add_row(number, row)
            if shown:
                sheet.shown[number] = shown
            row = {}
            shown = {}
            column = 0
        elif name == "mergeCell":
            merged.append(attributes["ref"])
    sheet.rows = dict(sorted(sheet.rows.items()))
    numbers = list(sheet.rows)
    for area in merged:
        _spread(sheet, numbers, area)
    return sheet


def _position(reference: str) -> tuple[int, int]:
    """Return the row and the column of a cell such as AB12."""
    if not (match := _REFERENCE.fullmatch(reference)):
        raise ValueError(reference)
    column = 0
    for letter in match[1].upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(match[2]), column


def _spread(sheet: Sheet, numbers: list[int], area: str) -> None:
    """Give a merged cell's value to each of its rows. One number for two columns is ambiguous."""
    corners = area.split(":")
    (top, left), (bottom, right) = _position(corners[0]), _position(corners[-1])
    if (value := sheet.rows.get(top, {}).get(left)) is None:
        return
    rows = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
    beside = range(left + 1, right + 1) if not isinstance(value, str) else ()
    sheet.count((len(rows) - 1) + len(rows) * len(beside))
    for row in rows:
        sheet.rows[row] |= {left: value} | dict.fromkeys(beside, _MERGED)
        if text := sheet.shown.get(top, {}).get(left):
            sheet.shown.setdefault(row, {})[left] = text
