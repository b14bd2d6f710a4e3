"""Improving the order of the jobs, by moving one job at a time to its best place."""

import math

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import Shop, Values
from repair_gym.jit import inlined, inner
from repair_gym.simulator.resource_profiles import FOREVER, Profile, copy_profile
from repair_gym.work.serial_sgs import UNKNOWN, place_job

from .sequences import by_latest_starts, has_choices, justify, sort_job
from .state import SearchState
from .windows import bring_forward

Order = NDArray[np.int64]

_WINDOW, _STRIDE = 20, 12  # Moves stay within a window, which slides on in a shop with many crews.
_JOBS_FOR_A_CREW = 5
_LEAST_GAIN = 1e-9


@inner
def search(shop: Shop, state: SearchState, passes: int, haste: float, action: Values) -> float:
    """Find a good order, fill in its action, and return its value.

    `haste` is the share of a wave's value that a job gains by ending a whole gap before the next.
    """
    rounds = passes * _recall(shop, state, state.work.packages)
    order = state.orders[0, : _first_order(shop, state, haste)]
    settled, done = state.profiles[1], 0
    copy_profile(settled, state.profiles[0])
    reach = min(len(order), max(_WINDOW, _JOBS_FOR_A_CREW * _most_at_once(shop)))
    total = 0.0
    while done < len(order):
        if done < reach:
            _improve(state, order[done : done + _WINDOW], rounds, haste)
        stop = done + _STRIDE if done + _WINDOW < reach else len(order)
        for place in range(done, stop):
            state.jobs[order[place]].place = place + 1
            _refine(state, state.work.packages, order[place])
            total += _settle(shop, state, order[place], haste, action)
        done = stop
    if action.ndim == 1:
        bring_forward(shop, state, action)
    return total


@inlined
def _recall(shop: Shop, state: SearchState, packages: object) -> bool:
    """Order each job's tasks as last time, if it has no new ones. Return whether to move jobs.

    With packages, decisions are many and dear, so jobs move only after a check or an arrival.
    """
    if packages is None:
        return True
    work, is_news = state.work, False
    for aircraft, notes in enumerate(state.jobs):
        job, plane = work.jobs[aircraft], shop.aircraft[aircraft]
        is_new = not notes.place or notes.arrived != plane.arrived or plane.waiting > notes.waiting
        is_news |= job.waiting > 0 and (is_new or notes.checked != shop.head.next_check)
        notes.waiting, notes.checked = plane.waiting, shop.head.next_check
        notes.ready = shop.head.time + job.busy
        if has_choices(job):
            for task in work.tasks[job.first : job.last]:
                task.key = (state.starts[task.row] - shop.head.time) * (task.duration > 0)
            if is_new:
                by_latest_starts(work, job)
            sort_job(work, job)
    return is_news


@inlined
def _refine(state: SearchState, packages: object, aircraft: int) -> None:
    """Improve the order of a job's tasks, in the room that the jobs before it have left."""
    if packages is not None and has_choices(state.work.jobs[aircraft]):
        justify(state.work, state.profiles[1], state.profiles[3], state.work.jobs[aircraft])
        sort_job(state.work, state.work.jobs[aircraft])


@inlined
def value_of_order(shop: Shop, state: SearchState, haste: float) -> float:
    """Return the value of the order that `search` found, by the board's present values."""
    count = 0
    for plane in shop.aircraft:
        count += plane.waiting > 0
    return _total(state, state.profiles[0], state.orders[0, :count], haste)


@inlined
def _most_at_once(shop: Shop) -> int:
    pool = shop.trades[shop.trades[0].asked]
    return 2 * pool.capacity // (pool.min_crew + pool.max_crew)


@inlined
def worth(state: SearchState, aircraft: int, ready: int, haste: float) -> float:
    """Return the value of a job that is planned to end at this time."""
    wave = 0
    while state.take_offs[wave] < ready:
        wave += 1
    value, end_uncertainty = state.values[aircraft, wave], state.work.jobs[aircraft].end_uncertainty
    before, after = state.take_offs[wave - 1] if wave else 0, state.take_offs[wave]
    loss = value - state.values[aircraft, wave + 1]
    gain = state.values[aircraft, wave - 1] - value if wave else loss
    if after < FOREVER:
        value += haste * gain * (after - ready) / (after - before + 1)
    if end_uncertainty > 0:  # It may miss this wave, or make the one before.
        value -= 0.5 * loss * max(1 - (after - ready) / (1.5 * end_uncertainty), 0)
        value += 0.5 * gain * max(1 - (ready - before) / (1.5 * end_uncertainty), 0) * (wave > 0)
    late = state.work.jobs[aircraft].late  # A pin weighs more than any flight.
    return value - math.log1p(late) if late else value


@inner
def _place(state: SearchState, profile: Profile, aircraft: int, haste: float) -> float:
    ready = place_job(state.work, profile, state.work.jobs[aircraft], True)
    return worth(state, aircraft, ready, haste)


@inlined
def _try(state: SearchState, profile: Profile, aircraft: int, haste: float) -> float:
    """Return what a job would be worth if it were placed next."""
    ready = place_job(state.work, profile, state.work.jobs[aircraft], False)
    return worth(state, aircraft, ready, haste)


@inner
def _total(state: SearchState, start: Profile, order: Order, haste: float) -> float:
    trial, total = state.profiles[3], 0.0
    copy_profile(trial, start)
    for aircraft in order:
        state.jobs[aircraft].without = _place(state, trial, aircraft, haste)
        total += state.jobs[aircraft].without
    return total


@inlined
def _first_order(shop: Shop, state: SearchState, haste: float) -> int:
    """Take the better of two orders, by value for work or as last time, and count the jobs."""
    fresh, kept, count, old = state.orders[0], state.orders[1], 0, 0
    for aircraft, job in enumerate(state.jobs):
        plane = shop.aircraft[aircraft]
        job.place *= plane.waiting > 0 and plane.arrived == job.arrived
        job.arrived = plane.arrived
        if plane.waiting:
            ready = place_job(state.work, state.profiles[0], state.work.jobs[aircraft], False)
            job.ratio = worth(state, aircraft, ready % UNKNOWN, haste) / (plane.work + 0.02)
            job.ratio += 1e6 * state.work.jobs[aircraft].has_bay  # Others may need that bay.
            place, count = count, count + 1
            while place and state.jobs[fresh[place - 1]].ratio < job.ratio:
                fresh[place], place = fresh[place - 1], place - 1
            fresh[place] = aircraft
    for aircraft in fresh[:count]:
        if state.jobs[aircraft].place:
            place, old = old, old + 1
            while place and state.jobs[kept[place - 1]].place > state.jobs[aircraft].place:
                kept[place], place = kept[place - 1], place - 1
            kept[place] = aircraft
    for rank in range(count):
        if not state.jobs[fresh[rank]].place:
            _insert(kept, old, min(rank, old), fresh[rank])
            old += 1
    start = state.profiles[0]
    value = _total(state, start, kept[:count], haste)
    if value >= _total(state, start, fresh[:count], haste):
        for place in range(count):
            fresh[place] = kept[place]
    return count


@inlined
def _insert(order: Order, length: int, place: int, aircraft: int) -> None:
    for later in range(length, place, -1):
        order[later] = order[later - 1]
    order[place] = aircraft


@inlined
def _improve(state: SearchState, window: Order, passes: int, haste: float) -> None:
    """Try to move each job in turn, until none has moved for a whole round."""
    size, turns, in_vain = len(window), state.orders[2], 0
    best = _total(state, state.profiles[1], window, haste)
    for place in range(size):
        turns[place] = window[place]
    for turn in range(passes * size if size > 1 else 0):
        aircraft, place = turns[turn % size], 0
        while window[place] != aircraft:
            place += 1
        for later in range(place, size - 1):
            window[later] = window[later + 1]
        better, best = _best_place(state, window[: size - 1], aircraft, best, haste)
        _insert(window, size - 1, place if better < 0 else better, aircraft)
        in_vain = in_vain + 1 if better < 0 else 1
        if in_vain == size:
            break


@inlined
def _best_place(
    state: SearchState, others: Order, aircraft: int, best: float, haste: float
) -> tuple[int, float]:
    """Return where among the others a job beats the best value, or −1, and the new best.

    A trial is given up once it could win only if the job were of help to those behind it.
    """
    without = _total(state, state.profiles[1], others, haste)
    before, trial, job = state.profiles[2], state.profiles[3], state.work.jobs[aircraft]
    copy_profile(before, state.profiles[1])
    choice, last_starts = -1, -1
    for place in range(len(others) + 1):
        bound = without + _try(state, before, aircraft, haste)
        if bound < best + _LEAST_GAIN:
            break
        starts = 0
        for task in state.work.tasks[job.first : job.last]:
            starts += task.start
        if starts != last_starts:  # Otherwise the schedule is that of the place before.
            last_starts = starts
            copy_profile(trial, before)
            _place(state, trial, aircraft, haste)
            for other in others[place:]:
                bound += _place(state, trial, other, haste) - state.jobs[other].without
                if bound < best + _LEAST_GAIN:
                    break
            else:
                choice, best = place, bound
        if place < len(others):
            _place(state, before, others[place], haste)
    return choice, best


@inlined
def _settle(shop: Shop, state: SearchState, aircraft: int, haste: float, action: Values) -> float:
    """Place a job for good, and put its starts before the next check in the action."""
    job, gap = state.work.jobs[aircraft], max(shop.head.next_check - shop.head.time, 1)
    value, ready = _place(state, state.profiles[1], aircraft, haste), 0
    for task in state.work.tasks[job.first : job.last]:
        ready = max(ready, task.end)
        if task.start_rank or not task.duration:
            continue
        if action.ndim == 1:  # Among those that start now, the order of the jobs holds.
            rank = -1 / state.jobs[aircraft].place
            action[task.row] = min(task.start / gap, 1) if task.start else rank
            state.starts[task.row] = shop.head.time + task.start
        else:
            action[aircraft, task.trade] = min(action[aircraft, task.trade], task.start / gap)
    state.jobs[aircraft].ready = shop.head.time + ready
    return value
