"""Tables into an .xlsx workbook, in which text stays text and numbers stay exact."""

import io
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from ...model.fields import TIME_KEYS
from .cells import escape
from .guide import GUIDE, NOTE_SIZE, meaning
from .labels import LIST_COLUMNS, NAME_COLUMNS

Tables = Mapping[str, Sequence[Sequence[Any]]]
_SHOWN_AS = {time: "hh:mm", date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm"}
_DATE_WIDTH = 18  # In a narrower column, a date shows as ####.


def workbook_bytes(tables: Tables, *, explained: bool = False) -> bytes:
    """Return tables, each with its header first, as a workbook.

    If it is `explained`, each header has a note, and a first sheet lists all the notes.
    """
    book = Workbook(write_only=True)
    content = io.BytesIO()
    if explained:
        _add_guide(book.create_sheet(GUIDE), tables)
    for table, (header, *rows) in tables.items():
        sheet = book.create_sheet(table)
        _lay_out(sheet, header, rows)
        labels = [_cell(sheet, label, Font(bold=True)) for label in header]
        if explained:
            for label in labels:
                label.comment = Comment(meaning(table, label.value), "repair-gym", *NOTE_SIZE)
        sheet.append(labels)
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])
    book.save(content)
    return content.getvalue()


def _lay_out(sheet: Any, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    sheet.freeze_panes = "A2"
    for index, label in enumerate(header):
        column = sheet.column_dimensions[get_column_letter(index + 1)]
        has_dates = any(isinstance(row[index], date) for row in rows)
        column.width = max(len(label) + 4, _DATE_WIDTH if has_dates or label in TIME_KEYS else 12)
        if sheet.title != "waves" and label in ("description", "notes"):
            column.width = 40
        if sheet.title == "repairs" and label in LIST_COLUMNS:
            column.width = 20
        if sheet.title != "waves" and label in (*NAME_COLUMNS, *LIST_COLUMNS, "id"):
            column.number_format = "@"  # So that a 007 typed later keeps its zeros.


def _add_guide(sheet: Any, tables: Tables) -> None:
    for letter, width in zip("ABC", (12, 20, 100), strict=True):
        sheet.column_dimensions[letter].width = width
    sheet.freeze_panes = "A2"
    sheet.append([_cell(sheet, label, Font(bold=True)) for label in ("sheet", "column", "meaning")])
    for table, (header, *_) in tables.items():
        for label in header:
            cells = [_cell(sheet, text) for text in (table, label, meaning(table, label))]
            for cell in cells:
                cell.alignment = Alignment(wrap_text=True, vertical="top")
            sheet.append(cells)


def _cell(sheet: Any, value: Any, font: Font | None = None) -> Any:
    if isinstance(value, date | time):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = _SHOWN_AS[type(value)]
        return cell
    if not isinstance(value, str | float):
        return value
    # openpyxl would take a leading = for a formula, and round a number to 16 digits.
    cell = WriteOnlyCell(sheet, escape(str(value)))
    cell.data_type = "s" if isinstance(value, str) else "n"
    if isinstance(value, str):
        cell.number_format = "@"
    if font:
        cell.font = font
    return cell
