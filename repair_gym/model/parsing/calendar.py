"""From the dates, clock times and units of a dated scenario to whole minutes from its `now`.

A value that cannot be read becomes an `Unreadable`, which the row's own validation then reports.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime, time
from itertools import islice
from typing import Any, TypeGuard

from ..entities import Shift
from ..fields import DURATION_KEYS, END_KEYS, TIME_KEYS, WORK_KEYS, Entity
from ..later_shifts import skips_an_occurrence
from ..limits import MAX_TIME, MAX_WAVES
from .cells import Cell
from .dates import (
    DAY,
    MINUTE,
    SERIAL_EPOCH,
    WEEK,
    DateReader,
    format_weekdays,
    is_clock,
    is_date,
    is_date_alone,
    read_clock,
    read_weekdays,
)
from .durations import counts_days, read_minutes
from .numerals import parse_number
from .value_parsers import Unreadable, read_flag, show

Row = dict[str, Any]
# Keys for what a row remembers of how it was written. Neither goes on to be validated.
REPEATS: Any = object()  # A repeating wave's own form.
LATE_START: Any = object()  # Before format 4, the start of a shift that repeats before it too.
_A_TIME = "a date and time such as 2026-12-21 06:00, or a time from now such as 3 h"
_NO_END = Unreadable("Is missing. A wave that repeats needs the date of its last take-off.")
_FAR_FROM_NOW = 300 * DAY  # A date with a two-digit year is suspect beyond this.
_TEN_YEARS = 3653  # Days.
_TOO_LONG = f"Is past the limit of {MAX_TIME:,} minutes."
_LIKE_A_CLOCK = re.compile(r"([01]?\d|2[0-4]) ?([hH.,]) ?([0-5]\d)")  # Such as 8h00 or 15.30.
_LIKE_AN_HOUR = re.compile(r"([01]?\d|2[0-4])([.,]\d\d?|[hH](\d\d)?)?")  # Also 8, 15.3 or 16h.
_SHORT_YEAR = re.compile(r"\s*\d\d?([-/.])\d\d?\1\d\d\b")  # In 27-03-01 it may be at either end.


class Calendar:
    """Reads the rows of one dated scenario.

    Parameters
    ----------
    now
        The moment that becomes time 0.
    written_at
        The moment from which bare numbers count: the file's own `now`, even in a later replan.
    unit
        What bare numbers count. If None, that is hours, but minutes in an `Entity`.
    dates
        The reader that has seen all the scenario's dates.
    is_format_4
        Whether a date alone that ends something includes its day, and a repeating shift begins at
        its start.

    Attributes
    ----------
    elapsed
        The minutes from `written_at` to `now`.
    remarks
        The first case of each kind in which a row may not mean what the user thinks.
    cells
        The times, and the long working times, of the rows that still matter.
    waves_under_way
        The waves that took off before now and land after it. They are left out, and not validated.
    """

    def __init__(
        self,
        now: datetime,
        written_at: datetime,
        unit: str | None,
        dates: DateReader,
        is_format_4: bool,
    ) -> None:
        self._now = now
        self._unit = unit
        self._dates = dates
        self._is_format_4 = is_format_4
        self.elapsed = (now - written_at) // MINUTE
        self._waves_left = MAX_WAVES
        self.remarks: dict[str, str] = {}
        self.cells: list[Cell] = []
        self.waves_under_way: list[Row] = []

    def rows(self, table: str, given: Any) -> list[Any]:
        """Return what a row becomes: none if it is over, and several if it has days.

        A time before now is negative.
        """
        if isinstance(given, Entity) and self._unit in (None, "minutes"):
            if table == "trades" or not (self.elapsed or isinstance(given, Shift)):
                return [given]
            row = dict(vars(given))
            unit = "minutes"
        elif isinstance(given, Entity):
            row = {key: vars(given)[key] for key in given.model_fields_set}
            unit = self._unit or "minutes"
        elif isinstance(given, Mapping):
            row = dict(given)
            unit = self._unit or "hours"
        else:
            return [given]
        return list(self._convert(table, row, unit))

    def _convert(self, table: str, written: Row, unit: str) -> Iterator[Row]:
        """Read a row's durations, and then its times in the way that its form calls for."""
        row = dict(written)
        for key in DURATION_KEYS.intersection(row):
            row[key] = _attempt(_duration, row[key], unit, key)
            if key in WORK_KEYS and _is_time(row[key]) and _is_long(written[key], row[key], unit):
                self._keep(Cell(table, written, key, row[key], unit))
        if isinstance(row.get("in_service"), str):
            row["in_service"] = _attempt(self._dates.read, row["in_service"])
        days = row.pop("days", None) if table in ("shifts", "waves") else None
        until = row.pop("until", None) if table == "waves" else None
        since = row.get("since") if table in ("shifts", "waves") else None
        if table == "shifts" and (days is not None or is_clock(row.get("start"))):
            row["since"] = self._kept_time(table, written, "since", unit)
            yield from map(
                _without_past_since, self._shifts_by_the_clock(row, _attempt(read_weekdays, days))
            )
        elif table == "waves" and any(value is not None for value in (days, since, until)):
            yield from self._repeating_waves(
                written, row, _attempt(read_weekdays, days), until, unit
            )
        else:
            yield from self._with_times_from_now(table, written, row, unit)

    def _with_times_from_now(self, table: str, written: Row, row: Row, unit: str) -> Iterator[Row]:
        """Yield a row whose times are dates or numbers, in minutes from now, unless it is over."""
        if table == "shifts":
            _refuse_lost_colons(row)
        elif table == "waves" and is_clock(row.get("start")):
            row["start"] = Unreadable(
                f"{show(row['start'])} is a clock time without a date. Give its date too, or give "
                "the wave an until to repeat it."
            )
        ends_by_clock = is_clock(row.get("end"))
        keys = [key for key in row if key in TIME_KEYS and not (key == "end" and ends_by_clock)]
        for key in keys:
            row[key] = _attempt(self._time, row[key], unit, key)
        if ends_by_clock:
            row["end"] = _attempt(self._next_clock, row["end"], row.get("start"))
        elif is_date_alone(written.get("end")) and not self._is_format_4:
            _refuse_empty_day(row)
        # What ended last midnight may have been meant to last all of today.
        end = row.get("end")
        if row.get("every") or not _is_time(end) or end > -DAY:
            for key in filter(lambda key: _is_time(row[key]), keys):
                self._keep(Cell(table, written, key, row[key], unit))
        if table == "shifts" and _is_time(row.get("every")):
            yield _without_past_since(_in_first_period(self._from_its_start(written, row)))
        elif not _is_over(table, row):
            yield row
        elif table == "waves" and row["end"] > 0:
            self.waves_under_way.append(row)

    def _from_its_start(self, written: Row, row: Row) -> Row:
        """Return a repeating shift with a `since`, if its start is meant as its first."""
        start, end, every = row.get("start"), row.get("end"), row["every"]
        if row.get("since") is not None or not (_is_time(start) and _is_time(end)):
            return row
        # A number within the first period only says where in each period the shift lies.
        is_first = is_date(written["start"]) or start + self.elapsed >= every
        if not (is_first and skips_an_occurrence(start, end, every, start)):
            return row
        if self._is_format_4:
            return row | {"since": start}
        return row | {LATE_START: start}

    def _kept_time(self, table: str, written: Row, key: str, unit: str) -> Any:
        """Read one of a row's times, and keep its cell."""
        minutes = _attempt(self._time, written.get(key), unit, key)
        if _is_time(minutes):
            self._keep(Cell(table, written, key, minutes, unit))
        return minutes

    def _keep(self, cell: Cell) -> None:
        """Keep a value for the warnings and the plan, unless its work is done."""
        if _attempt(read_flag, cell.row.get("done")) is not True:
            self.cells.append(cell)

    def _time(self, value: Any, unit: str, key: str) -> int:
        if is_clock(value):
            raise ValueError(f"{show(value)} is a clock time without a date. Write {_A_TIME}.")
        if is_date(value):
            minutes = (self._dates.read(value) - self._now) // MINUTE
            if self._is_format_4 and key in END_KEYS and is_date_alone(value):
                minutes += DAY
            if abs(minutes) > _FAR_FROM_NOW and isinstance(value, str) and _SHORT_YEAR.match(value):
                self.remarks.setdefault(
                    "year",
                    f"{show(value)} is read as {self._dates.read(value):%Y-%m-%d}, far from now. "
                    "If that is wrong, write the year in full.",
                )
        elif self._is_serial(value, unit):
            raise ValueError(
                f"{show(value)} looks like a date that has lost its format in a spreadsheet. "
                "Format the cell as a date. If it is a time from now, write its unit after it."
            )
        else:
            minutes = read_minutes(value, unit, _A_TIME) - self.elapsed
        if minutes > MAX_TIME:
            raise ValueError(_TOO_LONG)
        return minutes

    def _is_serial(self, value: Any, unit: str) -> bool:
        """Tell whether a number is a spreadsheet's for a date within ten years of now."""
        number = parse_number(value) if isinstance(value, str) else value
        if not isinstance(number, int | float) or (unit == "minutes" and number % 1 == 0):
            return False  # So many minutes are only a month.
        return abs(number - (self._now - SERIAL_EPOCH).days) <= _TEN_YEARS

    def _next_clock(self, value: Any, start: Any) -> int:
        """Return the first time after a start at which the clock shows a value."""
        clock = read_clock(value)
        if not _is_time(start):
            return MAX_TIME  # The mistake lies in the start.
        return start + _minutes_until(self._into_week(start), clock)

    def _into_week(self, minutes: int) -> int:
        """Return a time as minutes from the Monday midnight before now."""
        return self._now.weekday() * DAY + self._now.hour * 60 + self._now.minute + minutes

    def _repeating_waves(
        self, written: Row, row: Row, days: Any, until: Any, unit: str
    ) -> Iterator[Row]:
        """Yield the waves from now on of a row with clock times, days and a last date."""
        start, end = (_attempt(read_clock, row.get(key)) for key in ("start", "end"))
        row.pop("since", None)
        since = self._kept_time("waves", written, "since", unit)
        if is_date(row.get("start")) and not is_date_alone(row["start"]):  # Its first take-off.
            start = self._kept_time("waves", written, "start", unit)
            if _is_time(start):
                if since is None:
                    since = start
                start = self._into_week(start) % DAY
        last = _attempt(self._dates.read, _NO_END if until is None else until)
        given = {"days": days, "since": since, "until": last}
        faults = {key: value for key, value in given.items() if isinstance(value, Unreadable)}
        if faults or not (_is_time(start) and _is_time(end)):
            if _is_time(end):
                end += DAY + 1  # After any start, so that only the real mistakes are reported.
            yield row | faults | {"start": start, "end": end}
            return
        whole_day = last.time() == time()
        latest = (last - self._now) // MINUTE
        if whole_day:
            latest += DAY - 1
        length = _minutes_until(start, end)

        def flies(take_off: int) -> bool:
            weekday = (self._into_week(take_off) - start) // DAY % 7
            return days is None or weekday in days

        # A repeating wave lasts at most a day, so only its last take-off can still be under way.
        before = (start - self._into_week(0)) % DAY - DAY
        has_begun = since is None or since <= before
        if has_begun and before <= latest and flies(before) and before + length > 0:
            self.waves_under_way.append(row | {"start": before, "end": before + length})
        since = 0 if since is None else max(since, 0)
        if since > max(latest, 0):
            too_early = Unreadable("Is before the wave's first day. Give a later date.")
            yield row | {"start": 0, "end": 1, "until": too_early}
            return
        daily = range(since + (start - self._into_week(since)) % DAY, latest + 1, DAY)
        starts = list(islice(filter(flies, daily), self._waves_left + 1))
        if len(starts) > self._waves_left:
            too_many = f"Brings the waves past their limit of {MAX_WAVES:,}. Give an earlier date."
            self._waves_left = 0
            yield row | {"start": 0, "end": length, "until": Unreadable(too_many)}
            return
        self._waves_left -= len(starts)
        if not starts:
            self.remarks.setdefault(
                "until",
                f"A repeating wave has no take-off left by its until, {last:%Y-%m-%d}, and is "
                "left out. If it goes on, give a later date.",
            )
        named = None
        if days is not None:  # A start of 24:00 is the next day's 00:00.
            named = format_weekdays(sorted((day + start // DAY) % 7 for day in days))
        own: Row = {"days": named, "start": _clock(start), "end": _clock(end)}
        own["since"] = self._now + since * MINUTE if since else None
        own["until"] = last.date() if whole_day else last
        if starts:
            self._keep(Cell("waves", written, "until", latest + 1 if whole_day else latest, ""))
        for first in starts:
            yield row | {"start": first, "end": first + length, REPEATS: own}

    def _shifts_by_the_clock(self, row: Row, days: Any) -> Iterator[Row]:
        """Yield the repeating shifts of a row with clock times."""
        period = DAY if days is None else WEEK
        has_date = is_date(row.get("start"))
        start = row["start"] = _attempt(read_clock, row.get("start"))
        end = row["end"] = _attempt(read_clock, row.get("end"))
        if has_date:
            row["start"] = Unreadable(
                "Must be a clock time such as 06:00 in a row with days. For a shift that begins "
                "later, give its first day under since. For one that happens once, remove the days."
            )
        if row.get("every") not in (None, period):
            row["every"] = Unreadable(
                "Clock times repeat daily, or weekly with days. Remove this, or give the start "
                "as a date and time, and no days."
            )
        else:
            row["every"] = period
        if isinstance(days, Unreadable):
            row["days"] = days
            days = None
        if not (_is_time(start) and _is_time(end)):
            yield row
            return
        length = _minutes_until(start, end)
        if days is None:  # A daily shift is one row, which may be counted from any day.
            days = [0]
        for day in days:
            first = (day * DAY + start - self._into_week(0)) % period
            yield row | {"start": first, "end": first + length}


def _attempt(read: Callable[..., Any], value: Any, *arguments: Any) -> Any:
    """Return what a reader makes of a value, or an `Unreadable` that says why. None stays None."""
    try:
        return None if value is None else read(value, *arguments)
    except ValueError as error:
        return Unreadable(str(error))


def _minutes_until(start: int, clock: int) -> int:
    """Return the minutes from one clock time to the next occurrence of another, 1 to `DAY`."""
    minutes = (clock - start) % DAY
    return DAY if minutes == 0 else minutes


def _clock(minutes: int) -> time:
    return time(*divmod(minutes % DAY, 60))


def _refuse_lost_colons(shift: Row) -> None:
    """Refuse a shift from 8h to 16h30, or from 7.00 to 15.30, which may mean two things."""
    found = {key: _like_a_clock(shift.get(key)) for key in ("start", "end")}
    for key, match in found.items():
        if match and (all(found.values()) or (match[2] in "hH" and _has_bare_hours(shift))):
            shift[key] = Unreadable(
                f"{match[0]} may be a clock time or a time from now. For a daily shift write "
                f"{match[1]:0>2}:{match[3]}. For one that happens once, give its date too."
            )


def _refuse_empty_day(row: Row) -> None:
    """Say why, before format 4, a row that ends on the day on which it starts has no time."""
    if _is_time(row.get("start")) and _is_time(row["end"]) and 0 <= row["start"] - row["end"] < DAY:
        row["end"] = Unreadable(
            "Is not after the start, since a date alone is read as its first minute. To include "
            "that day, state format 4, or add the time 24:00."
        )


def _like_a_clock(value: Any) -> re.Match[str] | None:
    return _LIKE_A_CLOCK.fullmatch(value.strip()) if isinstance(value, str) else None


def _has_bare_hours(shift: Row) -> bool:
    return all(_LIKE_AN_HOUR.fullmatch(show(shift.get(key)).strip("'")) for key in ("start", "end"))


def _duration(value: Any, unit: str, key: str) -> int:
    minutes = read_minutes(value, unit)
    least = 0 if key.endswith("lead_time") else 1
    if minutes < least:
        raise ValueError(f"Must be at least {least} min, not {show(value)}.")
    if minutes > MAX_TIME:
        raise ValueError(_TOO_LONG)
    return minutes


def _is_long(value: Any, minutes: int, unit: str) -> bool:
    """Tell whether a working time is given in days, or is a day or more without a unit."""
    has_unit = isinstance(value, str) and parse_number(value) is None
    return counts_days(value, unit) or (minutes >= DAY and not has_unit)


def _is_time(value: Any) -> TypeGuard[int]:
    return type(value) is int


def _is_over(table: str, row: Row) -> bool:
    """Tell whether a wave has taken off, or a one-off shift has ended, before now."""
    start, end = row.get("start"), row.get("end")
    if not (isinstance(start, int) and isinstance(end, int) and start < end):
        return False
    if table == "waves":
        return start < 0
    return end <= 0 and row.get("every") is None


def _without_past_since(row: Row) -> Row:
    """Drop a `since` in the past, unless it leaves out the occurrence that is under way now."""
    start, end, every, since = (row.get(key) for key in ("start", "end", "every", "since"))
    if _is_time(start) and _is_time(end) and _is_time(every) and _is_time(since):
        return row if skips_an_occurrence(start, end, every, since) else row | {"since": None}
    return row


def _in_first_period(row: Row) -> Row:
    """Move a repeating shift to its first start from now on."""
    if not _is_time(row.get("start")):
        # The mistake lies in the start, so the end must not be reported too.
        return row | {"end": MAX_TIME} if _is_time(row.get("end")) else row
    start = row["start"] % row["every"]
    if not _is_time(row.get("end")):
        return row | {"start": start}
    return row | {"start": start, "end": max(start + row["end"] - row["start"], 0)}
