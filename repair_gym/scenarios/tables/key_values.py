"""Tables of one record, which people also write as a list of keys and values."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...model.parsing.dates import is_date
from ...model.parsing.durations import read_unit
from ...model.parsing.value_parsers import Unreadable, read_flag
from .header import is_number
from .labels import COLUMNS, label_of, misspelt, squash
from .sheet import HEADER_ROWS, Row, Sheet


def upright(sheet: Sheet) -> Sheet:
    """Turn a list of keys and values, one pair in each row, into a header with one row below it."""
    rows = dict(list(sheet.rows.items())[:HEADER_ROWS])
    names = set(map(squash, COLUMNS[sheet.table]))
    keys = [
        (number, column)
        for number, row in rows.items()
        for column, cell in list(row.items())[:10]
        if misspelt(label_of(cell), COLUMNS[sheet.table])
    ]
    pairs = [(row, column) for row, column in keys if _is_value(rows[row].get(column + 1))]
    if keys and len({squash(label_of(c)) for c in rows[keys[0][0]].values()} & names) > 1:
        return sheet  # Its first row of keys is a header.
    if not pairs and len({row for row, _ in keys}) <= len({column for _, column in keys}):
        return sheet
    left = Counter(column for _, column in pairs or keys).most_common(1)[0][0]
    numbers = Counter(
        column
        for row in dict.fromkeys(row for row, _ in keys)
        for column, cell in sorted(rows[row].items())
        if column > left and is_number(cell)
    )
    right = numbers.most_common(1)[0][0] if numbers else left + 1
    listed = {
        number: row
        for number, row in rows.items()
        if left in row and ((number, left) in keys or is_number(row.get(right)))
    }
    if sheet.separator == ",":
        listed = {number: _rejoin(row, right) for number, row in listed.items()}
    turned = {at: {n: row[at] for n, row in listed.items() if at in row} for at in (left, right)}
    shown = {right: {n: row[right] for n, row in sheet.shown.items() if right in row}}
    return replace(sheet, rows=turned, shown=shown, widths={}, sideways=True)


def _is_value(cell: Any) -> bool:
    """Tell whether a cell can be no key, because it is a number, a date, a yes or no, or a unit."""
    for read in (read_flag, read_unit):
        with suppress(ValueError):
            read(cell)
            return True
    return is_number(cell) or is_date(cell)


def _rejoin(row: Row, column: int) -> Row:
    """Mark a number such as 2,5 that the separator has cut in two."""
    if row.get(column, "").isdigit() and row.get(column + 1, "").isdigit():
        return row | {column: Unreadable("Is followed by a second number. Write it as in 0.5.")}
    return row
