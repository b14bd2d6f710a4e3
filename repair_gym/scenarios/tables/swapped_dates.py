"""Noticing dates whose day and month a spreadsheet may have swapped.

A spreadsheet that expects the month first turns 02/03/2027, typed for 2 March, into 3 February. It
cannot do so with 15/03/2027, which stays text. The file does not say what was typed, so such text
among real dates is the only trace, and all that can be done is to warn.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from typing import Any

from ...model.errors import warn
from ...model.parsing.dates import DateReader, is_date, plain
from ...model.parsing.value_parsers import show

_YEAR_LAST = re.compile(r"(?:[a-z]+\.?,? )?(\d\d?)([-/.]) ?(\d\d?)\2 ?(?:\d{4}|\d\d)(?!\d)")
_MONTHS = 12


def warn_of_swapped_dates(columns: Mapping[str, list[Any]]) -> None:
    """Warn of each suspect column of one sheet. The cells are given by their column's place."""
    rejected = {place: _left_as_text(cells) for place, cells in columns.items()}
    in_any_column = next(filter(None, rejected.values()), None)
    if in_any_column is None:
        return
    for place, cells in columns.items():
        dates = [cell for cell in cells if isinstance(cell, date)]
        if rejected[place] and not dates:
            # Saved as CSV, the dates are text too, but in another form than what was typed.
            dates = _in_other_forms(cells)
            is_suspect = _could_all_be_months(dates)
        else:
            is_suspect = bool(rejected[place]) or _could_all_be_months(dates)
        swappable = next((d for d in dates if d.day <= _MONTHS and d.day != d.month), None)
        if is_suspect and swappable:
            swapped = date(swappable.year, swappable.day, swappable.month)
            warn(
                place,
                "The spreadsheet may have swapped day and month, since it left "
                f"{show(rejected[place] or in_any_column)} as text and made dates of others. One "
                f"is read as {_in_words(swappable)}, and may mean {_in_words(swapped)}. Check "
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
    return _YEAR_LAST.match(plain(cell)) if isinstance(cell, str) else None


def _in_other_forms(cells: Iterable[Any]) -> list[date]:
    reader, dates = DateReader(), list[date]()
    for cell in cells:
        if is_date(cell) and not _year_last(cell):
            with suppress(ValueError):  # That is reported where the cell is read.
                dates.append(reader.read(cell))
    return dates


def _could_all_be_months(dates: Iterable[date]) -> bool:
    return all(each.day <= _MONTHS for each in dates)


def _in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
