"""Left shifts of work into a plan's gaps that delay nothing else, and clearing the way for pins."""

from dataclasses import replace

import numpy as np

from ...arrays import Integers
from .priority_list import Mask, PriorityList, reach
from .resources import needs_of

_EFFORT = 500_000  # Rows, over all the timetables that are tried.
_OVERHEAD = 500  # What a timetable costs besides its rows.


def use_idle_crew(work: PriorityList) -> PriorityList:
    """Start the work on which no flight depends as early as it can.

    An agent gains nothing from a repair that ends after the last take-off, so it may leave a crew
    idle while that repair waits. A real shop goes on after its last known wave.
    """
    scenario = work.scenario
    last_wanted = {name: wave.start for wave in scenario.waves for name in wave.needs}
    types = {plane.name: plane.type for plane in scenario.aircraft}
    is_spare = np.zeros(len(scenario.repairs), bool)
    for absence in work.absences:
        is_spare[absence.repairs] = absence.ready > last_wanted.get(types[absence.aircraft], -1)
    return fill_gaps(work, is_spare, work.arrived) or work


def fill_gaps(work: PriorityList, is_free: Mask, earliest: Integers) -> PriorityList | None:
    """Move the free repairs up, as far as `earliest`. Return None if others would end later."""
    before, is_free = work.table, is_free & ~work.have("pin")
    release = np.where(is_free, np.minimum(earliest, before.starts), before.starts)
    for _ in range(max(_EFFORT // (len(work.observation["order_mask"]) + _OVERHEAD), 10)):
        eager = replace(work, priority=before.starts, release=release.copy())
        delayed = np.flatnonzero(~is_free & (eager.table.ends > before.ends))
        if not len(delayed):
            return eager
        victim = delayed[before.starts[delayed].argmin()]
        culprit = _culprit(work, eager, victim)
        if culprit is None:
            break
        # It first yields to the victim's start. If that is not enough, it waits for the end.
        is_ahead = eager.table.starts[culprit] < before.starts[victim]
        until = (before.starts if is_ahead else before.ends)[victim]
        release[culprit] = min(until, before.starts[culprit])
    return None


def _culprit(work: PriorityList, eager: PriorityList, victim: int) -> int | None:
    """Return the repair, of those that were moved up, that is likeliest to be in the way."""
    before, table, repairs = work.table, eager.table, work.scenario.repairs
    is_moved = (table.starts < before.starts) & ~work.have("pin")
    moved = np.flatnonzero(is_moved & (table.starts < before.ends[victim]))
    needs = needs_of(work.scenario, repairs[victim])

    def suspicion(index: int) -> tuple[bool | int, ...]:
        is_rival = not needs.isdisjoint(needs_of(work.scenario, repairs[index]))
        is_running = table.ends[index] > before.starts[victim]
        return is_rival, is_running, table.starts[index], before.starts[index]

    return max(moved.tolist(), key=suspicion, default=None)


def clear_way_for_pins(work: PriorityList) -> PriorityList:
    """Delay the work that would be in a pin's way, and hasten what the pin must follow."""
    starts, last = work.table.starts, work.end
    if not work.pin_delay or 3 * last > reach(work.scenario):
        return work
    best, is_needed, shop = work, _needed(work), work.observation
    # An aircraft that holds a bay now frees it once its present work is done.
    frees_bay = (shop["has_bay"][shop["order_aircraft"][work.rows]] > 0) & (work.arrivals == 0)
    for is_first, release in (is_needed, starts), (is_needed, 0), (is_needed | frees_bay, 0):
        priority = starts + last * ~is_first
        trial = replace(work, priority=priority, release=np.where(is_first, release, last))
        if trial.pin_delay < best.pin_delay:
            best = trial
    if best is work:
        return work
    return fill_gaps(best, best.table.starts >= last, starts) or best


def _needed(work: PriorityList) -> Mask:
    """Mark the pinned repairs, those under way, and all that a pinned one must follow."""
    shop, repairs, is_needed = work.observation, work.scenario.repairs, work.have("pin")
    aircraft, trades = shop["order_aircraft"][work.rows], shop["order_trade"][work.rows]
    open_indices = is_needed.nonzero()[0].tolist()
    while open_indices:
        later = open_indices.pop()
        is_there = work.arrived <= work.table.starts[later]
        is_before = is_there & (shop["after"][trades[later], trades] > 0)
        for index in np.flatnonzero((aircraft == aircraft[later]) & ~is_needed).tolist():
            if is_before[index] or repairs[index].id in repairs[later].after:
                is_needed[index] = True
                open_indices.append(index)
    return is_needed | [repair.is_under_way for repair in repairs]
