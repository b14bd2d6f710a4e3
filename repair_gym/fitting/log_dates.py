"""The forms of dates that exports give a log, rewritten as those that a scenario may have."""

import re
from datetime import timedelta
from typing import Any

from ..model.parsing.dates import SERIAL_EPOCH, AmbiguousDateError
from ..model.parsing.numerals import parse_number

_ZONE = re.compile(r"(?<=:\d\d)([.,]\d+)? ?(z|utc|gmt|[+-]\d\d(:?\d\d)?)$", re.IGNORECASE)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:\.0)?[ T_-]?(\d{4}|\d{6}|\d\d?:.*)?Z?")
_SHORT = re.compile(r"(?<![\d/.-])(\d\d)([-/.]) ?(\d\d?|[^\W\d]+)\2 ?(\d\d)(?![\d:])")
_SERIALS = (29_000, 73_000)  # From 1979 to 2099.


def plain_dates(cells: list[Any]) -> list[Any]:
    """Return all the dates of a log, without time zones, and with compact ones spelt out.

    A clock time is taken as it is written, whatever its zone.
    """
    cells = [_ZONE.sub("", cell.strip()) if isinstance(cell, str) else cell for cell in cells]
    return _with_full_years(_from_serials([_spelt_out(cell) for cell in cells]))


def plain_clock(cell: Any) -> Any:
    """Return a clock time such as 0930 with its colon. A spreadsheet may have dropped its zero."""
    found = re.fullmatch(r"(\d\d?)(\d\d)(\d\d)??", str(cell).strip())
    return ":".join(filter(None, found.groups())) if found else cell


def _spelt_out(cell: Any) -> Any:
    if not (found := _COMPACT.fullmatch(str(cell))):
        return cell
    return f"{found[1]}-{found[2]}-{found[3]} {plain_clock(found[4] or '')}"


def _from_serials(cells: list[Any]) -> list[Any]:
    """Turn numbers into dates, if all can be those of a spreadsheet that lost their format."""
    numbers = [parse_number(str(cell)) for cell in cells]
    if not all(_SERIALS[0] < number < _SERIALS[1] for number in numbers if number is not None):
        return cells
    return [
        SERIAL_EPOCH + timedelta(n) if n else cell for cell, n in zip(cells, numbers, strict=True)
    ]


def _with_full_years(cells: list[Any]) -> list[Any]:
    """Settle whether 26-01-04 has its year first. A log has many more days than years."""
    found = [_SHORT.search(cell) if isinstance(cell, str) else None for cell in cells]
    short = [match for match in found if match]
    possible = [m for m in short if 0 < int(m[4]) <= 31 and not (m[3].isdigit() and int(m[3]) > 12)]
    firsts, lasts = (len({match[at] for match in short}) for at in (1, 4))
    if len(possible) <= 0.9 * len(short) or firsts >= 2 * lasts:
        return cells
    if lasts < 3 * firsts and not all(int(match[1]) > 31 for match in short):
        raise AmbiguousDateError(
            f"{short[0][0]!r} is ambiguous: its year may be first or last, and the other dates do "
            "not settle it. Write the years with four digits, as in 2026-12-21."
        )
    return [_year_first(match) if match else cell for cell, match in zip(cells, found, strict=True)]


def _year_first(match: re.Match[str]) -> str:
    year, _, month, day = match.groups()
    year = f"{20 if int(year) < 69 else 19}{year}"
    date = f"{year}-{month}-{day}" if month.isdigit() else f"{day} {month} {year}"
    return date + match.string[match.end() :]
