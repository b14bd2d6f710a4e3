"""The rows of a log as values. A row that cannot be used is set aside, with the reason.

Exports write dates in more forms than a scenario may have, such as 20261221 or with a time zone.
`plain_dates` rewrites those before they are read.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any, NamedTuple

from ..errors import InputError
from ..model.limits import MAX_CREW, MAX_TIME
from ..model.parsing.dates import (
    MINUTE,
    SERIAL_EPOCH,
    AmbiguousDateError,
    DateReader,
    full_year,
    read_clock,
)
from ..model.parsing.durations import exact_minutes
from ..model.parsing.numerals import parse_number
from ..model.parsing.value_parsers import Unreadable, read_name, read_number, show
from ..scenarios.tables.ambiguous_cells import settle_numbers, warn_of_swapped_dates
from ..scenarios.tables.labels import label_of
from ..scenarios.tables.sheet import Row, is_unticked
from .log_file import DATES, LogTable

_NOTHING = {"-", "–", "—", "n/a", "#n/a", "na", "nan", "nat", "none", "null", "\\n"}
_MOST_LISTED = 8  # Row numbers, for one reason.
_NUMBERS = ("duration", "estimate", "labour", "crew")

_ZONE = re.compile(r"(?<=:\d\d)([.,]\d+)? ?(z|utc|gmt|[+-]\d\d(:?\d\d)?)$", re.IGNORECASE)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:\.0)?[ T_-]?(\d{4}|\d{6}|\d\d?:.*)?Z?")
_SHORT = re.compile(r"(?<![\d/.-])(\d\d)([-/.]) ?(\d\d?|[^\W\d]+)\2 ?(\d\d)(?![\d:])")
_LEAST_VALID_SHARE = 0.9  # Of the dates, if they are to be read with the year first.
_SERIALS = (29_000, 73_000)  # From 1979 to 2099.


class LogEntry(NamedTuple):
    """One row of a log. Lengths of time are in minutes, and what is not known is None."""

    row: int
    aircraft: str
    opened: datetime
    id: str | None = None
    trade: str | None = None
    duration: float | None = None
    closed: datetime | None = None
    estimate: float | None = None
    crew: float | None = None
    labour: float | None = None
    is_open: bool = False  # It has no `closed`, so any duration is only that so far.


@dataclass
class SetAside:
    """Rows by the reason why all or a part of them is not used. A row may have a detail."""

    reasons: dict[str, dict[int, str]] = field(default_factory=dict)

    def add(self, reason: str, row: int, detail: str = "") -> None:
        self.reasons.setdefault(reason, {})[row] = detail

    def keep_only(self, rows: set[int]) -> None:
        """Forget all other rows, and each reason that then has none."""
        kept = {
            reason: {row: detail for row, detail in own.items() if row in rows}
            for reason, own in self.reasons.items()
        }
        self.reasons = {reason: own for reason, own in kept.items() if own}

    def lines(self) -> Iterator[str]:
        """Yield a sentence for each reason, with its first rows."""
        for reason, rows in self.reasons.items():
            numbers = sorted(rows)
            first = numbers[0]
            if len(numbers) == 1:
                line = f"Row {first}: {reason}."
                example = rows[first]
            else:
                listed = ", ".join(map(str, numbers[:_MOST_LISTED]))
                if len(numbers) > _MOST_LISTED:
                    listed += ", …"
                line = f"{len(rows):,} rows ({listed}): {reason}."
                example = f"Row {first}: {rows[first]}"
            yield f"{line} {example}" if rows[first] else line


class Log:
    """The entries in a log's table.

    Parameters
    ----------
    find_name
        Gives the scenario's aircraft or trade for a name, or None if it has none.

    Attributes
    ----------
    rows
        The number of rows below the header that hold anything.
    entries
        Those that have an aircraft and a date, in order of time.
    skipped, ignored
        The rows that are not used, and those that count as failures but have a value that is not.
    incomplete
        For each row that lacks its aircraft or its date, the one of them that it has.
    units
        What the bare numbers count, for each column of durations that there is.
    """

    def __init__(self, table: LogTable, unit: str, find_name: Callable[[str], str | None]) -> None:
        self._find_name = find_name
        self.table = table
        self.skipped = SetAside()
        self.ignored = SetAside()
        lengths = [key for key in ("duration", "estimate") if key in table.columns]
        self.units: dict[str, str] = {key: table.unit(key) or unit for key in lengths}
        if "labour" in table.columns:
            self.units["labour"] = table.unit("labour") or "hours"
        self.incomplete: dict[int, str | datetime | None] = {}
        rows = dict(self._rows())
        self.rows = len(rows)
        records = {number: self._record(number, row) for number, row in self._distinct(rows)}
        settle_numbers(records.values(), _NUMBERS, table.sheet.separator)
        self._dates = self._date_reader(records.values())
        entries = (self._entry(number, record) for number, record in records.items())
        self.entries = sorted(filter(None, entries), key=lambda entry: entry.opened)

    def _rows(self) -> Iterator[tuple[int, Row]]:
        """Yield the rows below the header, which a printout may repeat on each page."""
        sheet = self.table.sheet
        for number, row in sheet.rows.items():
            is_empty = all(map(is_unticked, row.values())) or _is_rule(row.values())
            if number > self.table.header and row != sheet.rows[self.table.header] and not is_empty:
                yield number, row

    def _distinct(self, rows: dict[int, Row]) -> Iterator[tuple[int, Row]]:
        first: dict[frozenset[Any], int] = {}
        for number, row in rows.items():
            if (twin := first.setdefault(frozenset(row.items()), number)) == number:
                yield number, row
            else:
                self.skipped.add("the same as an earlier row", number, f"It repeats row {twin}.")

    def _record(self, number: int, row: Row) -> dict[str, Any]:
        """Return the cell of each key that has one. A date comes with that of its clock time."""
        record: dict[str, Any] = {}
        for key, (first, *second) in self.table.columns.items():
            cell = row.get(first)
            if cell is None or (key not in ("aircraft", "trade") and _is_nothing(cell)):
                continue
            # A number is the name that its cell shows, unless the scenario has no such name.
            shown = self.table.sheet.shown.get(number, {}).get(first)
            if shown and (key == "id" or (key in ("aircraft", "trade") and self._find_name(shown))):
                cell = shown
            record[key] = (cell, *map(row.get, second)) if key in DATES else cell
        widths = self.table.sheet.widths
        if widths and max(row) > widths[self.table.header] and record.keys() & set(_NUMBERS):
            self.ignored.add("more cells than the header, so its numbers may have moved", number)
            return {key: cell for key, cell in record.items() if key not in _NUMBERS}
        return record

    def _date_reader(self, records: Iterable[dict[str, Any]]) -> DateReader:
        """Return a reader for the dates in the records, which it first rewrites in plain forms."""
        date_cells = [(record, key) for record in records for key in DATES if key in record]
        try:
            cells = plain_dates([record[key][0] for record, key in date_cells])
        except AmbiguousDateError as error:
            raise InputError(f"{self.table.sheet.source}: {error}") from None
        for (record, key), cell in zip(date_cells, cells, strict=True):
            record[key] = (cell, *map(plain_clock, record[key][1:]))
        columns = {
            self.table.sheet.location(None, self.table.columns[key][0], key): [
                record[key][0] for record, its_key in date_cells if its_key == key
            ]
            for key in DATES
            if key in self.table.columns
        }
        warn_of_swapped_dates(columns)
        return DateReader(cells)

    def _entry(self, number: int, record: dict[str, Any]) -> LogEntry | None:
        readers: dict[str, Callable[[Any], Any]] = {
            **dict.fromkeys(("aircraft", "id", "trade"), read_name),
            **dict.fromkeys(DATES, self._moment),
            **{key: partial(_length, unit=unit) for key, unit in self.units.items()},
            "crew": _crew,
        }
        values, faults = {}, {}
        for key, cell in record.items():
            try:
                values[key] = readers[key](cell)
            except AmbiguousDateError as error:  # Skipping it would lose 12 days of each month.
                location = self.table.sheet.location(number, self.table.columns[key][0], key)
                raise InputError(f"{location}: {error}") from None
            except ValueError as error:
                faults[key] = str(error)
        for key in ("opened", "aircraft"):
            if key not in values:
                state = "cannot be read" if key in faults else "is empty"
                self.skipped.add(f"{key} {state}", number, faults.get(key, ""))
                self.incomplete[number] = values.get("opened") or values.get("aircraft")
                return None
        for key, fault in faults.items():
            self.ignored.add(f"{key} cannot be used", number, fault)
        is_open = "closed" in self.table.columns and "closed" not in record
        return LogEntry(number, **values, is_open=is_open)

    def _moment(self, cells: tuple[Any, ...]) -> datetime:
        moment = self._dates.read(cells[0])
        if len(cells) > 1 and cells[1] is not None:
            clock = cells[1].time() if isinstance(cells[1], datetime) else cells[1]
            return datetime.combine(moment, datetime.min.time()) + read_clock(clock) * MINUTE
        return moment


def _is_nothing(cell: Any) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in _NOTHING


def _is_rule(cells: Iterable[Any]) -> bool:
    """Tell whether a row is the line of dashes that some exports draw below the header."""
    return all(not isinstance(c, Unreadable | date) and not label_of(c).strip("-=:") for c in cells)


def _length(cell: Any, unit: str) -> float:
    if not 0 < (minutes := exact_minutes(cell, unit)) <= MAX_TIME:
        raise ValueError(f"Must be a duration above 0, not {show(cell)}.")
    return minutes


def _crew(cell: Any) -> float:
    wanted = "a number of people"
    if not 0 < (crew := read_number(cell, wanted)) <= MAX_CREW:
        raise ValueError(f"Must be {wanted}, not {show(cell)}.")
    return crew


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
    valid = [match for match in short if _is_valid_with_year_first(match)]
    # The numbers of different values at each end. The year is the end that has far fewer.
    firsts = len({match[1] for match in short})
    lasts = len({match[4] for match in short})
    if len(valid) <= _LEAST_VALID_SHARE * len(short) or firsts >= 2 * lasts:
        return cells
    if lasts < 3 * firsts and not all(int(match[1]) > 31 for match in short):
        raise AmbiguousDateError(
            f"{short[0][0]!r} is ambiguous: its year may be first or last, and the other dates do "
            "not settle it. Write the years with four digits, as in 2026-12-21."
        )
    return [_year_first(match) if match else cell for cell, match in zip(cells, found, strict=True)]


def _is_valid_with_year_first(match: re.Match[str]) -> bool:
    _, _, month, day = match.groups()
    if month.isdigit() and int(month) > 12:
        return False
    return 1 <= int(day) <= 31


def _year_first(match: re.Match[str]) -> str:
    year, _, month, day = match.groups()
    year = str(full_year(int(year)))
    text = f"{year}-{month}-{day}" if month.isdigit() else f"{day} {month} {year}"
    return text + match.string[match.end() :]
