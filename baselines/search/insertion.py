"""Insertion local search over the order of the jobs.

A solution is a priority list of the jobs. The serial schedule generation scheme turns it into a
schedule, whose value is the sum of the jobs' values at their ends. The search begins with the
better of two lists: the jobs by value for work, and the list of the last decision. It then takes
one job at a time out of the list, and inserts it at its best position.

Moves stay within a window of the list. In a shop with many crews the window slides on, and the jobs
that it leaves behind are *settled*: they are placed for good, and their starts go in the action.

A job is named by the index of its aircraft. `earliness_bonus` is the share of a wave's value that a
job gains by ending a whole gap between waves before the take-off that it makes.
"""

import math

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import Shop, Values
from repair_gym.jit import inlined, inner
from repair_gym.simulator.resource_profiles import FOREVER, Profile, copy_profile
from repair_gym.work.serial_sgs import UNKNOWN_END, place_job

from .bringing_forward import bring_forward
from .state import (
    BEST_ORDER,
    FIXED,
    MOVE_ORDER,
    PREFIX,
    SCRATCH_ORDER,
    SETTLED,
    TRIAL,
    UNRANKED,
    SearchState,
)
from .task_order import improve_forward_backward, order_matters, set_latest_start_keys, sort_job

JobOrder = NDArray[np.int64]

_WINDOW = 20  # The jobs among which one is moved.
_STRIDE = 12  # The jobs by which the window slides on.
_JOBS_PER_CREW = 5  # The search covers so many jobs for each repair that can run at once.
_MIN_GAIN = 1e-9  # A smaller gain may be a rounding error.
_WORK_OFFSET = 0.02  # Keeps value for work finite for a job with hardly any work.
_IN_BAY_PRIORITY = 1e6  # A job in a bay goes first, since others may need that bay.
_UNCERTAINTY_REACH = 1.5  # A job's real end lies within so many times its `end_uncertainty`.


@inner
def search(
    shop: Shop, state: SearchState, passes: int, earliness_bonus: float, action: Values
) -> float:
    """Find a good order of the jobs, fill in its action, and return its value.

    The jobs and their values must be in `state`. The action begins as all ones, and has the shape
    (orders,) with work packages, or else (aircraft, trades).
    """
    has_news = _restore_task_orders(shop, state, state.work.packages)
    if not has_news:
        passes = 0
    count = _choose_first_order(shop, state, earliness_bonus)
    order = state.orders[BEST_ORDER, :count]
    copy_profile(state.profiles[SETTLED], state.profiles[FIXED])
    searched = min(count, max(_WINDOW, _JOBS_PER_CREW * _repairs_at_once(shop)))
    settled = 0
    total = 0.0
    while settled < count:
        if settled < searched:
            _improve_window(state, order[settled : settled + _WINDOW], passes, earliness_bonus)
        stop = settled + _STRIDE if settled + _WINDOW < searched else count
        for position in range(settled, stop):
            aircraft = order[position]
            state.job_notes[aircraft].rank = position + 1
            _improve_task_order(state, state.work.packages, aircraft)
            total += _settle(shop, state, aircraft, earliness_bonus, action)
        settled = stop
    if action.ndim == 1:
        bring_forward(shop, state, action)
    return total


@inlined
def value_of_best_order(shop: Shop, state: SearchState, earliness_bonus: float) -> float:
    """Return the value of the order that `search` found, by the values that `state` holds now."""
    count = 0
    for plane in shop.aircraft:
        if plane.waiting > 0:
            count += 1
    order = state.orders[BEST_ORDER, :count]
    return _evaluate(state, state.profiles[FIXED], order, earliness_bonus)


@inlined
def _repairs_at_once(shop: Shop) -> int:
    """Return how many repairs with a middling crew the busiest trade can run side by side."""
    busiest = shop.trades[shop.trades[0].asked]
    return 2 * busiest.capacity // (busiest.min_crew + busiest.max_crew)


# The objective


@inlined
def _job_value(state: SearchState, aircraft: int, end: int, earliness_bonus: float) -> float:
    """Return the value of a job that is planned to end at this time."""
    job = state.work.jobs[aircraft]
    wave = 0
    while state.take_offs[wave] < end:
        wave += 1
    value = state.values[aircraft, wave]
    take_off = state.take_offs[wave]
    loss_if_later = value - state.values[aircraft, wave + 1]
    if wave > 0:
        missed_take_off = state.take_offs[wave - 1]
        gain_if_sooner = state.values[aircraft, wave - 1] - value
    else:
        missed_take_off = 0
        gain_if_sooner = loss_if_later

    if take_off < FOREVER:
        gap = take_off - missed_take_off + 1
        value += earliness_bonus * gain_if_sooner * (take_off - end) / gap
    if job.end_uncertainty > 0:  # It may miss this wave, or make the one before.
        reach = _UNCERTAINTY_REACH * job.end_uncertainty
        value -= 0.5 * loss_if_later * max(1 - (take_off - end) / reach, 0)
        if wave > 0:
            value += 0.5 * gain_if_sooner * max(1 - (end - missed_take_off) / reach, 0)
    if job.pin_delay:  # A pin weighs more than any flight.
        value -= math.log1p(job.pin_delay)
    return value


@inner
def _place(state: SearchState, profile: Profile, aircraft: int, earliness_bonus: float) -> float:
    """Place a job next on a profile, and return its value."""
    end = place_job(state.work, profile, state.work.jobs[aircraft], True)
    return _job_value(state, aircraft, end, earliness_bonus)


@inlined
def _value_if_next(
    state: SearchState, profile: Profile, aircraft: int, earliness_bonus: float
) -> float:
    """Return what `_place` would, without taking any capacity."""
    end = place_job(state.work, profile, state.work.jobs[aircraft], False)
    return _job_value(state, aircraft, end, earliness_bonus)


@inner
def _evaluate(state: SearchState, start: Profile, order: JobOrder, earliness_bonus: float) -> float:
    """Return the value of an order that is placed on a copy of `start`, and note each job's."""
    trial = state.profiles[TRIAL]
    copy_profile(trial, start)
    total = 0.0
    for aircraft in order:
        value = _place(state, trial, aircraft, earliness_bonus)
        state.job_notes[aircraft].value = value
        total += value
    return total


# The first solution


@inlined
def _choose_first_order(shop: Shop, state: SearchState, earliness_bonus: float) -> int:
    """Leave the better of two orders in the row BEST_ORDER, and return the number of jobs."""
    by_priority = state.orders[BEST_ORDER]
    as_before = state.orders[SCRATCH_ORDER]
    count = _order_by_priority(shop, state, by_priority, earliness_bonus)
    _order_as_before(state, by_priority[:count], as_before)
    fixed = state.profiles[FIXED]
    value_as_before = _evaluate(state, fixed, as_before[:count], earliness_bonus)
    if value_as_before >= _evaluate(state, fixed, by_priority[:count], earliness_bonus):
        for position in range(count):
            by_priority[position] = as_before[position]
    return count


@inlined
def _order_by_priority(
    shop: Shop, state: SearchState, order: JobOrder, earliness_bonus: float
) -> int:
    """Fill in the waiting jobs by falling value for work, and return their number."""
    count = 0
    for aircraft, notes in enumerate(state.job_notes):
        plane = shop.aircraft[aircraft]
        is_same_job = plane.waiting > 0 and plane.arrived == notes.arrived
        if not is_same_job:
            notes.rank = UNRANKED
        notes.arrived = plane.arrived
        if not plane.waiting:
            continue
        job = state.work.jobs[aircraft]
        # A job that must wait for a bay is valued as if the bay were free now.
        end = place_job(state.work, state.profiles[FIXED], job, False) % UNKNOWN_END
        value = _job_value(state, aircraft, end, earliness_bonus)
        notes.priority = value / (plane.work + _WORK_OFFSET)
        if job.has_bay:
            notes.priority += _IN_BAY_PRIORITY
        position = count
        while position > 0 and state.job_notes[order[position - 1]].priority < notes.priority:
            position -= 1
        _insert(order, count, position, aircraft)
        count += 1
    return count


@inlined
def _order_as_before(state: SearchState, by_priority: JobOrder, order: JobOrder) -> None:
    """Fill in the order of the last decision, with each new job at its position by priority."""
    count = 0
    for aircraft in by_priority:
        rank = state.job_notes[aircraft].rank
        if rank != UNRANKED:
            position = count
            while position > 0 and state.job_notes[order[position - 1]].rank > rank:
                position -= 1
            _insert(order, count, position, aircraft)
            count += 1
    for position, aircraft in enumerate(by_priority):
        if state.job_notes[aircraft].rank == UNRANKED:
            _insert(order, count, min(position, count), aircraft)
            count += 1


@inlined
def _insert(order: JobOrder, length: int, position: int, aircraft: int) -> None:
    """Insert a job among the first `length` of an order."""
    for later in range(length, position, -1):
        order[later] = order[later - 1]
    order[position] = aircraft


# The moves


@inlined
def _improve_window(
    state: SearchState, window: JobOrder, passes: int, earliness_bonus: float
) -> None:
    """Move each job in turn to its best position, until a local optimum or the last pass."""
    size = len(window)
    best = _evaluate(state, state.profiles[SETTLED], window, earliness_bonus)
    if size <= 1:
        return
    to_move = state.orders[MOVE_ORDER]
    for position in range(size):
        to_move[position] = window[position]
    at_their_best = 0  # The jobs that have been tried since the order last changed.
    for move in range(passes * size):
        aircraft = to_move[move % size]
        position = 0
        while window[position] != aircraft:
            position += 1
        for later in range(position, size - 1):
            window[later] = window[later + 1]
        is_better, better_position, best = _best_insertion(
            state, window[: size - 1], aircraft, best, earliness_bonus
        )
        if is_better:
            position = better_position
            at_their_best = 0
        _insert(window, size - 1, position, aircraft)
        at_their_best += 1
        if at_their_best == size:
            break


@inlined
def _best_insertion(
    state: SearchState, others: JobOrder, aircraft: int, best: float, earliness_bonus: float
) -> tuple[bool, int, float]:
    """Try a job at each position among the others.

    Return whether a position beats the value `best`, which one, and the new best value. A trial is
    pruned on the assumption that inserting a job never raises the value of the jobs behind it.
    """
    value_of_others = _evaluate(state, state.profiles[SETTLED], others, earliness_bonus)
    job = state.work.jobs[aircraft]
    prefix = state.profiles[PREFIX]
    trial = state.profiles[TRIAL]
    copy_profile(prefix, state.profiles[SETTLED])
    is_better = False
    best_position = 0
    last_sum_of_starts = 0
    for position in range(len(others) + 1):
        bound = value_of_others + _value_if_next(state, prefix, aircraft, earliness_bonus)
        if bound < best + _MIN_GAIN:
            break
        sum_of_starts = 0
        for task in state.work.tasks[job.first : job.last]:
            sum_of_starts += task.start
        # If the job starts as it did at the position before, the whole schedule is the same.
        if position == 0 or sum_of_starts != last_sum_of_starts:
            last_sum_of_starts = sum_of_starts
            copy_profile(trial, prefix)
            _place(state, trial, aircraft, earliness_bonus)
            for other in others[position:]:
                bound += _place(state, trial, other, earliness_bonus) - state.job_notes[other].value
                if bound < best + _MIN_GAIN:
                    break
            else:  # All are placed, so the bound is the order's value.
                is_better = True
                best_position = position
                best = bound
        if position < len(others):
            _place(state, prefix, others[position], earliness_bonus)
    return is_better, best_position, best


@inlined
def _settle(
    shop: Shop, state: SearchState, aircraft: int, earliness_bonus: float, action: Values
) -> float:
    """Place a job for good, put its starts in the action, and return its value.

    The action gives a start as a share of the time until the next check, and 1 means not before.
    """
    now = shop.head.time
    job = state.work.jobs[aircraft]
    notes = state.job_notes[aircraft]
    until_check = max(shop.head.next_check - now, 1)
    value = _place(state, state.profiles[SETTLED], aircraft, earliness_bonus)
    end = 0
    for task in state.work.tasks[job.first : job.last]:
        end = max(end, task.end)
        if task.start_rank or not task.duration:
            continue
        share = task.start / until_check
        if action.ndim == 1:
            if task.start == 0:  # Negative values start now, the lowest first.
                action[task.row] = -1 / notes.rank
            else:
                action[task.row] = min(share, 1)
            state.starts[task.row] = now + task.start
        else:
            action[aircraft, task.trade] = min(action[aircraft, task.trade], share)
    notes.ready = now + end
    return value


# The order of the tasks within a job, which matters only with work packages


@inlined
def _restore_task_orders(shop: Shop, state: SearchState, packages: object) -> bool:
    """Order each job's tasks as in the last plan, or by latest start if it has new ones.

    Return whether the jobs are worth moving. With work packages, decisions are many and costly, so
    that is so only after a check or an arrival.
    """
    if packages is None:
        return True
    work = state.work
    now = shop.head.time
    has_news = False
    for aircraft, notes in enumerate(state.job_notes):
        job = work.jobs[aircraft]
        plane = shop.aircraft[aircraft]
        has_new_tasks = (
            notes.rank == UNRANKED
            or notes.arrived != plane.arrived
            or plane.waiting > notes.waiting
        )
        if job.waiting > 0 and (has_new_tasks or notes.next_check != shop.head.next_check):
            has_news = True
        notes.waiting = plane.waiting
        notes.next_check = shop.head.next_check
        notes.ready = now + job.running_end
        if order_matters(job):
            if has_new_tasks:
                set_latest_start_keys(work, job)
            else:
                for task in work.tasks[job.first : job.last]:
                    task.key = state.starts[task.row] - now if task.duration > 0 else 0
            sort_job(work, job)
    return has_news


@inlined
def _improve_task_order(state: SearchState, packages: object, aircraft: int) -> None:
    """Improve the order of a job's tasks, in the capacity that the settled jobs have left."""
    if packages is None:
        return
    job = state.work.jobs[aircraft]
    if order_matters(job):
        improve_forward_backward(state.work, state.profiles[SETTLED], state.profiles[TRIAL], job)
        sort_job(state.work, job)
