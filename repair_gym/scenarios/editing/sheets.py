"""Changing cells in a workbook or in a folder of CSV files. All other cells stay."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ...model.parsing.numerals import decimal_mark
from ..decoding import read_bytes, read_text
from ..tables.csv_folder import encoded, read_csv_folder, records
from ..tables.guide import NOTE_SIZE
from ..tables.labels import ABOUT
from ..tables.sheet import Sheet
from ..tables.table import SheetTable
from ..tables.workbook import read_workbook
from .changes import TOP, Changes, is_first_format
from .losses import Copy, text_copy, workbook_losses

Cells = dict[tuple[int, int], Any]  # New values by row and column, which count from 1.


def edited_workbook(path: Path, changes: Changes, *, keep_formulas: bool) -> Copy:
    """Return a workbook with the changes made. Formulas that are kept lose their saved results."""
    import openpyxl  # It is slow to import.

    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as warned:
        book = openpyxl.load_workbook(path, data_only=not keep_formulas, rich_text=True)
    for sheet, cells in _cells_by_sheet(read_workbook(path, []), changes):
        target = book[sheet.name] if sheet.name else book.create_sheet(sheet.table)
        for (row, column), value in cells.items():
            cell = target.cell(row, column)
            cell.value = value
            # A percentage, a clock time or a unit would give a new number another meaning.
            if cell.is_date or set('%"\\') & set(cell.number_format):
                cell.number_format = "General"
    for target in book:  # openpyxl forgets the size of a note, and its own is too small to read.
        for cell in (cell for cell in next(target.rows, ()) if cell.comment):
            cell.comment.height, cell.comment.width = NOTE_SIZE
    book.save(content := io.BytesIO())
    messages = [str(one.message) for one in warned if one.category is UserWarning]
    return Copy({"": content.getvalue()}, workbook_losses(path, content.getvalue(), messages))


def edited_folder(folder: Path, changes: Changes) -> Copy:
    """Return all the files of a folder, by name, with the changes made."""
    sheets = list(read_csv_folder(folder, []))
    files = {path.name: read_bytes(path) for path in folder.iterdir() if path.is_file()}
    losses: list[str] = []
    texts = (cell for sheet in sheets for row in sheet.rows.values() for cell in row.values())
    has_commas = any(decimal_mark(text) == "," for text in texts)
    for sheet, cells in _cells_by_sheet(sheets, changes):
        old = read_text(folder / sheet.name) if sheet.name else ""
        separator = sheet.separator or sheets[0].separator or ","
        mark = "," if has_commas and separator != "," else "."
        written = {position: _as_text(value, mark) for position, value in cells.items()}
        text = _edited_csv(old, separator, written)
        if sheet.name:
            copy = text_copy(folder / sheet.name, text, sheet.name)
            files |= copy.files
            losses += copy.losses
            if not _is_strict(old, separator):
                losses.append(f"quotation marks in {sheet.name}")
        else:
            files[f"{sheet.table}.csv"] = encoded(text)
    return Copy(files, losses)


def _is_strict(text: str, separator: str) -> bool:
    """Tell whether all quotation marks in a CSV text are its own, so that a copy keeps them."""
    try:
        list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return True


def _cells_by_sheet(sheets: Iterable[Sheet], changes: Changes) -> Iterator[tuple[Sheet, Cells]]:
    """Yield each sheet that changes, which has no name if it is new, and its new cells."""
    by_table = {sheet.table: sheet for sheet in sheets}
    for name, rows in changes.items():
        key = ABOUT if name == TOP else name
        table = SheetTable(sheet := by_table.get(key, Sheet("", key)), [], [])
        if name != TOP or is_first_format(table.setting("format")):
            yield sheet, _cells(table, rows)


def _cells(table: SheetTable, rows: dict[int, dict[str, Any]]) -> Cells:
    """Return the cells to write. A key without a column gets a new one, after the last."""
    header = 1 if table.header_row is None else table.header_row
    numbers = list(table.records) if table.records else [header + 1]
    columns = dict(table.columns)
    cells = Cells()
    last = max((column for row in table.sheet.rows.values() for column in row), default=0)
    for index, values in rows.items():
        for key, value in values.items():
            if (key,) not in columns and value is not None:
                last += 1
                columns[key,] = last
                cells[header, last] = key
            if (key,) in columns:
                cells[numbers[index], columns[key,]] = value
    if table.sheet.sideways:
        return {(column, row): value for (row, column), value in cells.items()}
    return cells


def _as_text(value: Any, mark: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = "" if value is None else str(value)
    # A fourth decimal keeps 1.234 from looking like a number of thousands.
    return re.sub(r"^[1-9]\d{0,2}\.\d{3}$", r"\g<0>0", text).replace(".", mark)


def _edited_csv(text: str, separator: str, cells: dict[tuple[int, int], str]) -> str:
    rows = list(records(text, separator))
    for (row, column), value in cells.items():
        rows += [[] for _ in range(row - len(rows))]
        rows[row - 1] += [""] * (column - len(rows[row - 1]))
        rows[row - 1][column - 1] = value
    width = max(map(len, rows))
    for fields in rows:
        if len(fields) > 1 and fields[0] != "sep=":  # Titles and Excel's "sep=;" stay as they are.
            fields += [""] * (width - len(fields))
    result = io.StringIO()
    csv.writer(result, delimiter=separator, lineterminator="\n").writerows(rows)
    return result.getvalue()
