"""Repeating shifts, breaks and absences that begin later, as their `since` says.

The simulator's repeating rows repeat for all time, as an observation describes them. So it gets
such a row without its `since`, and one-off rows that undo each occurrence that comes too early.
"""

from collections.abc import Iterator, Sequence
from math import lcm

import numpy as np

from .entities import Shift, Trade
from .errors import Mistake
from .limits import MAX_SHIFTS, MAX_TIME
from .roster import MOST_CHANGES, change_times, crew_sums, on_duty


def first_occurrence(start: int, every: int, since: int) -> int:
    """Return the first start of a repeating row that is not before `since`."""
    return since + (start - since) % every


def skips_an_occurrence(start: int, end: int, every: int, since: int) -> bool:
    """Tell whether `since` leaves out an occurrence of a row that would last past time 0."""
    last_skipped_start = first_occurrence(start, every, since) - every
    return last_skipped_start + (end - start) > 0


def settle_later_starts(shifts: Sequence[Shift], is_format_4: bool) -> None:
    """Leave a `since` on exactly those shifts of a new scenario that begin later.

    In format 4, a start that lies a whole period or more ahead is one too.
    """
    for shift in shifts:
        if not shift.every:
            continue
        since = shift.start if is_format_4 and starts_late(shift) else shift.since
        if since is not None and not skips_an_occurrence(
            shift.start, shift.end, shift.every, since
        ):
            since = None
        vars(shift)["since"] = since


def starts_late(shift: Shift) -> bool:
    """Tell whether a row without a `since` repeats, and starts after its first period."""
    return shift.every is not None and shift.since is None and shift.start >= shift.every


def move_to_first_period(shifts: Sequence[Shift]) -> None:
    """Restate the rows that format 4 would read as beginning later, although they do not."""
    for shift in filter(starts_late, shifts):
        assert shift.every
        early = shift.start - shift.start % shift.every
        vars(shift).update(start=shift.start - early, end=shift.end - early)


def simulated_shifts(shifts: Sequence[Shift], trades: Sequence[Trade]) -> Sequence[Shift]:
    """Return rows without any `since` that put the same crews on duty as a scenario's."""
    later = {shift.trade for shift in shifts if shift.since is not None}
    if not later:
        return shifts
    rows = [shift for shift in shifts if shift.trade not in later]
    for trade in trades:
        if trade.name in later:
            own = [shift for shift in shifts if shift.trade == trade.name]
            rows += _without_since(own, trade.capacity)
    return rows


def too_far_ahead(shifts: Sequence[Shift], trades: Sequence[Trade]) -> list[Mistake]:
    """Return the mistake of shifts that begin so late that undoing them takes too many rows."""
    later = {index: shift.since for index, shift in enumerate(shifts) if shift.since is not None}
    if not later:
        return []

    def is_near(trade: str) -> bool:
        own = [shift for shift in shifts if shift.trade == trade]
        horizon = _restated_until(own)
        if _has_later_absence(own):
            horizon = max(horizon, _period(own))
        changes_in_unit = sum(2 / shift.every for shift in own if shift.every)
        return horizon <= MAX_TIME and horizon * changes_in_unit <= MOST_CHANGES

    names = {shifts[index].trade for index in later}
    if all(map(is_near, names)) and len(simulated_shifts(shifts, trades)) <= MAX_SHIFTS:
        return []
    message = (
        f"Begins too far ahead: each turn before then counts towards the limit of {MAX_SHIFTS:,} "
        "shifts. Add the row nearer the time, and use periods that divide one another."
    )
    latest = max(later, key=lambda index: later[index])
    return [Mistake(("shifts", latest), message)]


def _without_since(shifts: Sequence[Shift], capacity: int) -> list[Shift]:
    """Return one trade's rows, with one-off rows that set its crew until all have begun."""
    until = _restated_until(shifts)
    kept = [shift.model_copy(update={"since": None}) for shift in shifts if shift.every]
    if _has_later_absence(shifts):
        # No one-off row can undo an absence, which takes people from that row too.
        kept = _as_plain_shifts(kept, capacity)
    for shift in shifts:
        if not shift.every and shift.absent:
            kept.append(shift)
        elif not shift.every and shift.end > until:  # The new rows take over its earlier part.
            kept.append(shift.model_copy(update={"start": max(shift.start, until)}))

    times = change_times(shifts, until)
    times = times[times < until]
    wanted = on_duty(crew_sums(shifts, times), shifts, capacity)
    sums = crew_sums(kept, times)
    differs = wanted != on_duty(sums, kept, capacity)
    absent = sums[-1]  # The absences that are kept will take these from the new rows too.
    crews = np.where(wanted > 0, wanted + absent, 0)
    return kept + [
        Shift.model_construct(trade=shifts[0].trade, start=start, end=end, crew=crew)
        for start, end, crew in _runs(times, crews, until)
        if differs[np.searchsorted(times, start) : np.searchsorted(times, end)].any()
    ]


def _as_plain_shifts(repeating: Sequence[Shift], capacity: int) -> list[Shift]:
    """Return a trade's repeating rows as one for each span of their common period."""
    period = _period(repeating)
    times = change_times(repeating, period)
    runs = list(_runs(times, on_duty(crew_sums(repeating, times), repeating, capacity), period))
    staffed = [(start, end, crew) for start, end, crew in runs if crew]
    if not staffed:  # If nobody ever works, that is one long break.
        staffed = runs
    trade = repeating[0].trade
    return [
        Shift.model_construct(trade=trade, start=start, end=end, crew=crew, every=period)
        for start, end, crew in staffed
    ]


def _runs(times: np.ndarray, crews: np.ndarray, until: int) -> Iterator[tuple[int, int, int]]:
    """Return the (from, to, crew) in which a crew stays the same, given the crew at each time."""
    is_new = np.diff(crews, prepend=crews[0] + 1) != 0
    starts = times[is_new].tolist()
    return zip(starts, [*starts[1:], until], crews[is_new].tolist(), strict=True)


def _restated_until(shifts: Sequence[Shift]) -> int:
    """Return the time up to which a trade's crew is set by new one-off rows."""
    times = [
        first_occurrence(shift.start, shift.every, shift.since)
        for shift in shifts
        if shift.every and shift.since is not None
    ]
    if _has_later_absence(shifts):  # Its one-off shifts must go on losing those who are absent.
        times += [shift.end for shift in shifts if not (shift.every or shift.absent)]
    return max(times)


def _has_later_absence(shifts: Sequence[Shift]) -> bool:
    return any(shift.absent and shift.since is not None for shift in shifts)


def _period(shifts: Sequence[Shift]) -> int:
    return lcm(*(shift.every for shift in shifts if shift.every))
