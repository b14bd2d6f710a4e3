"""The rows of a log as values. A row that cannot be used is set aside, with the reason."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial
from typing import Any, NamedTuple

from ..errors import InputError
from ..model.limits import MAX_CREW, MAX_TIME
from ..model.parsing.dates import MINUTE, AmbiguousDateError, DateReader, read_clock
from ..model.parsing.durations import exact_minutes
from ..model.parsing.value_parsers import Unreadable, read_name, read_number, show
from ..scenarios.tables.decimals import settle_numbers
from ..scenarios.tables.labels import label_of
from ..scenarios.tables.sheet import Row, is_unticked
from ..scenarios.tables.swapped_dates import warn_of_swapped_dates
from .log_dates import plain_clock, plain_dates
from .log_file import DATES, LogTable

_NOTHING = {"-", "–", "—", "n/a", "#n/a", "na", "nan", "nat", "none", "null", "\\n"}
_NUMBERS = ("duration", "estimate", "labour", "crew")


class Entry(NamedTuple):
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
    """Rows by the reason why all or a part of them is not used. Each has a word on its value."""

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
            listed = ", ".join(map(str, numbers[:8])) + (", …" if numbers[8:] else "")
            where = f"{len(rows):,} rows ({listed})" if numbers[1:] else f"Row {listed}"
            example = f" Row {numbers[0]}: " if numbers[1:] else " "
            yield f"{where}: {reason}." + (example + rows[numbers[0]] if rows[numbers[0]] else "")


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
        self.table, self.skipped, self.ignored = table, SetAside(), SetAside()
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
        places = [(record, key) for record in records for key in DATES if key in record]
        try:
            cells = plain_dates([record[key][0] for record, key in places])
        except AmbiguousDateError as error:
            raise InputError(f"{self.table.sheet.source}: {error}") from None
        for (record, key), cell in zip(places, cells, strict=True):
            record[key] = (cell, *map(plain_clock, record[key][1:]))
        columns = {
            self.table.sheet.place(None, self.table.columns[key][0], key): [
                record[key][0] for record, its_key in places if its_key == key
            ]
            for key in DATES
            if key in self.table.columns
        }
        warn_of_swapped_dates(columns)
        return DateReader(cells)

    def _entry(self, number: int, record: dict[str, Any]) -> Entry | None:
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
                place = self.table.sheet.place(number, self.table.columns[key][0], key)
                raise InputError(f"{place}: {error}") from None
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
        return Entry(number, **values, is_open=is_open)

    def _moment(self, cells: tuple[Any, ...]) -> datetime:
        moment = self._dates.read(cells[0])
        if cells[1:] and cells[1] is not None:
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
