"""An .xlsx workbook, with a sheet for each table.

`openpyxl.load_workbook` either parses every sheet, or hides merged cells and trusts the sheet's
declared size. So its steps are called one by one here, for the sheets that are tables only.
"""

import io
import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from ...errors import InputError
from ...model.limits import MAX_TEXT
from ...model.mistakes import Findings
from ...model.values import Unreadable
from ..input_limits import MAX_FILE_BYTES
from .archive import GuardedArchive
from .choosing import choose_tables
from .sheet import Sheet

_NO_RESULT = Unreadable(
    "Is a formula with no saved result. Open the workbook in a spreadsheet program and save it."
)
_MERGED = Unreadable("Is merged with the cell to its left. Unmerge them and fill in each.")


def read_workbook(path: Path, findings: Findings) -> list[Sheet]:
    """Return the sheets of a workbook that are a scenario's tables."""
    return read_sheets(
        path, lambda names: choose_tables(path, {name: name for name in names}, "sheet", findings)
    )


def read_sheets(path: Path, choose: Callable[[list[str]], Mapping[str, str]]) -> list[Sheet]:
    """Return some sheets. From all their names, `choose` gives the sheet of each table."""
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"{path}: Is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
    with _parsing(path):
        archive = GuardedArchive(path)
    with archive:
        with _parsing(path):
            reader = ExcelReader(io.BytesIO(b"PK\x05\x06" + bytes(18)), keep_links=False)
            reader.archive = archive  # In place of the empty one above.
            reader.read_manifest()
            reader.read_strings()
            reader.read_workbook()
            apply_stylesheet(archive, reader.wb)
            parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        chosen = choose(list(parts))
        with _parsing(path):
            return [
                _SheetReader(reader, parts[name]).read(Sheet(f"{path}, sheet {name!r}", table))
                for table, name in chosen.items()
            ]


@contextmanager
def _parsing(path: Path) -> Iterator[None]:
    """Silence openpyxl's remarks on styles, and name the file in whatever it raises."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, PermissionError):
        raise
    except Exception as error:  # A damaged workbook makes openpyxl raise errors of every kind.
        raise InputError(
            f"{path}: Is not an .xlsx workbook, or is empty, damaged or protected by a password "
            f"({type(error).__name__}). Open it in a spreadsheet program and save it as .xlsx."
        ) from error


class _SheetReader(WorkSheetParser):
    """Reads each cell as its user sees it."""

    def __init__(self, reader: ExcelReader, part: str) -> None:
        book = reader.wb
        super().__init__(
            reader.archive.open(part),
            reader.shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        formats = BUILTIN_FORMATS | dict(enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE))
        # Without what a format only prints: 0"%" shows 5 as 5%, but 0% shows 0.05 so.
        self.formats = {
            index: re.sub(r'"[^"]*"|[\\_*].', "", formats.get(style.numFmtId) or "")
            for index, style in enumerate(book._cell_styles)
        }

    def read(self, sheet: Sheet) -> Sheet:
        for number, cells in self.parse():
            sheet.add_row(number, dict(cells))
            self.row_dimensions.clear()
        sheet.rows = dict(sorted(sheet.rows.items()))
        numbers = list(sheet.rows)
        for merged in self.merged_cells.mergeCell if self.merged_cells else ():
            rows = numbers[
                bisect_left(numbers, merged.min_row) : bisect_right(numbers, merged.max_row)
            ]
            _spread(sheet, rows, merged)
        return sheet

    def parse_cell(self, element: Any) -> tuple[int, Any]:
        cell = super().parse_cell(element)
        value, shown_as = cell["value"], self.formats.get(cell["style_id"], "")
        if value is None:
            # A formula whose result is "" is saved as text.
            has_result = cell["data_type"] == "str" and element.find(VALUE_TAG) is not None
            if element.find(FORMULA_TAG) is not None and not has_result:
                value = _NO_RESULT
        elif cell["data_type"] == "e":
            value = Unreadable(f"Holds the error {value[:20]!r}. Mend it, or type a value.")
        elif isinstance(value, str):
            value = value[:MAX_TEXT].replace("_x000D_", "")
        elif cell["data_type"] == "n" and "%" in shown_as:
            value = f"{Decimal(repr(value)).scaleb(2):g}%"
        elif type(value) is int and re.fullmatch("0{2,20}", shown_as):
            value = f"{value:0{len(shown_as)}}"
        return cell["column"], value


def _spread(sheet: Sheet, rows: list[int], merged: Any) -> None:
    """Give a merged cell's value to each of its rows. One number for two columns is ambiguous."""
    value = sheet.rows.get(merged.min_row, {}).get(merged.min_col)
    if value is None:
        return
    beside = range(merged.min_col + 1, merged.max_col + 1) if not isinstance(value, str) else ()
    sheet.count((len(rows) - 1) + len(rows) * len(beside))
    for row in rows:
        sheet.rows[row] |= {merged.min_col: value} | dict.fromkeys(beside, _MERGED)
