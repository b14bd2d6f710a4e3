"""When repairs are expected to end, by what is public: their estimates and the shifts to come.

In the paper's shop, a repair's expected end is its real one.
"""

import math

from ...jit import inlined
from ...model.facts import NO_REPAIR, RUNNING, WAITING
from ..state.layout import Shop, order_table_only
from ..state.queues import running_in
from ..state.row_types import Trade
from ..state.tables import NEVER
from .durations import count_work


@inlined
def expected_end(shop: Shop, row: int) -> int:
    """Return when a started task is expected to end. `update_estimates` must come first."""
    return shop.orders[row].expected_end if shop.has_order_table else shop.tasks[row].end


@inlined
def next_expected_end(shop: Shop, pool: Trade) -> int:
    """Return the first of a trade's expected ends, or NEVER."""
    return pool.next_expected_end if shop.has_order_table else pool.next_end


@inlined
def work_end(shop: Shop, trade: int, start: int, work: int, crew: int) -> int:
    """Return when work ends that goes on whenever its crew is on duty.

    Beyond the trade's roster, it is taken to go at the trade's mean pace.
    """
    if not shop.has_order_table:
        return start + work
    for span in shop.rosters[trade]:
        if span.until <= start:
            continue
        if span.crew >= crew:
            if start + work <= span.until:
                return start + work
            work -= span.until - start
        start = span.until
    pool = shop.trades[trade]
    return math.ceil(min(start + work * pool.capacity / pool.mean_crew, NEVER - 1))


@order_table_only
def update_estimates(shop: Shop) -> None:
    """Find the expected ends anew in each trade that has changed, or where one has passed."""
    head = shop.head
    for trade, pool in enumerate(shop.trades):
        if head.unestimated >> trade & 1 or pool.next_expected_end <= head.time:
            _estimate_ends(shop, trade)
    head.unestimated = 0


@inlined
def _estimate_ends(shop: Shop, trade: int) -> None:
    pool, running = shop.trades[trade], running_in(shop, trade)
    pool.next_expected_end = NEVER
    for row in running[: len(running) * pool.parallel]:
        shop.backlogs[shop.orders[row].aircraft, trade].expected_end = 0
    for row in running:
        order, start = shop.orders[row], shop.head.time
        backlog = shop.backlogs[order.aircraft, trade]
        if order.paused:  # It stays so at least until something changes.
            start = min(pool.next_expected_end, shop.rosters[trade, 0].until)
        end = order.expected_end = work_end(shop, trade, start, count_work(shop, row), order.crew)
        backlog.expected_end = max(backlog.expected_end * pool.parallel, end)
        pool.next_expected_end = min(pool.next_expected_end, end)
        find_busy_time(shop, order.aircraft)


@inlined
def find_busy_time(shop: Shop, aircraft: int) -> None:
    """Find the last expected end of an aircraft's running orders."""
    plane, last = shop.aircraft[aircraft], 0
    for backlog in shop.backlogs[aircraft]:
        last = max(last, backlog.expected_end * (backlog.running > 0))
    shop.types[plane.type].has_outlook &= (last == plane.busy_until) | (plane.waiting > 0)
    plane.busy_until = last


@inlined
def time_of_room(shop: Shop, trade: int, crew: int) -> int:
    """Return the first time at which this much crew is expected to be free, if nothing starts."""
    time, free = shop.head.time, shop.trades[trade].free
    if shop.has_order_table and crew > shop.trades[trade].on_duty:
        return work_end(shop, trade, time, 1, crew) - 1
    while free < crew and time < NEVER:
        after, time, freed = time, NEVER, 0
        for row in running_in(shop, trade):
            repair, end = shop.tasks[row], expected_end(shop, row)
            if after < end <= time and repair.end < NEVER:
                freed = repair.crew + (freed if end == time else 0)
                time = end
        free += freed
    return time


@inlined
def expected_ready(shop: Shop, aircraft: int) -> int:
    """Return when an aircraft could be ready, if each of its repairs is its trade's next pick.

    It is a quick guess for the features, which leaves out links, equipment, bays and pins.
    """
    if shop.has_order_table:
        return _ready_in_order(shop, aircraft)
    ready = shop.aircraft[aircraft].busy_until
    for trade, pool in enumerate(shop.trades):
        repair = shop.repairs[aircraft, trade]
        start = shop.head.time if repair.crew <= pool.free else pool.next_end
        ready = max(ready, (start + repair.duration) * (repair.status == WAITING))
    return ready


@order_table_only
def _ready_in_order(shop: Shop, aircraft: int) -> int:
    ready, ends = shop.head.time, shop.scratch
    for place in range(len(shop.trades)):
        trade = shop.trades[place].in_order
        pool, repair = shop.trades[trade], shop.repairs[aircraft, trade]
        if repair.status == NO_REPAIR:
            continue
        backlog, end = shop.backlogs[aircraft, trade], shop.head.time
        if repair.status == RUNNING and not (pool.parallel and backlog.waiting):
            end = backlog.expected_end
        elif pool.free < repair.crew <= pool.on_duty:
            end = pool.next_expected_end
        if backlog.waiting:
            earlier, other = pool.follows & shop.visits[aircraft].open_trades, 0
            while earlier >> other:
                end = max(end, int(ends[other])) if earlier >> other & 1 else end
                other += 1
            work = backlog.duration
            if pool.parallel:
                work = repair.duration * (repair.status == WAITING)
                work = max(work, backlog.area // pool.capacity)
            end = work_end(shop, trade, max(end, backlog.not_before), work, repair.crew)
            end = max(end, backlog.expected_end * (backlog.running > 0))
        ends[trade], ready = end, max(ready, end)
    return ready
