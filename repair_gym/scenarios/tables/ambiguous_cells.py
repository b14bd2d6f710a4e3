"""Cells whose meaning depends on the conventions of the person or the program that wrote them.

1,200 and 1.200 are settled by the other numbers that the same person wrote. A date whose day and
month a spreadsheet may have swapped cannot be settled, so it gets a warning.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import date
from typing import Any

from ...model.errors import warn
from ...model.parsing.dates import DateReader, is_date, plain_text
from ...model.parsing.numerals import ambiguous_mark, decimal_mark, to_ascii
from ...model.parsing.value_parsers import Unreadable, ambiguity, show
from .labels import FRACTIONS

# A number that was typed as text: its row, its key in that row, and the name of its column.
NumberCell = tuple[dict[Any, Any], Any, Any]

_YEAR_LAST = re.compile(r"(?:[a-z]+\.?,? )?(\d\d?)([-/.]) ?(\d\d?)\2 ?(?:\d{4}|\d\d)(?!\d)")
_MONTHS = 12


def settle_numbers(
    rows: Iterable[dict[str, Any]], keys: Collection[str], separator: str | None
) -> None:
    """Apply `settle_cells` to some keys in the rows of one table."""
    cells = [(row, key, key) for row in rows for key in keys if type(row.get(key)) is str]
    settle_cells(cells, separator)


def settle_cells(cells: list[NumberCell], separator: str | None) -> None:
    """Rewrite each cell such as 1,200 plainly, or mark it as unreadable if nothing settles it."""
    marks = {decimal_mark(row[key]) for row, key, _ in cells} - {None}
    if not marks and separator == ",":
        marks = {"."}
    for row, key, column in cells:
        if mark := ambiguous_mark(row[key]):
            row[key] = _settle(to_ascii(row[key]), mark, marks, column in FRACTIONS)


def _settle(text: str, mark: str, marks: set[str | None], is_fraction: bool) -> str | Unreadable:
    # No rate or factor runs to thousands, so there the mark is a decimal one, or in doubt.
    if marks == {mark} or (is_fraction and (not marks or mark in marks)):
        return text.replace(",", ".")
    if len(marks) == 1 and not is_fraction:
        return text.replace(mark, "")
    return Unreadable(ambiguity(text))


def warn_of_swapped_dates(columns: Mapping[str, list[Any]]) -> None:
    """Warn of each column of a sheet in which a spreadsheet may have swapped day and month.

    A spreadsheet that expects the month first turns 02/03/2027, typed for 2 March, into 3 February.
    It cannot do so with 15/03/2027, which stays text. The file does not say what was typed, so such
    text among real dates is the only trace. `columns` holds the cells by their location.
    """
    rejected = {location: _left_as_text(cells) for location, cells in columns.items()}
    in_any_column = next(filter(None, rejected.values()), None)
    if in_any_column is None:
        return
    for location, cells in columns.items():
        dates = [cell for cell in cells if isinstance(cell, date)]
        if rejected[location] and not dates:
            # Saved as CSV, the dates are text too, but in another form than what was typed.
            dates = _in_other_forms(cells)
            is_suspect = _could_all_be_months(dates)
        else:
            is_suspect = bool(rejected[location]) or _could_all_be_months(dates)
        swappable = next((d for d in dates if d.day <= _MONTHS and d.day != d.month), None)
        if is_suspect and swappable:
            swapped = date(swappable.year, swappable.day, swappable.month)
            warn(
                location,
                "The spreadsheet may have swapped day and month, since it left "
                f"{show(rejected[location] or in_any_column)} as text and made dates of others. "
                f"One is read as {_in_words(swappable)}, and may mean {_in_words(swapped)}. Check "
                "them all, and type dates with the year first, as in 2026-12-21.",
            )


def _left_as_text(cells: Iterable[Any]) -> str | None:
    """Return a text such as 15/03/2027, if all the texts in that form are valid in one order only.

    A text such as 02/03/2027 shows that the spreadsheet made no dates of what was typed.
    """
    found = [(cell, match) for cell in cells if (match := _year_last(cell))]
    if found and all(max(int(match[1]), int(match[3])) > _MONTHS for _, match in found):
        return str(found[0][0])
    return None


def _year_last(cell: Any) -> re.Match[str] | None:
    return _YEAR_LAST.match(plain_text(cell)) if isinstance(cell, str) else None


def _in_other_forms(cells: Iterable[Any]) -> list[date]:
    reader = DateReader()
    dates: list[date] = []
    for cell in cells:
        if is_date(cell) and not _year_last(cell):
            with suppress(ValueError):  # That is reported where the cell is read.
                dates.append(reader.read(cell))
    return dates


def _could_all_be_months(dates: Iterable[date]) -> bool:
    return all(each.day <= _MONTHS for each in dates)


def _in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
