"""A survey of one trade's queue, for the features that show what a choice would block."""

from typing import NamedTuple

from ..simulator.compiler import inlined
from ..simulator.state import NEVER, Shop, running_in, waiting_in

_BANDS = 10  # Crews are compared in tenths of the capacity, which keeps the survey linear.


class Queue(NamedTuple):
    """The best repair is the waiting one with the highest priority, whether or not it fits."""

    free: int
    legal: int
    best_priority: float
    best_crew: int
    best_start: int  # When it fits, if nothing else starts.
    best_spare: int  # The crew that is left beside it then.


@inlined
def survey_queue(shop: Shop, trade: int) -> Queue:
    """Set each queued aircraft's priority, and find the best. It needs the types' outlook."""
    pool = shop.trades[trade]
    free = min(pool.free, pool.capacity)
    least_work = 0.25 * shop.trades[shop.trades[0].asked].job_work
    fitting = shop.scratch  # fitting[b]: the legal repairs' priorities, summed up to band b.
    fitting[: _BANDS + 1] = 0.0
    legal = best_crew = 0
    best = 0.0
    for aircraft in waiting_in(shop, trade):
        plane, crew = shop.aircraft[aircraft], shop.repairs[trade, aircraft].crew
        gain = plane.life * (1 - shop.types[plane.type].supply) + 1e-6
        plane.priority = gain / (plane.work + least_work + 1e-6)
        is_best = (plane.priority > best) | ((plane.priority == best) & (crew < best_crew))
        best, best_crew = max(best, plane.priority), crew if is_best else best_crew
        legal += crew <= free
        fitting[_band(crew, pool.capacity)] += plane.priority * (crew <= free)
    for band in range(_BANDS):
        fitting[band + 1] += fitting[band]

    start, free_then = shop.head.time, free
    while free_then < best_crew:
        start, freed = _next_release(shop, trade, start)
        free_then += freed
    return Queue(free, legal, best, best_crew, start, free_then - best_crew)


@inlined
def share_still_fitting(shop: Shop, aircraft: int, trade: int, queue: Queue) -> float:
    """Return the share of the other legal repairs, by priority, that fit beside this one."""
    if queue.legal == 1:
        return 1.0
    capacity, crew = shop.trades[trade].capacity, shop.repairs[trade, aircraft].crew
    own, fitting = shop.aircraft[aircraft].priority, shop.scratch
    room = int((queue.free - crew) * _BANDS / capacity)
    beside = fitting[room] - own * (_band(crew, capacity) <= room)
    return min(max(beside, 0.0) / max(fitting[_BANDS] - own, 1e-12), 1.0)


@inlined
def _band(crew: int, capacity: int) -> int:
    return int((crew * _BANDS + capacity - 1) / capacity)


@inlined
def _next_release(shop: Shop, trade: int, after: int) -> tuple[int, int]:
    """Return the next time at which repairs end, and the crew that they free."""
    time, freed = NEVER, 0
    for aircraft in running_in(shop, trade):
        repair = shop.repairs[trade, aircraft]
        if after < repair.end <= time:
            freed = repair.crew + (freed if repair.end == time else 0)
            time = repair.end
    return int(time), freed
