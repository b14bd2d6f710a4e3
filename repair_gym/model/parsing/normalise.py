"""What happens to a scenario's content before it is validated: other names, notes and dates."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from numbers import Real
from typing import Any

from ..entities import ROW_TYPES, Wave
from ..errors import Mistake
from ..fields import DATE_KEYS, TIME_KEYS
from ..limits import MAX_ROWS
from .calendar import LATE_START, REPEATS, Calendar, Row
from .cells import Cell
from .dates import DateReader, is_clock, is_date
from .durations import UNITS, exact_minutes, read_unit
from .numerals import parse_number
from .value_parsers import read_flag

AIRCRAFT_NAMES = ("vehicles", "vehicle")  # Buses and trains have the same problem.
NOTE_NAMES = ("notes", "note", "remarks", "remark", "comments", "comment")
_OTHER_NAMES = frozenset((*AIRCRAFT_NAMES, *NOTE_NAMES))


class NormalisedInput:
    """A scenario's content under its standard keys, with any dates turned into minutes.

    Parameters
    ----------
    given
        The content as the user wrote it, with each table as a list.
    now
        The moment to plan from, in place of the content's own `now`.
    is_file
        Whether the content comes from a file, and not from a program.

    Attributes
    ----------
    content
        What is to be validated.
    mistakes
        What makes the rest impossible to read.
    remarks
        What the user should be told, if the scenario is valid.
    minutes_per_unit
        The length of the unit that bare numbers were in. It is 1 without dates.
    elapsed
        The minutes from the content's own `now` to the moment to plan from.
    is_format_4
        Whether it states format 4, which reads some dates in a new way.
    cells
        The times and the long working times that were turned into minutes.
    dated_tables
        The tables in which some time is written as a date or by the clock.
    waves_under_way
        The rows of the waves that took off before now and land after it, which are left out.
    """

    def __init__(self, given: Mapping[str, Any], now: datetime | None, is_file: bool) -> None:
        self.content = dict(given)
        self.is_file = is_file
        self.is_format_4 = parse_number(str(given.get("format"))) == 4
        self.cells: list[Cell] = []
        self.dated_tables: set[str] = set()
        self.waves_under_way: list[Row] = []
        self.mistakes: list[Mistake] = []
        self.remarks: list[str] = []
        self.minutes_per_unit = 1
        self.elapsed = 0
        self._dated: dict[str, list[Any]] = {}  # The rows, while their past times are negative.
        self._origins: dict[str, list[int]] = {}  # For each row, its index in the given table.
        self._fleet_key = _rename(self.content, AIRCRAFT_NAMES, "aircraft")
        _rename(self.content, NOTE_NAMES, "notes")
        for table in self._tables():
            self.content[table] = [_standard_row(table, row) for row in self.content[table]]
        if "checks" in self.content:
            self.content["checks"] = _standard_row("checks", self.content["checks"])
        if now is not None or self.content.get("now") is not None:
            self._read_dates(now)
        elif self.content.get("unit") is not None:
            self.remarks.append("Its unit has no effect without a `now`: times are plain numbers.")

    def written_index(self, table: str, index: int) -> int:
        """Return the index of one of the content's rows in the table that the user wrote."""
        return self._origins[table][index] if table in self._origins else index

    def time_before_now(self, table: str, index: int, key: str) -> int:
        """Return a valid row's time if it lies before now, as a negative number, and else 0."""
        row = self._dated[table][index] if table in self._dated else None
        if not isinstance(row, dict) or row.get(key) is None:
            return 0
        return min(row[key], 0)

    def late_starts(self) -> list[tuple[int, int]]:
        """Return the index and the written start of each shift that repeats before it too."""
        rows = enumerate(self._dated.get("shifts", ()))
        return [
            (at, row[LATE_START]) for at, row in rows if isinstance(row, dict) and LATE_START in row
        ]

    def written_waves(self, waves: Sequence[Wave]) -> tuple[Wave | Row, ...]:
        """Return the valid waves with one row for each that repeats, or none if none does."""
        rows: dict[int, Wave | Row] = {}
        for index, row in enumerate(self._dated.get("waves", ())):
            own = row.get(REPEATS) if isinstance(row, dict) else None
            wave = waves[index]
            rows[self.written_index("waves", index)] = own | {"needs": wave.needs} if own else wave
        return tuple(rows.values()) if any(isinstance(r, dict) for r in rows.values()) else ()

    def as_written(self, mistake: Mistake) -> Mistake:
        """Return a mistake in the content with the keys that lead to it in what the user wrote."""
        table, *rest = mistake.keys or ("",)
        if rest and isinstance(rest[0], int):
            rest[0] = self.written_index(str(table), rest[0])
        return Mistake((self._fleet_key if table == "aircraft" else table, *rest), mistake.message)

    def _tables(self) -> list[str]:
        return [table for table in ROW_TYPES if isinstance(self.content.get(table), list)]

    def _read_dates(self, now: datetime | None) -> None:
        times = (value for table in self._tables() for value in self._times(table))
        dates = DateReader([self.content.get("now"), *times])
        written_at = self._setting("now", dates.read)
        unit = self._setting("unit", read_unit)
        if self.mistakes:
            return
        now = now or written_at
        calendar = Calendar(now, written_at or now, unit, dates, self.is_format_4)
        self.dated_tables = {
            table
            for table in self._tables()
            if any(is_date(value) or is_clock(value) for value in self._times(table))
        }
        waves = self.content.get("waves")
        for table in self._tables():
            became = [calendar.rows(table, row) for row in self.content[table]]
            self._origins[table] = [index for index, rows in enumerate(became) for _ in rows]
            self._dated[table] = [row for rows in became for row in rows]
            self.content[table] = list(map(_from_now_on, self._dated[table]))
        self.content |= {"now": now, "unit": "minutes"}
        self.minutes_per_unit = UNITS[unit or "hours"]
        self.elapsed = calendar.elapsed
        if isinstance(waves, list):
            self._remark_on_waves(waves, now)
        self._remark_on_moment(now, written_at, unit)
        self.remarks += calendar.remarks.values()
        self.waves_under_way = calendar.waves_under_way
        # A program's whole minutes, as in a copy or a dump, are the scenario's own form.
        self.cells = [
            cell
            for cell in calendar.cells
            if self.is_file or cell.unit != "minutes" or not isinstance(cell.value, Real)
        ]
        for table in ("shifts", "waves"):
            if len(self._origins.get(table, ())) > MAX_ROWS[table]:
                limit = f"the limit of {MAX_ROWS[table]:,} {table}"
                self.mistakes.append(Mistake((table,), f"With one for each day, is past {limit}."))

    def _setting(self, key: str, read: Any) -> Any:
        """Return the value of a top-level key, or None if it is left out or is a mistake."""
        try:
            return None if self.content.get(key) is None else read(self.content[key])
        except ValueError as error:
            self.mistakes.append(Mistake((key,), str(error)))
            return None

    def _times(self, table: str) -> Iterator[Any]:
        for row in self.content[table]:
            if isinstance(row, Mapping):
                yield from (row[key] for key in DATE_KEYS.intersection(row))

    def _remark_on_waves(self, waves: list[Any], now: datetime) -> None:
        gone = [waves[index] for index in set(range(len(waves))) - set(self._origins["waves"])]
        left_out = sum(not (isinstance(row, Mapping) and row.get("until")) for row in gone)
        before = f"took off before now, {now:%Y-%m-%d %H:%M}"
        if gone and not self.content["waves"]:
            message = f"Every wave {before}. Add later waves, or plan from an earlier moment."
            self.mistakes.append(Mistake(("waves",), message))
        elif left_out:
            count, verb = ("1 wave", "is") if left_out == 1 else (f"{left_out:,} waves", "are")
            self.remarks.append(f"{count} {before}, and {verb} left out.")

    def _remark_on_moment(self, now: datetime, written_at: datetime | None, unit: Any) -> None:
        if written_at is None and unit is None:
            self.remarks.append("Has no `now` or `unit`, so any bare number is read as hours.")
        elif written_at and now != written_at:
            self.remarks.append(
                f"Its own now is {written_at:%Y-%m-%d %H:%M}. The repairs, the time left of those "
                "that have started, and the aircraft in the air are taken as written, so keep "
                "them up to date."
            )


def _rename(values: dict[str, Any], names: tuple[str, ...], standard: str) -> str:
    """Give a key its standard name unless that is taken, and return the name that it had."""
    name = next((name for name in (standard, *names) if name in values), standard)
    if name != standard:
        values[standard] = values.pop(name)
    return name


def _from_now_on(row: Any) -> Any:
    """Return a dated row in which a time before now is now."""
    if not isinstance(row, dict):
        return row
    past = [key for key in TIME_KEYS.intersection(row) if type(row[key]) is int and row[key] < 0]
    keys = (key for key in row if key is not REPEATS and key is not LATE_START)
    return {key: row[key] for key in keys} | dict.fromkeys(past, 0)


def _standard_row(table: str, row: Any) -> Any:
    """Return a row under its standard keys, without the user's notes on it."""
    if table == "repairs" and isinstance(row, dict) and row.get("done") is not None:
        with suppress(ValueError):  # Work that is done may say that it has no time left.
            if read_flag(row["done"]) and exact_minutes(row.get("duration") or 0, "hours") == 0:
                row = row | {"duration": 1}
    if not isinstance(row, dict) or _OTHER_NAMES.isdisjoint(row):
        return row
    row = {key: value for key, value in row.items() if key not in NOTE_NAMES}
    if table == "repairs":
        _rename(row, AIRCRAFT_NAMES, "aircraft")
    return row
