"""Tables into an .xlsx workbook, in which text stays text and numbers stay exact."""

import io
from collections.abc import Mapping, Sequence
from datetime import datetime, time
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from .labels import NAME_COLUMNS


def workbook_bytes(tables: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """Return tables, each with its header first, as a workbook."""
    book, content = Workbook(write_only=True), io.BytesIO()
    for table, (header, *rows) in tables.items():
        sheet = book.create_sheet(table)
        sheet.freeze_panes = "A2"
        for index, label in enumerate(header, 1):
            column = sheet.column_dimensions[get_column_letter(index)]
            column.width = max(len(label) + 4, 12)
            if label in NAME_COLUMNS and table != "waves":
                column.number_format = "@"  # So that a 007 typed later keeps its zeros.
        sheet.append([_cell(sheet, label, Font(bold=True)) for label in header])
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])
    book.save(content)
    return content.getvalue()


def _cell(sheet: Any, value: Any, font: Font | None = None) -> Any:
    if isinstance(value, datetime | time):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "hh:mm" if isinstance(value, time) else "yyyy-mm-dd hh:mm"
        return cell
    if not isinstance(value, str | float):
        return value
    # openpyxl would take a leading = for a formula, and round a number to 16 digits.
    cell = WriteOnlyCell(sheet, str(value))
    cell.data_type = "s" if isinstance(value, str) else "n"
    if isinstance(value, str):
        cell.number_format = "@"
    if font:
        cell.font = font
    return cell
