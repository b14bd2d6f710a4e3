"""What a trade's shifts add up to: the most crew on duty, and the difference that each row makes.

The crew on duty at a time follows from the rows that cover it:

1. Repeating shifts add up. A trade that has none is always at its capacity.
2. A break, which is a repeating row with a crew of 0, takes everybody off duty.
3. A one-off shift replaces the result.
4. Absences are taken from what is left.

The crew changes only where a row starts or ends, so it is computed at those times alone.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from math import gcd, lcm
from typing import NamedTuple

import numpy as np

from .entities import Shift
from .limits import MAX_CREW, MAX_SHIFTS, MAX_SHIFTS_IN_PATTERN

MOST_CHANGES = 20_000  # Of one trade's crew, in the time over which its rows are judged.


class Repeating(NamedTuple):
    """A shift that repeats. It lasts no longer than its period.

    A crew of 0 is a break, and one below 0 is an absence.
    """

    start: int
    end: int
    crew: int
    every: int


def peak_on_duty(week: Collection[Repeating], capacity: int) -> int | None:
    """Return the most on duty at once, after breaks and absences, or None as `peak_crew` does."""
    # A break counts as the absence of more people than any shifts can add up to.
    everyone = MAX_CREW * MAX_SHIFTS
    peak = peak_crew(row._replace(crew=-everyone) if row.crew == 0 else row for row in week)
    if peak is None:
        return None
    always_on_duty = 0 if any(shift.crew > 0 for shift in week) else capacity
    return max(0, always_on_duty + peak)


def has_time_off(week: Collection[Repeating]) -> bool:
    """Tell whether there is a time at which none of some shifts is worked."""
    if any(shift.end - shift.start == shift.every for shift in week):
        return False
    gaps = [Repeating(shift.end, shift.start + shift.every, 1, shift.every) for shift in week]
    return peak_crew(gaps) == len(gaps)


def peak_crew(shifts: Iterable[Repeating]) -> int | None:
    """Return the largest sum of the crews at one time, or None if the pattern is past its limit."""
    total = 0
    # Periods without a common factor meet in every phase, so their peaks coincide some time.
    for period, group in _groups_with_common_factors(shifts):
        if sum(period // shift.every for shift in group) > MAX_SHIFTS_IN_PATTERN:
            return None
        total += _peak_in_one_period(group, period)
    return total


def _groups_with_common_factors(
    shifts: Iterable[Repeating],
) -> Iterator[tuple[int, list[Repeating]]]:
    """Yield groups of shifts, each with the period after which all of them repeat together."""
    groups: dict[int, list[Repeating]] = {}
    for shift in shifts:
        linked = [period for period in groups if gcd(period, shift.every) > 1]
        members = [member for period in linked for member in groups.pop(period)]
        groups.setdefault(lcm(shift.every, *linked), []).extend([*members, shift])
    yield from groups.items()


def _peak_in_one_period(shifts: list[Repeating], period: int) -> int:
    """Return the largest sum of crews, by a sweep over all starts and ends in a common period."""
    times, changes = [], []
    carried_over = 0  # The crews that are still on duty from the period before.
    for start, end, crew, every in shifts:
        offsets = np.arange(0, period, every)
        times += [offsets + start % every, offsets + end % every]
        changes += [np.full(len(offsets), crew), np.full(len(offsets), -crew)]
        if end % every <= start % every:
            carried_over += crew
    time, change = np.concatenate(times), np.concatenate(changes)
    order = np.lexsort((change, time))  # At one time, those who leave go before those who come.
    return carried_over + max(0, int(change[order].cumsum().max()))


class Effect(NamedTuple):
    """What a row does to the crew on duty at some time."""

    lowers_crew: bool
    raises_crew: bool
    staffs_time_off: bool  # It staffs a time at which nobody would work.


def effects(shifts: Sequence[Shift], capacity: int) -> list[Effect | None]:
    """Return what each of a trade's rows does, or None where that lies too far ahead to tell."""
    periods = [shift.every for shift in shifts if shift.every]
    common_period = lcm(*periods)
    # After the last one-off row has ended and the last repeating row has begun, all repeats.
    one_off_ends = [shift.end for shift in shifts if not shift.every]
    later_starts = [shift.since for shift in shifts if shift.since is not None]
    full_horizon = max([0, *one_off_ends, *later_starts]) + common_period
    if later_starts:  # A row may first occur up to a period after its `since`.
        full_horizon += common_period
    horizon = full_horizon
    if periods:
        changes_per_unit = sum(2 / period for period in periods)
        horizon = min(full_horizon, int(MOST_CHANGES / changes_per_unit))

    times = change_times(shifts, horizon)
    sums = crew_sums(shifts, times)
    crew = on_duty(sums, shifts, capacity)
    found: list[Effect | None] = []
    for shift in shifts:
        crew_without = on_duty(sums - _crew_terms(shift, times), shifts, capacity)
        effect = Effect(
            lowers_crew=bool((crew < crew_without).any()),
            raises_crew=bool((crew > crew_without).any()),
            staffs_time_off=bool(((crew > 0) & (crew_without == 0)).any()),
        )
        horizon_needed = full_horizon if shift.every else shift.end
        found.append(effect if any(effect) or horizon >= horizon_needed else None)
    return found


def change_times(shifts: Sequence[Shift], horizon: int) -> np.ndarray:
    """Return 0 and the times at which rows start or end, those that repeat up to a horizon."""
    changes = [np.zeros(1, int)]
    for shift in shifts:
        for time in (shift.start, shift.end):
            every = shift.every
            changes.append(np.arange(time % every, horizon, every) if every else np.array([time]))
    return np.unique(np.concatenate(changes))


def crew_sums(shifts: Sequence[Shift], times: np.ndarray) -> np.ndarray:
    """Return the sums from which `on_duty` finds the crew, with shape (5, times).

    At each time they are the crew of the repeating shifts, the number of breaks, the number of
    one-off shifts, the crew of those, and the number of people who are absent.
    """
    return sum((_crew_terms(shift, times) for shift in shifts), np.zeros((5, len(times)), int))


def on_duty(sums: np.ndarray, shifts: Sequence[Shift], capacity: int) -> np.ndarray:
    """Return the crew on duty at each time, from the five sums of a trade with these rows."""
    always_on_duty = 0 if any(shift.every and shift.crew for shift in shifts) else capacity
    repeating_crew, breaks, one_offs, one_off_crew, absent = sums
    regular = np.where(breaks > 0, 0, always_on_duty + repeating_crew)
    rostered = np.where(one_offs > 0, one_off_crew, regular)
    return np.maximum(rostered - absent, 0)


def _crew_terms(shift: Shift, times: np.ndarray) -> np.ndarray:
    """Return what a row adds at each time to the five sums from which the crew on duty follows."""
    elapsed = times - shift.start  # Since the row last started.
    if shift.every:
        elapsed %= shift.every
    is_covered = (elapsed >= 0) & (elapsed < shift.end - shift.start)
    if shift.since is not None:
        is_covered &= times - elapsed >= shift.since
    if shift.absent:
        terms = (0, 0, 0, 0, shift.absent)
    elif not shift.every:
        terms = (0, 0, 1, shift.crew, 0)
    elif shift.crew == 0:
        terms = (0, 1, 0, 0, 0)
    else:
        terms = (shift.crew, 0, 0, 0, 0)
    return np.outer(terms, is_covered)
