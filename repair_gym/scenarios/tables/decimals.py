"""Settling what 1,200 and 1.200 mean, from the other numbers that the same person wrote."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from ...model.errors import Keys
from ...model.parsing.numerals import ambiguous_mark, decimal_mark, to_ascii
from ...model.parsing.value_parsers import Unreadable, ambiguity
from .labels import FRACTIONS, TEXT_COLUMNS
from .table import Record, SheetTable


def settle_decimals(tables: Iterable[SheetTable]) -> None:
    """Rewrite each such cell plainly, or mark it as a mistake if nothing settles it."""
    by_separator: dict[str | None, list[SheetTable]] = {}
    for table in tables:
        by_separator.setdefault(table.sheet.separator, []).append(table)
    for separator, alike in by_separator.items():
        _settle_cells([(r, keys, keys[0]) for r, keys in _cells_with_marks(alike)], separator)


def settle_numbers(
    rows: Iterable[dict[str, Any]], keys: Collection[str], separator: str | None
) -> None:
    """Do the same for some keys in the rows of any one table."""
    cells = [(row, key, key) for row in rows for key in keys if type(row.get(key)) is str]
    _settle_cells(cells, separator)


def _settle_cells(cells: list[tuple[dict[Any, Any], Any, Any]], separator: str | None) -> None:
    """Settle cells, each given as its row, its key there, and the name of its column."""
    marks = {decimal_mark(row[key]) for row, key, _ in cells} - {None}
    if not marks and separator == ",":
        marks = {"."}
    for row, key, column in cells:
        if mark := ambiguous_mark(row[key]):
            row[key] = _settle(to_ascii(row[key]), mark, marks, column in FRACTIONS)


def _cells_with_marks(tables: list[SheetTable]) -> Iterator[tuple[Record, Keys]]:
    """Yield the numbers that were typed as text, which a `Percentage` was not."""
    for table in tables:
        for record in table.records.values():
            for keys, cell in record.items():
                if type(cell) is str and not cell.isdigit() and keys[0] not in TEXT_COLUMNS:
                    yield record, keys


def _settle(text: str, mark: str, marks: set[str | None], is_fraction: bool) -> str | Unreadable:
    # No rate or factor runs to thousands, so there the mark is a decimal one, or in doubt.
    if marks == {mark} or (is_fraction and (not marks or mark in marks)):
        return text.replace(",", ".")
    if len(marks) == 1 and not is_fraction:
        return text.replace(mark, "")
    return Unreadable(ambiguity(text))
