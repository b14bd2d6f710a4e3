"""An aircraft's work orders in one trade, and the links between orders.

A backlog's queue holds its waiting orders whose links are met and that have no pin, by `not_before`
and then as in the file. The aircraft's entry in `repairs` shows one order of the backlog. Where a
trade works one order at a time, that is the one that has started, or else the front of the queue.
In a parallel trade it is the first that may start, as far as there is one.
"""

from ...jit import inlined, inner
from ...model.facts import NO_REPAIR, RUNNING, WAITING
from ..state.layout import Shop, order_table_only
from ..state.queues import running_in, set_entry_status, waiting_in
from ..state.tables import NEVER, NOBODY
from .durations import draw_actual
from .estimates import find_busy_time
from .obstacles import BAY, TRADE, goes_before, hold, is_held, joins_queue
from .resources import return_resources, take_resources


@order_table_only
def add_order(shop: Shop, row: int) -> None:
    """Put an order that has arrived in its backlog."""
    order = shop.orders[row]
    backlog = shop.backlogs[order.aircraft, order.trade]
    order.status = WAITING
    backlog.waiting += 1
    backlog.duration += order.duration
    backlog.area += order.duration * order.crew
    backlog.first_waiting = min(backlog.first_waiting, row)
    backlog.least_crew = min(backlog.least_crew, order.crew)
    if joins_queue(shop, row):
        _enqueue(shop, row)
    _note_change(shop, order.aircraft, order.trade)


@order_table_only
def begin_order(shop: Shop, row: int, started: int) -> int:
    """Start an order, which is last in the running list, and return its real working time left."""
    order = shop.orders[row]
    backlog = shop.backlogs[order.aircraft, order.trade]
    backlog.waiting, backlog.running = backlog.waiting - 1, backlog.running + 1
    backlog.duration -= order.duration
    backlog.area -= order.duration * order.crew
    order.status, order.started = RUNNING, started
    order.paused, order.actual = 0, draw_actual(shop.trades[order.trade], order)
    shop.head.unestimated |= 1 << order.trade
    if joins_queue(shop, row):
        _dequeue(shop, row)
    if shop.head.has_packages:
        take_resources(shop, row)
    running = running_in(shop, order.trade)
    place = len(running) - 1
    while place and (shop.orders[running[place - 1]].started, running[place - 1]) > (started, row):
        running[place] = running[place - 1]
        place -= 1
    running[place] = row
    _show_next(shop, order.aircraft, order.trade)
    return order.actual - order.worked


@order_table_only
def close_order(shop: Shop, row: int) -> None:
    """Strike off an order that has ended, and bring up those that waited for it."""
    order = shop.orders[row]
    shop.backlogs[order.aircraft, order.trade].running -= 1
    order.status = NO_REPAIR
    order.duration = order.crew = order.started = order.worked = 0
    order.not_before = order.arrives = 0
    find_busy_time(shop, order.aircraft)
    _note_change(shop, order.aircraft, order.trade)
    if not shop.head.has_packages:
        return
    return_resources(shop, row)
    tie = shop.order_extras[row]
    for link in shop.links[tie.first_link : tie.first_link + tie.links]:
        later = shop.orders[link.after]
        later.unmet -= 1
        if later.status == WAITING and joins_queue(shop, link.after):
            _enqueue(shop, link.after)
            _note_change(shop, later.aircraft, later.trade)


@order_table_only
def note_release(shop: Shop, aircraft: int) -> None:
    """Tell an aircraft's orders that have ended when it left the shop."""
    for order in shop.orders[shop.backlogs[aircraft, 0].first : shop.backlogs[aircraft, -1].last]:
        if order.status == NO_REPAIR and not order.released:
            order.released = shop.head.time


@order_table_only
def review_backlogs(shop: Shop, trade: int) -> None:
    """Find which of a trade's entries are held, its smallest crew to start with, and next parts."""
    pool, time = shop.trades[trade], shop.head.time
    smallest = next_parts = NEVER
    for aircraft in waiting_in(shop, trade):
        backlog, repair = shop.backlogs[aircraft, trade], shop.repairs[aircraft, trade]
        # Without work packages, only a change of its own aircraft can hold an entry anew.
        if repair.is_held or shop.head.has_packages:
            parts = backlog.not_before
            if pool.parallel and backlog.front != NOBODY:
                parts = _show_startable(shop, aircraft, trade)
            repair.is_held = is_held(shop, backlog.order)
            if parts > time and backlog.front != NOBODY:
                next_parts = min(next_parts, parts)
        smallest = min(smallest, NEVER if repair.is_held else repair.crew)
    pool.smallest_crew, pool.next_parts = smallest, next_parts


@inner
def _show_startable(shop: Shop, aircraft: int, trade: int) -> int:
    """Show a parallel backlog's first order that may start, or else that waits only for crew.

    Return when the next parts come for its queue.
    """
    backlog, free = shop.backlogs[aircraft, trade], shop.trades[trade].free
    while backlog.coming != NOBODY and shop.orders[backlog.coming].not_before <= shop.head.time:
        backlog.coming = shop.orders[backlog.coming].behind
    shown, is_found, row = backlog.front, False, backlog.front
    if shop.trades[trade].is_claimed or hold(shop, row) in (TRADE, BAY):  # That holds them all.
        row = backlog.coming
    while row != backlog.coming:
        fits = shop.orders[row].crew <= free
        if (fits or not is_found) and not is_held(shop, row):
            shown, is_found = row, True
            if fits or free < backlog.least_crew:
                break
        row = shop.orders[row].behind
    _show(shop, shown)
    return NEVER if backlog.coming == NOBODY else shop.orders[backlog.coming].not_before


@inner
def _note_change(shop: Shop, aircraft: int, trade: int) -> None:
    """Renew a backlog's entry, and mark the trades whose queues must be gone through again."""
    _show_next(shop, aircraft, trade)
    visit, backlog, bit = shop.visits[aircraft], shop.backlogs[aircraft, trade], 1 << trade
    is_open = backlog.waiting + backlog.running > 0
    visit.open_trades = visit.open_trades | bit if is_open else visit.open_trades & ~bit
    changed = bit | (shop.trades[trade].leads & visit.open_trades)
    shop.head.unsettled |= changed
    for other in range(len(shop.trades)):
        shop.repairs[aircraft, other].is_held |= changed >> other & 1 != 0  # Until it is reviewed.


@inner
def _show_next(shop: Shop, aircraft: int, trade: int) -> None:
    backlog, repair = shop.backlogs[aircraft, trade], shop.repairs[aircraft, trade]
    row = backlog.front
    if backlog.running and (row == NOBODY or not shop.trades[trade].parallel):
        for row in running_in(shop, trade):
            if shop.orders[row].aircraft == aircraft:
                break
    elif backlog.waiting and row == NOBODY:
        while shop.orders[backlog.first_waiting].status != WAITING:
            backlog.first_waiting += 1
        row = backlog.first_waiting
    set_entry_status(shop, aircraft, trade, NO_REPAIR if row == NOBODY else shop.orders[row].status)
    if row == NOBODY:
        repair.duration = repair.crew = backlog.order = backlog.not_before = 0
    else:
        _show(shop, row)


@inlined
def _show(shop: Shop, row: int) -> None:
    order = shop.orders[row]
    backlog = shop.backlogs[order.aircraft, order.trade]
    repair = shop.repairs[order.aircraft, order.trade]
    backlog.order, backlog.not_before = row, order.not_before
    repair.duration, repair.crew = order.duration, order.crew


@inner
def _enqueue(shop: Shop, row: int) -> None:
    order = shop.orders[row]
    backlog = shop.backlogs[order.aircraft, order.trade]
    ahead, behind = backlog.back, NOBODY
    while ahead != NOBODY and goes_before(shop, row, ahead):
        ahead, behind = shop.orders[ahead].ahead, ahead
    _join(shop, order.aircraft, order.trade, ahead, row)
    _join(shop, order.aircraft, order.trade, row, behind)
    is_first = backlog.coming == NOBODY or goes_before(shop, row, backlog.coming)
    if order.not_before > shop.head.time and is_first:
        backlog.coming = row


@inlined
def _dequeue(shop: Shop, row: int) -> None:
    order = shop.orders[row]
    backlog = shop.backlogs[order.aircraft, order.trade]
    _join(shop, order.aircraft, order.trade, order.ahead, order.behind)
    if backlog.coming == row:
        backlog.coming = order.behind


@inlined
def _join(shop: Shop, aircraft: int, trade: int, ahead: int, behind: int) -> None:
    """Make two orders neighbours in a queue. NOBODY stands for its end."""
    backlog = shop.backlogs[aircraft, trade]
    if ahead == NOBODY:
        backlog.front = behind
    else:
        shop.orders[ahead].behind = behind
    if behind == NOBODY:
        backlog.back = ahead
    else:
        shop.orders[behind].ahead = ahead
