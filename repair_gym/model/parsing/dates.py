"""Dates, clock times and days of the week, as people type them and as spreadsheets hold them.

Each reader raises `ValueError` with a sentence for the user. All times are by the wall clock.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import groupby
from typing import Any
from unicodedata import combining, normalize

from .numerals import to_ascii
from .value_parsers import refuse_unreadable, show

MINUTE = timedelta(minutes=1)
DAY, WEEK = 1440, 10_080  # In minutes.
_YEARS = range(1901, 5000)
SERIAL_EPOCH = datetime(1899, 12, 30)  # Spreadsheets hold a date as the days since then.
_PIVOT_YEAR = 69  # As in POSIX, 68 is 2068 and 69 is 1969.
_EXAMPLE = "2026-12-21 06:00"

_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:[:.](?=\d\d\b|\d\d[ap])(?P<minute>\d\d)(?:[:.](?P<second>\d\d)([.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)?",
    re.ASCII,
)
_ZONE = re.compile(r"\d ?(z|utc|gmt|[+-]\d\d:?(\d\d)?)$")
_DATES = [
    re.compile(rf"(?:[a-z]+\.?,? )??{pattern}(?:(?:t|,? |,? at )(?P<clock>\d.*))?", re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)",
        r"(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?[-/ ]?(?P<month>[a-z]+)\.?,?[-/ ]?"
        r"(?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]+)\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})",
    )
]
# A line for each month, without accents. English comes first. Then come German, Dutch, the
# Scandinavian languages, French, Spanish, Portuguese, Italian, Polish and Czech, where they differ.
_MONTH_NAMES = """\
january januari janner janvier enero janeiro gennaio styczen stycznia leden ledna
february februari fevrier febrero fevereiro febbraio luty lutego unora
march maerz mrz maart mrt mars marts marzo marco marzec marca brezen brezna
april avril abril aprile kwiecien kwietnia duben dubna
may mai mei maj mayo maio maggio maja kveten kvetna
june juni juin junio junho giugno czerwiec czerwca cerven cervna cvn
july juli juillet julio julho luglio lipiec lipca cervenec cervence cvc
august augustus augusti aout agosto sierpien sierpnia srpen srpna
september septembre septiembre setembro settembre wrzesien wrzesnia zari
october oktober octobre octubre outubro ottobre pazdziernika rijen rijna
november novembre noviembre novembro listopada listopadu
december dezember desember decembre diciembre dezembro dicembre grudzien grudnia prosinec prosince
"""
_MONTHS = [line.split() for line in _MONTH_NAMES.splitlines()]
_MONTH_NUMBERS = {name: number for number, names in enumerate(_MONTHS, 1) for name in names}
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SPANS = {
    **dict.fromkeys(("weekday", "weekdays"), "mon-fri"),
    **dict.fromkeys(("weekend", "weekends"), "sat-sun"),
    **dict.fromkeys(("daily", "all"), "mon-sun"),
}


class AmbiguousDateError(ValueError):
    """Nothing tells whether a date has its day or its month first."""


class DateAlone(datetime):
    """The midnight in a workbook's cell that shows a date and no clock time."""


class DateReader:
    """Reads the dates of one file, whose other dates settle what 01/02/2026 means.

    Parameters
    ----------
    values
        All the file's values that may be dates. Those that are none are passed over.
    """

    def __init__(self, values: Iterable[Any] = ()) -> None:
        # For each date that can be read in one way only, whether its day comes first.
        self._day_first: set[bool] = set()
        for text in {value for value in values if isinstance(value, str)}:
            if (fields := _date_fields(text)) and "first" in fields:
                first, second = int(fields["first"]), int(fields["second"])
                if min(first, second) <= 12 < max(first, second) <= 31:
                    self._day_first.add(first > second)

    def read(self, value: Any) -> datetime:
        """Return a date with its clock time, to the nearest minute. A date alone is midnight."""
        refuse_unreadable(value)
        if isinstance(value, date):
            return _from_object(value)
        if not isinstance(value, str) or not (fields := _date_fields(value)):
            raise ValueError(f"Must be a date and time such as {_EXAMPLE}, not {show(value)}.")
        if _ZONE.search(fields.get("clock", "")):
            raise _has_zone(value)
        clock = _clock_in(fields.get("clock", "0:00"))
        day, month = self._day_and_month(fields, value)
        year = int(fields["year"])
        if len(fields["year"]) == 2:
            year = full_year(year)
        if clock is not None and year in _YEARS:
            with suppress(ValueError):
                return datetime(year, month, day) + clock * MINUTE
        raise ValueError(f"{show(value)} is not in the calendar. Write it as in {_EXAMPLE}.")

    def _day_and_month(self, fields: Mapping[str, str], text: str) -> tuple[int, int]:
        if "first" not in fields:
            month = fields["month"]
            return int(fields["day"]), int(month) if month.isdigit() else _month_number(month)
        first, second = int(fields["first"]), int(fields["second"])
        if first == second or max(first, second) > 12 or min(first, second) == 0:
            return max(first, second), min(first, second)
        if len(self._day_first) != 1:
            ways = (first, second), (second, first)
            one, other = (f"{d} {_MONTHS[m - 1][0].title()}" for d, m in ways)
            why = "the other dates disagree" if self._day_first else "no other date settles it"
            raise AmbiguousDateError(
                f"{show(text)} is ambiguous: it may be {one} or {other}, and {why}. "
                f"Write the year first, as in {_EXAMPLE}."
            )
        return (first, second) if True in self._day_first else (second, first)


def full_year(two_digits: int) -> int:
    """Return the year that two digits stand for."""
    return two_digits + (2000 if two_digits < _PIVOT_YEAR else 1900)


def is_date(value: Any) -> bool:
    """Tell whether a value is written as a date, valid or not."""
    return isinstance(value, date) or (isinstance(value, str) and bool(_date_fields(value)))


def is_date_alone(value: Any) -> bool:
    """Tell whether a value is written as a date without a clock time."""
    if isinstance(value, str):
        fields = _date_fields(value)
        return fields is not None and "clock" not in fields
    return isinstance(value, DateAlone) if isinstance(value, datetime) else isinstance(value, date)


def is_unambiguous(value: Any) -> bool:
    """Tell whether a value is a date with a clock time, a full year and no doubt of its month."""
    if not is_date(value) or is_date_alone(value):
        return False
    fields = _date_fields(value) if isinstance(value, str) else None
    return fields is None or ("month" in fields and len(fields["year"]) == 4)


def is_clock(value: Any) -> bool:
    """Tell whether a value is written as a clock time alone, valid or not."""
    if isinstance(value, str):
        match = _CLOCK.fullmatch(plain_text(value))
        return bool(match and (":" in match[0] or match["half"]))
    return isinstance(value, time | timedelta)


def read_clock(value: Any) -> int:
    """Return a clock time as minutes from midnight, from 0 to 1,440."""
    refuse_unreadable(value)
    if isinstance(value, time):
        value = datetime.combine(date.min, value.replace(tzinfo=None)) - datetime.min
    if isinstance(value, timedelta) and 0 <= value / MINUTE <= DAY:
        return round(value / MINUTE)
    clock = _clock_in(plain_text(value)) if isinstance(value, str) and is_clock(value) else None
    if clock is None:
        raise ValueError(f"Must be a clock time such as 06:00, not {show(value)}.")
    return clock


def read_weekdays(value: Any) -> list[int]:
    """Return the days that a text or a list names, in order, with Monday as 0."""
    refuse_unreadable(value)
    listed = value[:20] if isinstance(value, list | tuple) else [value]
    text = ",".join(item[:200] if isinstance(item, str) else "?" for item in listed).lower()
    text = re.sub(r"\s*(?:[-–—]|\bto\b)\s*", "-", text)
    spans = [
        _span(_SPANS.get(word, word)) for word in re.findall(r"[^\s,;/&+]+", text) if word != "and"
    ]
    if not spans or not all(spans):
        raise ValueError(f"Must be days such as Mon-Fri or 'Sat, Sun', not {show(value)}.")
    return sorted({day for span in spans for day in span})


def format_weekdays(days: Sequence[int]) -> str:
    """Return days, given in order, as `read_weekdays` reads them."""
    # In a run of consecutive days, each is the same distance from its index.
    runs = groupby(enumerate(days), key=lambda pair: pair[1] - pair[0])
    names = ([_WEEKDAYS[day][:3].title() for _, day in run] for _, run in runs)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in names)


def plain_text(text: str) -> str:
    """Return the start of a text in lower case, with ASCII digits and single spaces."""
    return " ".join(to_ascii(text[:100]).lower().split())


def _date_fields(text: str) -> Mapping[str, str] | None:
    return _plain_date_fields(plain_text(text))


@lru_cache(maxsize=4096)  # Reading one value asks several questions of it.
def _plain_date_fields(text: str) -> Mapping[str, str] | None:
    letters = (c for c in normalize("NFKD", text) if not combining(c))
    text = "".join(letters).replace(" de ", " ")  # As in "4 de enero de 2026".
    for pattern in _DATES:
        if match := pattern.fullmatch(text):
            fields = {key: field for key, field in match.groupdict().items() if field}
            month = fields.get("month", "1")
            return fields if month.isdigit() or _month_number(month) else None  # 1h30 is no date.
    return None


def _clock_in(text: str) -> int | None:
    """Return a clock time as the nearest minute from midnight, or None if it is not valid."""
    if not (match := _CLOCK.fullmatch(text)) or not (match["minute"] or match["half"]):
        return None
    hour, minute, second = (int(match[key] or 0) for key in ("hour", "minute", "second"))
    if minute > 59 or second > 59:
        return None
    if match["half"] == "a":
        if hour > 12:
            return None
        hour %= 12
    elif match["half"] == "p":  # People also write 15:00 pm.
        if hour > 23:
            return None
        hour = hour % 12 + 12
    clock = 60 * hour + minute
    if second >= 30:
        clock += 1
    return clock if clock <= DAY else None


def _from_object(value: date) -> datetime:
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    if moment.tzinfo is not None:
        raise _has_zone(value)
    if moment.year not in _YEARS:
        raise ValueError(f"{show(value)} is not in the years {_YEARS[0]} to {_YEARS[-1]}.")
    return datetime(*(moment + MINUTE / 2).timetuple()[:5])


def _has_zone(value: Any) -> ValueError:
    return ValueError(f"{show(value)} has a time zone. Give the shop's own wall-clock time alone.")


@lru_cache(maxsize=256)
def _month_number(name: str) -> int:
    """Return the month that a name, or its first three letters or more, stands for, or else 0."""
    if name in _MONTH_NUMBERS:
        return _MONTH_NUMBERS[name]
    if len(name) < 3:
        return 0
    numbers = {number for full, number in _MONTH_NUMBERS.items() if full.startswith(name)}
    return numbers.pop() if len(numbers) == 1 else 0


def _span(text: str) -> list[int]:
    """Return the days from one to another, which may pass Sunday, or none if a name is unknown."""
    ends = [_day(name.rstrip(".")) for name in text.split("-")]
    first, last = ends[0], ends[-1]
    if len(ends) > 2 or first is None or last is None:
        return []
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]


def _day(name: str) -> int | None:
    """Return the weekday that a name, its plural or its first two letters or more stand for."""
    if len(name) < 2:
        return None
    return next((day for day, full in enumerate(_WEEKDAYS) if f"{full}s".startswith(name)), None)
