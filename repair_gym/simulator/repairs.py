"""A repair's life: it arrives, starts and ends. The running totals change only here."""

from typing import Any

import numpy as np

from .compiler import inlined
from .state import (
    ARRIVED,
    IN_SHOP,
    NEVER,
    NO_REPAIR,
    READY,
    RUNNING,
    STARTED,
    WAITING,
    Shop,
    running_in,
    waiting_in,
)


@inlined
def add_repair(shop: Shop, aircraft: int, trade: int, duration: int, crew: int) -> None:
    """Put a repair in its trade's queue, and its aircraft in the shop."""
    repair, owner, pool = shop.repairs[trade, aircraft], shop.aircraft[aircraft], shop.trades[trade]
    repair.status, repair.duration, repair.crew = WAITING, duration, crew
    owner.status = IN_SHOP
    owner.waiting += 1
    shop.lists[trade, pool.waiting] = aircraft
    pool.waiting += 1
    pool.queue += repair.duration * repair.crew
    pool.smallest_crew = min(pool.smallest_crew, crew)
    _total_work(shop, aircraft)
    log_event(shop, ARRIVED, owner.arrived, aircraft, trade, duration, crew)


@inlined
def start_repair(shop: Shop, aircraft: int, trade: int, time: int) -> None:
    """Start a waiting repair. The caller has made sure that it fits."""
    repair, owner, pool = shop.repairs[trade, aircraft], shop.aircraft[aircraft], shop.trades[trade]
    repair.status, repair.end = RUNNING, time + repair.duration
    owner.waiting -= 1
    owner.running += 1
    shop.types[owner.type].has_outlook &= owner.waiting > 0
    owner.busy_until = max(owner.busy_until, repair.end)
    pool.free -= repair.crew
    pool.queue -= repair.duration * repair.crew
    pool.next_end = min(pool.next_end, repair.end)
    queue = waiting_in(shop, trade)
    own, smallest = 0, NEVER
    for place, other in enumerate(queue):
        own = place if other == aircraft else own
        smallest = min(smallest, NEVER if other == aircraft else shop.repairs[trade, other].crew)
    queue[own], pool.smallest_crew = queue[-1], smallest
    pool.waiting -= 1
    pool.running += 1
    running_in(shop, trade)[0] = aircraft
    _total_work(shop, aircraft)
    log_event(shop, STARTED, time, aircraft, trade, repair.duration, repair.crew)


@inlined
def end_repairs(shop: Shop) -> None:
    """End the repairs that are due by now. An aircraft is ready when its last one ends."""
    for trade, pool in enumerate(shop.trades):
        if pool.next_end > shop.head.time:
            continue
        pool.next_end = NEVER
        running = running_in(shop, trade)
        for place, aircraft in enumerate(running):
            repair = shop.repairs[trade, aircraft]
            if repair.end > shop.head.time:
                pool.next_end = min(pool.next_end, repair.end)
                continue
            running[place] = running[len(running) - pool.running]  # The list loses its front.
            pool.running -= 1
            repair.status = NO_REPAIR
            pool.free += repair.crew
            owner = shop.aircraft[aircraft]
            owner.running -= 1
            if owner.running + owner.waiting == 0:
                owner.status = READY
                shop.types[owner.type].has_outlook = False


@inlined
def time_of_room(shop: Shop, trade: int, crew: int) -> int:
    """Return the first time at which this much crew is free, if nothing else starts."""
    time, free = shop.head.time, shop.trades[trade].free
    while free < crew:
        after, time, freed = time, NEVER, 0
        for aircraft in running_in(shop, trade):
            repair = shop.repairs[trade, aircraft]
            if after < repair.end <= time:
                freed = repair.crew + (freed if repair.end == time else 0)
                time = repair.end
        free += freed
    return time


@inlined
def weighted_work(pool: Any, repair: Any) -> float:
    """Return a repair's work in waves of its whole trade's time, weighted by the trade's load."""
    return repair.duration * repair.crew * pool.work_scale


@inlined
def _total_work(shop: Shop, aircraft: int) -> None:
    # Summed anew, so that it depends on the state alone and not on rounding along the way.
    work = 0.0
    for trade, pool in enumerate(shop.trades):
        repair = shop.repairs[trade, aircraft]
        work += weighted_work(pool, repair) * (repair.status == WAITING)
    shop.aircraft[aircraft].work = work


@inlined
def log_event(
    shop: Shop, kind: np.int64, time: int, aircraft: int, subject: int, duration: int, crew: int
) -> None:
    """Append to the log, if the shop keeps one."""
    if shop.head.logged < len(shop.log):
        event = shop.log[shop.head.logged]
        event.kind, event.time, event.aircraft, event.subject = kind, time, aircraft, subject
        event.duration, event.crew = duration, crew
        shop.head.logged += 1
