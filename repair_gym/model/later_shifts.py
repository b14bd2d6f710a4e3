"""Repeating shifts, breaks and absences that begin later, as their `since` says.

The simulator's repeating rows repeat for all time, as an observation describes them. So it gets
such a row without its `since`, and one-off rows that undo each turn that comes too early.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .entities import Shift
from .limits import MAX_SHIFTS
from .mistakes import Mistake
from .roster import MOST_CHANGES, change_times, on_duty, total_share

if TYPE_CHECKING:
    from .scenario import Scenario


def first_turn(start: int, every: int, since: int) -> int:
    """Return the first start of a repeating row that is not before `since`."""
    return since + (start - since) % every


def skips_a_turn(start: int, end: int, every: int, since: int) -> bool:
    """Tell whether `since` leaves out a turn of a repeating row that would last past time 0."""
    return first_turn(start, every, since) - every + (end - start) > 0


def settle_later_starts(scenario: "Scenario", is_format_4: bool) -> None:
    """Leave a `since` on exactly those shifts of a new scenario that begin later.

    In format 4, a start that lies a whole period or more ahead is one too.
    """
    for shift in scenario.shifts:
        if not shift.every:
            continue
        since = shift.start if is_format_4 and starts_late(shift) else shift.since
        if since is not None and not skips_a_turn(shift.start, shift.end, shift.every, since):
            since = None
        vars(shift)["since"] = since


def starts_late(shift: Shift) -> bool:
    """Tell whether a row without a `since` repeats, and starts after its first period."""
    return shift.every is not None and shift.since is None and shift.start >= shift.every


def move_to_first_period(scenario: "Scenario") -> None:
    """Restate the rows that format 4 would read as beginning later, although they do not."""
    for shift in filter(starts_late, scenario.shifts):
        assert shift.every
        early = shift.start - shift.start % shift.every
        vars(shift).update(start=shift.start - early, end=shift.end - early)


def simulated_shifts(scenario: "Scenario") -> Sequence[Shift]:
    """Return rows without any `since` that put the same crews on duty as a scenario's."""
    later = {shift.trade for shift in scenario.shifts if shift.since is not None}
    if not later:
        return scenario.shifts
    rows = [shift for shift in scenario.shifts if shift.trade not in later]
    for trade in scenario.trades:
        if trade.name in later:
            own = [shift for shift in scenario.shifts if shift.trade == trade.name]
            rows += _without_since(own, trade.capacity)
    return rows


def too_far_ahead(scenario: "Scenario") -> list[Mistake]:
    """Return the mistake of shifts that begin so late that undoing them takes too many rows."""
    shifts = scenario.shifts
    later = [index for index, shift in enumerate(shifts) if shift.since is not None]
    if not later:
        return []

    def changes_in(trade: str) -> float:
        own = [shift for shift in shifts if shift.trade == trade]
        return _all_begun(own) * sum(2 / shift.every for shift in own if shift.every)

    most = max(map(changes_in, {shifts[index].trade for index in later}))
    if most <= MOST_CHANGES and len(simulated_shifts(scenario)) <= MAX_SHIFTS:
        return []
    message = (
        f"Begins too far ahead: each turn before then counts towards the limit of {MAX_SHIFTS:,} "
        "shifts. Add the row nearer the time."
    )
    return [Mistake(("shifts", max(later, key=lambda index: shifts[index].since or 0)), message)]


def _all_begun(shifts: Sequence[Shift]) -> int:
    """Return a time from which the rows are worked as if none had a `since`."""
    return max(
        first_turn(shift.start, shift.every, shift.since)
        for shift in shifts
        if shift.every and shift.since is not None
    )


def _without_since(shifts: Sequence[Shift], capacity: int) -> Iterator[Shift]:
    """Yield one trade's rows, with one-off rows that set its crew until all have begun."""
    until = _all_begun(shifts)
    kept = []
    for shift in shifts:
        if shift.every or shift.absent:
            kept.append(shift.model_copy(update={"since": None}))
        elif shift.end > until:  # Its earlier part goes into the new rows, which may not overlap.
            kept.append(shift.model_copy(update={"start": max(shift.start, until)}))
    yield from kept

    times = change_times(shifts, until)
    times = times[times < until]
    wanted = on_duty(total_share(shifts, times), shifts, capacity)
    sums = total_share(kept, times)
    differs = wanted != on_duty(sums, kept, capacity)
    # Absences are taken from a one-off row too, so it makes up for them, even beyond the capacity.
    crews = wanted + sums[-1]
    firsts = np.flatnonzero(np.diff(crews, prepend=-1)).tolist()
    edges = [*times.tolist(), until]
    for first, last in zip(firsts, [*firsts[1:], len(times)], strict=True):
        if differs[first:last].any():
            yield Shift.model_construct(
                trade=shifts[0].trade, start=edges[first], end=edges[last], crew=int(crews[first])
            )
