"""The days that a log covers."""

import math
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..model import Scenario
from .entries import LogEntry, SetAside

OUTSIDE = "outside the period that was asked for"
_STRAYS = 0.01  # The share of rows at each end that may lie far from the rest.
_LEAST_STRAY = 7  # Days. A row that is nearer to the rest is never left out.
_LEAST_GAP = 14  # Days. A shorter time without rows gets no remark.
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

    def days_in_service(self, scenario: Scenario) -> Floats:
        """Return on how many of these days each aircraft was in the fleet."""
        starts = (max(plane.in_service or self.first, self.first) for plane in scenario.aircraft)
        return np.array([max((self.last - start).days + 1, 0) for start in starts], float)

    def split(self) -> tuple["Period", "Period"]:
        """Return the first three quarters, and the rest."""
        middle = self.first + timedelta(days=self.days * 3 // 4)
        return Period(self.first, middle - timedelta(days=1)), Period(middle, self.last)


def period_of(
    entries: list[LogEntry], since: date | None, until: date | None, skipped: SetAside
) -> Period | None:
    """Return the period, and skip the rows outside it. A mistyped year must not stretch it."""
    asked = Period(since or date.min, until or date.max)
    period = None
    if inside := [entry for entry in entries if asked.holds(entry.opened)]:
        first, last = without_strays(inside)
        period = Period(since or first, until or last)
    for entry in entries:
        if not asked.holds(entry.opened):
            skipped.add(OUTSIDE, entry.row)
        elif period and not period.holds(entry.opened):
            remedy = "To count it, give the period with --since and --until."
            detail = f"It is of {entry.opened.date()}. {remedy}"
            skipped.add("far from all the other dates", entry.row, detail)
    return period


def remarks_on_gaps(entries: list[LogEntry], period: Period) -> Iterator[str]:
    """Yield a remark on each time without rows that is too long to be chance."""
    days = sorted({entry.opened.date() for entry in entries if period.holds(entry.opened)})
    longest = max(_longest_gap(days), _LEAST_GAP)
    for before, after in pairwise([period.first, *days, period.last]):
        if (after - before).days > longest:
            yield (
                f"The log has nothing between {before} and {after}. If the fleet did not fly then, "
                "or that part is missing, the rates are too low: choose a period with --since and "
                "--until."
            )


def without_strays(entries: list[LogEntry]) -> tuple[date, date]:
    """Return the first and last day of entries in order of time, but for a few far-off ones."""
    days = [day for day, _ in sorted({(entry.opened.date(), entry.aircraft) for entry in entries})]
    spare = int(len(days) * _STRAYS) + 1 if len(days) > 4 else 0
    # Begin without the days at each end, and take back those that are near enough to the rest.
    low, high = spare, len(days) - 1 - spare
    longest = max(_longest_gap(days[low : high + 1]), _LEAST_STRAY)
    while low > 0 and (days[low] - days[low - 1]).days <= longest:
        low -= 1
    while high < len(days) - 1 and (days[high + 1] - days[high]).days <= longest:
        high += 1
    return days[low], days[high]


def _longest_gap(days: list[date]) -> float:
    """Return the longest gap that chance may leave among so many days.

    In a Poisson process the gaps are exponential, so the chance that any of n gaps is longer than
    x times their mean is about n e^(−x).
    """
    return ((days[-1] - days[0]).days + 1) * math.log(len(days) / _CHANCE) / len(days)
