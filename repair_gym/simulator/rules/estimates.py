"""When repairs are expected to end, judging only by what is public: estimates and shifts.

These are quick guesses for the features that agents observe, and no event depends on them. In a
paper shop, a repair's expected end is its real one. Trained networks and stored episodes rely on
these numbers to the last bit, so a new rule leaves them as they are.
"""

import math

from ...jit import inlined
from ...model.facts import NO_REPAIR, RUNNING, WAITING
from ..state.layout import Shop, order_table_only
from ..state.queues import running_in
from ..state.row_types import TradeRow
from ..state.tables import NEVER
from .durations import count_work


@inlined
def expected_end(shop: Shop, row: int) -> int:
    """Return when a started task is expected to end. `update_estimates` must come first."""
    return shop.orders[row].expected_end if shop.has_order_table else shop.tasks[row].end


@inlined
def next_expected_end(shop: Shop, trade_row: TradeRow) -> int:
    """Return the first of a trade's expected ends, or NEVER."""
    return trade_row.next_expected_end if shop.has_order_table else trade_row.next_end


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
    trade_row = shop.trades[trade]
    return math.ceil(min(start + work * trade_row.capacity / trade_row.mean_crew, NEVER - 1))


@order_table_only
def update_estimates(shop: Shop) -> None:
    """Find the expected ends anew in each trade that has changed, or where one has passed."""
    head = shop.head
    for trade, trade_row in enumerate(shop.trades):
        if head.trades_to_estimate >> trade & 1 or trade_row.next_expected_end <= head.time:
            _estimate_ends(shop, trade)
    head.trades_to_estimate = 0


@inlined
def _estimate_ends(shop: Shop, trade: int) -> None:
    trade_row = shop.trades[trade]
    running = running_in(shop, trade)
    trade_row.next_expected_end = NEVER
    if (
        trade_row.parallel
    ):  # A backlog may then have several running orders, and keeps the last end.
        for row in running:
            shop.backlogs[shop.orders[row].aircraft, trade].expected_end = 0
    for row in running:
        order = shop.orders[row]
        backlog = shop.backlogs[order.aircraft, trade]
        start = shop.head.time
        if order.paused:  # It stays so at least until something changes.
            start = min(trade_row.next_expected_end, shop.rosters[trade, 0].until)
        end = work_end(shop, trade, start, count_work(shop, row), order.crew)
        order.expected_end = end
        backlog.expected_end = max(backlog.expected_end, end) if trade_row.parallel else end
        trade_row.next_expected_end = min(trade_row.next_expected_end, end)
        find_busy_time(shop, order.aircraft)


@inlined
def find_busy_time(shop: Shop, aircraft: int) -> None:
    """Find the last expected end of an aircraft's running orders."""
    last_end = 0
    for backlog in shop.backlogs[aircraft]:
        if backlog.running > 0:
            last_end = max(last_end, backlog.expected_end)
    plane = shop.aircraft[aircraft]
    if last_end != plane.busy_until and plane.waiting == 0:
        shop.types[plane.type].has_outlook = False
    plane.busy_until = last_end


@inlined
def time_when_crew_is_free(shop: Shop, trade: int, crew: int) -> int:
    """Return the first time at which this much crew is expected to be free, if nothing starts."""
    time = shop.head.time
    if shop.has_order_table and crew > shop.trades[trade].on_duty:
        # It needs a larger shift, which begins one unit before a single unit of work would end.
        return work_end(shop, trade, time, 1, crew) - 1
    free = shop.trades[trade].free
    while free < crew and time < NEVER:
        # Go on to the next expected end, and free the crew of all that end then.
        next_end = NEVER
        freed = 0
        for row in running_in(shop, trade):
            task = shop.tasks[row]
            end = expected_end(shop, row)
            holds_crew = task.end < NEVER  # A paused repair has no end.
            if time < end <= next_end and holds_crew:
                if end < next_end:
                    freed = 0
                freed += task.crew
                next_end = end
        time = next_end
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
    for trade, trade_row in enumerate(shop.trades):
        repair = shop.repairs[aircraft, trade]
        start = shop.head.time if repair.crew <= trade_row.free else trade_row.next_end
        end = start + repair.duration
        ready = max(ready, end if repair.status == WAITING else 0)
    return ready


@order_table_only
def _ready_in_order(shop: Shop, aircraft: int) -> int:
    """Make a forward pass over an aircraft's trades, in an order that keeps to their precedence."""
    ready = shop.head.time
    trade_ends = shop.scratch
    for index in range(len(shop.trades)):
        trade = shop.trades[index].in_order
        trade_row, repair = shop.trades[trade], shop.repairs[aircraft, trade]
        if repair.status == NO_REPAIR:
            continue
        backlog = shop.backlogs[aircraft, trade]

        # First find when the trade can turn to the aircraft's waiting work, and then add that work.
        end = shop.head.time
        if repair.status == RUNNING and not (trade_row.parallel and backlog.waiting):
            end = backlog.expected_end
        elif trade_row.free < repair.crew <= trade_row.on_duty:
            end = trade_row.next_expected_end
        if backlog.waiting:
            predecessors = trade_row.follows & shop.visits[aircraft].open_trades
            other = 0
            while predecessors >> other:
                if predecessors >> other & 1:
                    end = max(end, int(trade_ends[other]))
                other += 1
            work = backlog.duration
            if trade_row.parallel:  # Its orders share the whole crew, but none is done any faster.
                work = backlog.area // trade_row.capacity
                if repair.status == WAITING:
                    work = max(work, repair.duration)
            end = work_end(shop, trade, max(end, backlog.not_before), work, repair.crew)
            if backlog.running > 0:
                end = max(end, backlog.expected_end)
        trade_ends[trade] = end
        ready = max(ready, end)
    return ready
