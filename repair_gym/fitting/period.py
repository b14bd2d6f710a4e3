"""The days that a log covers."""

import math
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from ..errors import InputError
from ..model.dates import DateReader
from .entries import Entry, SetAside

_STRAYS = 0.01  # The share of rows at each end that may lie far from the rest.
_LONG_GAP = 0.25  # Of the period.
_LEAST_GAP = 14  # Days.
_CHANCE = 0.002  # That failures at random leave a gap which is taken for too long.


class Period(NamedTuple):
    """From the first day to the last, with both."""

    first: date
    last: date

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def holds(self, moment: datetime) -> bool:
        return self.first <= moment.date() <= self.last

    def split(self) -> tuple["Period", "Period"]:
        """Return the first three quarters, and the rest."""
        middle = self.first + timedelta(days=self.days * 3 // 4)
        return Period(self.first, middle - timedelta(days=1)), Period(middle, self.last)

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"


def read_day(name: str, value: date | str | None) -> date | None:
    """Return the day that an option gives."""
    try:
        return None if value is None else DateReader().read(value).date()
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def period_of(
    entries: list[Entry], since: date | None, until: date | None, skipped: SetAside
) -> Period | None:
    """Return the period, and skip the rows outside it. A mistyped year must not stretch it."""
    days = [entry.opened.date() for entry in entries]
    asked = [day for day in days if (since or day) <= day <= (until or day)]
    period = None
    if asked:
        first, last = _without_strays(asked)
        period = Period(since or first, until or last)
    for entry, day in zip(entries, days, strict=True):
        if not (since or day) <= day <= (until or day):
            skipped.add("outside the period that was asked for", entry.row)
        elif period and not period.holds(entry.opened):
            remedy = f"It is of {day}. To count it, give the period with --since and --until."
            skipped.add("far from all the other dates", entry.row, remedy)
    return period


def remarks_on_gaps(entries: list[Entry], period: Period) -> Iterator[str]:
    """Yield a remark on each time without rows that is too long to be chance."""
    days = sorted({entry.opened.date() for entry in entries if period.holds(entry.opened)})
    longest = _longest_gap(days)
    for before, after in pairwise([period.first, *days, period.last]):
        if (after - before).days > longest:
            yield (
                f"The log has nothing between {before} and {after}. If the fleet did not fly then, "
                "or that part is missing, the rates are too low: choose a period with --since and "
                "--until."
            )


def _without_strays(days: list[date]) -> tuple[date, date]:
    spare = int(len(days) * _STRAYS) + 1 if len(days) > 4 else 0
    low, high = spare, len(days) - 1 - spare
    longest = _longest_gap(days[low : high + 1])
    while low > 0 and (days[low] - days[low - 1]).days <= longest:
        low -= 1
    while high < len(days) - 1 and (days[high + 1] - days[high]).days <= longest:
        high += 1
    return days[low], days[high]


def _longest_gap(days: list[date]) -> float:
    span, count = (days[-1] - days[0]).days + 1, len(set(days))
    return max(span * _LONG_GAP, span * math.log(count / _CHANCE) / count, _LEAST_GAP)
