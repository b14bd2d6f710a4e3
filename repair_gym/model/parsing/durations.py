"""Lengths of time as people type them: 90 min, 1.5 h, 1:30, 2 d, 1 h 30 min."""

import math
import re
from datetime import date, datetime, time, timedelta
from typing import Any

from .dates import DAY, MINUTE, WEEK, is_date, plain_text
from .value_parsers import read_number, refuse_unreadable, show

UNITS = {"minutes": 1, "hours": 60, "days": DAY}  # What a bare number may count, in minutes.
_COUNTED = UNITS | {"seconds": 1 / 60, "weeks": WEEK}  # What a header or a format may name.
_SUFFIXES = {
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 1),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60),
    **dict.fromkeys(("d", "day", "days"), DAY),
    **dict.fromkeys(("w", "wk", "week", "weeks"), WEEK),
}
_TERM = r"(\d[\d.,' ]*+|[.,]\d++) ?([a-z]++)\.?,? ?"
_HOURS_AND_MINUTES = re.compile(r"(\d+)[:h]([0-5]\d)(?::([0-5]\d))?(?: ?h)?")
_WANTED = "a duration such as 90 min, 1.5 h, 1:30 or 2 d"
_UNIT_WORD = re.compile(
    r"(?<![a-z])(?!^min .)(min(ute)?s?|h|hrs?|hours?|d|days?|wks?|weeks?|sec(ond)?s?"
    r"|(?<= [(\[])s(?=[)\]]))(?![a-z])"
)


class NumberWithUnit(float):
    """A number that a workbook shows with a unit of time after it."""

    unit: str


def unit_named_in(text: str) -> str | None:
    """Return the unit of time that a text names, as "duration (min)" does."""
    found = _UNIT_WORD.search(text.lower())
    if found is None:
        return None
    initial = found[0][0]  # No two units begin with the same letter.
    return next(name for name in _COUNTED if name.startswith(initial))


def read_unit(value: Any) -> str:
    """Return the name of the unit that a bare number is in."""
    refuse_unreadable(value)
    size = _SUFFIXES.get(value.strip().lower()) if isinstance(value, str) else None
    for name, minutes in UNITS.items():
        if size == minutes:
            return name
    raise ValueError(f"Must be hours, minutes or days, not {show(value)}.")


def read_minutes(value: Any, unit: str = "hours", wanted: str = _WANTED) -> int:
    """Return a length of time to the nearest minute. Only a bare number can be negative."""
    minutes = exact_minutes(value, unit, wanted)
    if not math.isfinite(minutes):
        raise ValueError(f"Must be {wanted}, not {show(value)}.")
    return math.floor(minutes + 0.5 + 1e-9)  # A half rounds up, even after a rounding error.


def format_minutes(minutes: int) -> str:
    """Return a length of time in the largest unit that shows it exactly."""
    if minutes >= 2 * DAY and minutes % DAY == 0:
        return f"{minutes // DAY} d"
    return format_hours(minutes)


def format_hours(minutes: int) -> str:
    """Return a length of time exactly, but never in days, which could be taken for shifts."""
    if minutes >= 60 and minutes % 15 == 0:
        return f"{minutes / 60:.12g} h"
    return f"{minutes // 60} h {minutes % 60} min" if minutes > 120 else f"{minutes} min"


def counts_days(value: Any, unit: str) -> bool:
    """Tell whether a valid length of time is given in days or weeks."""
    if isinstance(value, time | timedelta):
        return False
    text = plain_text(value) if isinstance(value, str) else ""
    if _HOURS_AND_MINUTES.fullmatch(text):
        return False
    if sizes := [_SUFFIXES[word] for _, word in re.findall(_TERM, text) if word in _SUFFIXES]:
        return max(sizes) >= DAY
    return _COUNTED[value.unit if isinstance(value, NumberWithUnit) else unit] >= DAY


def exact_minutes(value: Any, unit: str, wanted: str = _WANTED) -> float:
    """Return a length of time in minutes, with its fraction."""
    if isinstance(value, time):  # How a spreadsheet holds 1:30.
        value = datetime.combine(date.min, value.replace(tzinfo=None)) - datetime.min
    if isinstance(value, timedelta):
        return value / MINUTE
    if is_date(value):
        raise ValueError(f"{show(value)} is a date. Write {wanted}.")
    text = plain_text(value) if isinstance(value, str) else ""
    if match := _HOURS_AND_MINUTES.fullmatch(text):
        return 60 * int(match[1]) + int(match[2]) + int(match[3] or 0) / 60
    terms = re.findall(_TERM, text) if re.fullmatch(f"(?:{_TERM})+", text) else []
    if terms and all(suffix in _SUFFIXES for _, suffix in terms):
        return sum(read_number(number, wanted) * _SUFFIXES[suffix] for number, suffix in terms)
    return (
        read_number(value, wanted)
        * _COUNTED[value.unit if isinstance(value, NumberWithUnit) else unit]
    )
