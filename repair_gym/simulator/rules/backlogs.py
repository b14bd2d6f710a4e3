"""Backlogs, which are an aircraft's work orders in one trade, and the precedence links of orders.

A backlog's *queue* is a doubly linked list of its waiting orders whose predecessors have ended and
that have no pin. It is sorted by `not_before`, and then as in the scenario.

The aircraft's entry in `repairs` *shows* one order of the backlog, so that an agent can pick by
aircraft in either layout. Where a trade works one order at a time, that is the one that has
started, or else the front of the queue. In a parallel trade it is the first of the queue that can
start now, or else the first that waits only for crew, or else the front. An entry is *held* if its
order waits for anything but crew.

Terms
-----
A *trade* is a pool of people who do one kind of work. It works on one order of an aircraft at a
time, unless it is *parallel*. An order's `not_before` is its release date, as when its parts come.
A *pin* is a start time that the user has fixed. *Work packages* are the optional rules for links,
parallel trades, equipment, bays, due times and pins. `repair_gym.simulator` defines the other
terms, and `state.tables` declares the fields.

A shop is stored in one of two *layouts*, and only one of them has a table of orders. In the other,
the compact one, a function that is marked ``@order_table_only`` does nothing (see `state.layout`).
"""

from ...jit import inlined, inner
from ...model.facts import NO_REPAIR, RUNNING, WAITING
from ..state.layout import Shop, order_table_only
from ..state.queues import running_in, set_entry_status, waiting_in
from ..state.tables import NEVER, NOBODY
from .durations import draw_actual
from .estimates import find_busy_time
from .obstacles import BAY, TRADE, goes_before, is_held, joins_queue, obstacle_apart_from_crew
from .resources import return_resources, take_resources


@order_table_only
def add_order(shop: Shop, row: int) -> None:
    """Put an order that has arrived in its backlog."""
    order = shop.orders[row]
    backlog = shop.backlogs[order.aircraft, order.trade]
    order.status = WAITING
    backlog.waiting += 1
    backlog.duration += order.duration
    backlog.area += order.duration * order.crew  # The area is the work that waits.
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
    backlog.waiting -= 1
    backlog.running += 1
    backlog.duration -= order.duration
    backlog.area -= order.duration * order.crew
    order.status = RUNNING
    order.started = started
    order.paused = 0
    order.actual = draw_actual(shop.trades[order.trade], order)
    shop.head.trades_to_estimate |= 1 << order.trade
    if joins_queue(shop, row):
        _dequeue(shop, row)
    if shop.head.has_packages:
        take_resources(shop, row)
    # Keep the running list sorted by start and then by row, which decides who gets crew first.
    running = running_in(shop, order.trade)
    index = len(running) - 1
    while index > 0:
        previous = running[index - 1]
        if (shop.orders[previous].started, previous) <= (started, row):
            break
        running[index] = previous
        index -= 1
    running[index] = row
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
    extras = shop.order_extras[row]
    for link in shop.links[extras.first_link : extras.first_link + extras.links]:
        later = shop.orders[link.after]
        later.unmet -= 1  # This counts its linked predecessors that have not ended.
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
    """Find which of a trade's entries are held, and its `smallest_crew` and `next_parts`."""
    trade_row, time = shop.trades[trade], shop.head.time
    smallest = next_parts = NEVER
    for aircraft in waiting_in(shop, trade):
        backlog, repair = shop.backlogs[aircraft, trade], shop.repairs[aircraft, trade]
        # Without work packages, only a change of its own aircraft can hold an entry anew.
        if repair.is_held or shop.head.has_packages:
            parts = backlog.not_before  # When its next parts come.
            if trade_row.parallel and backlog.front != NOBODY:
                parts = _show_startable(shop, aircraft, trade)
            repair.is_held = is_held(shop, backlog.order)
            if parts > time and backlog.front != NOBODY:
                next_parts = min(next_parts, parts)
        if not repair.is_held:
            smallest = min(smallest, repair.crew)
    trade_row.smallest_crew = smallest
    trade_row.next_parts = next_parts


@inner
def _show_startable(shop: Shop, aircraft: int, trade: int) -> int:
    """Show a parallel backlog's first order that may start, or else that waits only for crew.

    Return when the next parts come for its queue.
    """
    backlog, free = shop.backlogs[aircraft, trade], shop.trades[trade].free
    while (
        backlog.first_awaiting_parts != NOBODY
        and shop.orders[backlog.first_awaiting_parts].not_before <= shop.head.time
    ):
        backlog.first_awaiting_parts = shop.orders[backlog.first_awaiting_parts].behind
    shown = row = backlog.front
    is_found = False
    # A trade is claimed while a pinned order lacks its crew, and no other order may start then.
    # That, an unfinished earlier trade or the lack of a bay holds the whole queue, so skip it.
    if shop.trades[trade].is_claimed or obstacle_apart_from_crew(shop, row) in (
        TRADE,
        BAY,
    ):
        row = backlog.first_awaiting_parts
    while row != backlog.first_awaiting_parts:
        fits = shop.orders[row].crew <= free
        if (fits or not is_found) and not is_held(shop, row):
            shown = row
            is_found = True
            if fits or free < backlog.least_crew:  # In the second case, no later order fits either.
                break
        row = shop.orders[row].behind
    _show(shop, shown)
    return (
        NEVER
        if backlog.first_awaiting_parts == NOBODY
        else shop.orders[backlog.first_awaiting_parts].not_before
    )


@inner
def _note_change(shop: Shop, aircraft: int, trade: int) -> None:
    """Renew a backlog's entry, and mark the trades whose queues must be gone through again."""
    _show_next(shop, aircraft, trade)
    visit, backlog = shop.visits[aircraft], shop.backlogs[aircraft, trade]
    trade_bit = 1 << trade
    if backlog.waiting + backlog.running > 0:
        visit.open_trades |= trade_bit
    else:
        visit.open_trades &= ~trade_bit
    # `leads` is the set of trades that must follow this one, and so may wait for this backlog.
    affected_trades = trade_bit | (shop.trades[trade].leads & visit.open_trades)
    shop.head.trades_to_review |= affected_trades
    for other in range(len(shop.trades)):
        if affected_trades >> other & 1:
            shop.repairs[aircraft, other].is_held = True  # Until `review_backlogs` finds otherwise.


@inner
def _show_next(shop: Shop, aircraft: int, trade: int) -> None:
    """Show a started order or the queue's front. Failing those, show the first order that waits."""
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
    if row == NOBODY:
        set_entry_status(shop, aircraft, trade, NO_REPAIR)
        repair.duration = repair.crew = backlog.order = backlog.not_before = 0
    else:
        set_entry_status(shop, aircraft, trade, shop.orders[row].status)
        _show(shop, row)


@inlined
def _show(shop: Shop, row: int) -> None:
    """Copy an order into its aircraft's entry."""
    order = shop.orders[row]
    backlog = shop.backlogs[order.aircraft, order.trade]
    repair = shop.repairs[order.aircraft, order.trade]
    backlog.order = row
    backlog.not_before = order.not_before
    repair.duration = order.duration
    repair.crew = order.crew


@inner
def _enqueue(shop: Shop, row: int) -> None:
    """Insert an order in its backlog's queue, searching from the back."""
    order = shop.orders[row]
    backlog = shop.backlogs[order.aircraft, order.trade]
    ahead, behind = backlog.back, NOBODY
    while ahead != NOBODY and goes_before(shop, row, ahead):
        behind = ahead
        ahead = shop.orders[ahead].ahead
    _join(shop, order.aircraft, order.trade, ahead, row)
    _join(shop, order.aircraft, order.trade, row, behind)
    is_first = backlog.first_awaiting_parts == NOBODY or goes_before(
        shop, row, backlog.first_awaiting_parts
    )
    if order.not_before > shop.head.time and is_first:
        backlog.first_awaiting_parts = row


@inlined
def _dequeue(shop: Shop, row: int) -> None:
    order = shop.orders[row]
    backlog = shop.backlogs[order.aircraft, order.trade]
    _join(shop, order.aircraft, order.trade, order.ahead, order.behind)
    if backlog.first_awaiting_parts == row:
        backlog.first_awaiting_parts = order.behind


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
