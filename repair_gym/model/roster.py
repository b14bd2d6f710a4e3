"""What a trade's shifts add up to: the most crew on duty, and the difference that each makes."""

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
    everyone = MAX_CREW * MAX_SHIFTS
    peak = peak_crew(shift._replace(crew=shift.crew or -everyone) for shift in week)
    always = 0 if any(shift.crew > 0 for shift in week) else capacity
    return None if peak is None else max(0, always + peak)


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
        total += _peak_in_one_turn(group, period)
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


def _peak_in_one_turn(shifts: list[Repeating], period: int) -> int:
    times, changes, carried_over = [], [], 0
    for start, end, crew, every in shifts:
        turns = np.arange(0, period, every)
        times += [turns + start % every, turns + end % every]
        changes += [np.full(len(turns), crew), np.full(len(turns), -crew)]
        carried_over += crew if end % every <= start % every else 0
    time, change = np.concatenate(times), np.concatenate(changes)
    # Those who leave go before those who come.
    return carried_over + max(0, int(change[np.lexsort((change, time))].cumsum().max()))


class Effect(NamedTuple):
    """What a row does to the crew on duty at some time."""

    thins: bool
    adds: bool
    fills: bool  # It staffs a time at which nobody would work.


def effects(shifts: Sequence[Shift], capacity: int) -> list[Effect | None]:
    """Return what each of a trade's rows does, or None where that lies too far ahead to tell."""
    periods = [shift.every for shift in shifts if shift.every]
    turn = lcm(*periods)
    regular_from = max(
        (shift.since or 0 if shift.every else shift.end for shift in shifts), default=0
    )
    has_later_rows = any(shift.since is not None for shift in shifts)
    # A row's first turn may come up to a period after its `since`.
    whole = regular_from + (2 * turn if has_later_rows else turn)
    horizon = min(whole, int(MOST_CHANGES / sum(2 / p for p in periods)) if periods else whole)
    times = change_times(shifts, horizon)
    total = total_share(shifts, times)
    duty, found = on_duty(total, shifts, capacity), list[Effect | None]()
    for shift in shifts:
        without = on_duty(total - _share(shift, times), shifts, capacity)
        changed = (duty < without, duty > without, (duty > 0) & (without == 0))
        effect = Effect(*(bool(where.any()) for where in changed))
        is_judged = any(effect) or horizon >= (whole if shift.every else shift.end)
        found.append(effect if is_judged else None)
    return found


def change_times(shifts: Sequence[Shift], horizon: int) -> np.ndarray:
    """Return 0 and the times at which rows start or end, those that repeat up to a horizon."""
    changes = [np.zeros(1, int)]
    for shift in shifts:
        for time in (shift.start, shift.end):
            every = shift.every
            changes.append(np.arange(time % every, horizon, every) if every else np.array([time]))
    return np.unique(np.concatenate(changes))


def total_share(shifts: Sequence[Shift], times: np.ndarray) -> np.ndarray:
    """Return five sums for each time: regular crew, breaks, one-offs, their crew, and absent."""
    return sum((_share(shift, times) for shift in shifts), np.zeros((5, len(times)), int))


def on_duty(sums: np.ndarray, shifts: Sequence[Shift], capacity: int) -> np.ndarray:
    """Return the crew on duty at each time, from the five sums of a trade with these rows."""
    always = 0 if any(shift.every and shift.crew for shift in shifts) else capacity
    regular, breaks, one_offs, replaced, absent = sums
    base = np.where(one_offs, replaced, np.where(breaks, 0, always + regular))
    return np.maximum(base - absent, 0)


def _share(shift: Shift, times: np.ndarray) -> np.ndarray:
    """Return what a row adds at each time to the five sums from which the crew on duty follows."""
    into = (times - shift.start) % shift.every if shift.every else times - shift.start
    is_on = (into >= 0) & (into < shift.end - shift.start)
    if shift.since is not None:
        is_on &= times - into >= shift.since
    if shift.absent:
        terms = (0, 0, 0, 0, shift.absent)
    else:
        terms = (shift.crew, shift.crew == 0, 0, 0, 0) if shift.every else (0, 0, 1, shift.crew, 0)
    return np.outer(terms, is_on)
