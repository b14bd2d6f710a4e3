"""Tables as the sheets of a workbook that prints well, with real dates and numbers."""

import io
import textwrap
from collections.abc import Iterable
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins

from ..scenarios.tables.cells import escape
from ..terminal import printable
from .table import Cell, Table, as_cell

_PAGE = 145  # Letters across a printed page.
_NARROWEST = 14  # Letters in the narrowest column of text. Longer text wraps.
_LINE = 15  # Points.
_TALLEST = 409  # Points. Excel allows no taller row.
_BOLD = Font(name="Calibri", size=11, bold=True)
_SHADE = PatternFill("solid", fgColor="DFE3E7")
# Numbers stand on the left too, below their header. On its right is the button of its filter.
_TOP = Alignment(wrap_text=True, horizontal="left", vertical="top")


def new_workbook(tables: Iterable[Table]) -> Workbook:
    """Return a sheet for each table, under the table's `name`."""
    book = Workbook()
    book.remove(book.worksheets[0])
    for table in tables:
        _fill(book.create_sheet(table.name), table)
    return book


def add_note(sheet: Any, text: str) -> None:
    """Write a line below a sheet's table, across all its columns."""
    row = sheet.max_row + 2
    _write(sheet.cell(row, 1), Cell(text))
    sheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=sheet.max_column)
    sheet.cell(row, 1).font = _BOLD


def workbook_bytes(book: Workbook) -> bytes:
    """Return the .xlsx file, with room for wrapped text, which not every program makes itself."""
    for sheet in book:
        columns = sheet.column_dimensions
        for number, row in enumerate(sheet.iter_rows(), 1):
            texts = (cell for cell in row if isinstance(cell.value, str) and len(cell.value) > 4)
            lines = (textwrap.wrap(c.value, int(columns[c.column_letter].width)) for c in texts)
            if (most := max(map(len, lines), default=1)) > 1:
                sheet.row_dimensions[number].height = min(most * _LINE, _TALLEST)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, table: Table) -> None:
    for column, cells in enumerate(zip(table.header, *table.rows, strict=True), 1):
        for row, cell in enumerate(cells, 1):
            if cell != "":
                _write(sheet.cell(row, column), as_cell(cell))
    for column, width in enumerate(_widths(table), 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    for label in sheet[1]:
        label.font, label.fill = _BOLD, _SHADE
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.auto_filter.ref = sheet.dimensions
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0  # To Excel, this means as many pages as it takes.
    sheet.page_margins = PageMargins(0.4, 0.4, 0.7, 0.7, header=0.35, footer=0.35)
    sheet.oddHeader.left.text = printable(table.title).replace("&", "&&")
    sheet.oddFooter.right.text = "&P of &N"


def _widths(table: Table) -> list[int]:
    """Return each column's width. Text wraps as far as it must for a page to print at full size."""
    least, most = [], []
    for label, *cells in zip(table.header, *table.rows, strict=True):
        # The header needs room for its filter's button. A narrow date would show as ####.
        fixed = [len(word) + 2 for word in str(label).split()]
        fixed += [len(str(cell)) for cell in cells if as_cell(cell).value is not None]
        least.append(max(fixed, default=0) + 1)
        most.append(max([len(str(label)), *(len(str(cell)) for cell in cells)]) + 3)
    for widest in range(_PAGE, _NARROWEST - 1, -1):
        widths = [max(low, min(high, widest)) for low, high in zip(least, most, strict=True)]
        if sum(widths) <= _PAGE:
            break
    return widths


def _write(target: Any, cell: Cell) -> None:
    target.alignment = _TOP
    if cell.value is None:
        target.value = escape(printable(str(cell)))
        target.data_type, target.number_format = "s", "@"  # Or a leading = would be a formula.
    else:
        target.value, target.number_format = cell.value, cell.number_format
