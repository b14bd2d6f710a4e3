"""Advancing time, from one event to the next.

Within an instant, repairs end, shifts change, waves land, planned repairs arrive, waves take off,
pinned repairs start, the agent is asked, and repairs start. `advance` does the first two, and
`run_checks` the next four. At an instant without a check, `advance` does all that comes before the
agent is asked.
"""

from ...jit import inlined
from ..state.layout import Shop, order_table_only
from .backlogs import review_backlogs
from .pins import start_pins
from .repairs import end_repairs
from .shifts import has_work, staff, update_roster
from .visits import next_window, open_windows, receive_visits


@inlined
def next_event(shop: Shop) -> int:
    """Return the next time at which something may happen, which is the next check at the latest."""
    head, time = shop.head, shop.head.next_check
    for trade, pool in enumerate(shop.trades):
        time = min(time, pool.next_end)
        if shop.has_order_table:
            time = min(time, pool.next_parts)
            time = min(time, shop.rosters[trade, 0].until) if has_work(shop, trade) else time
    if shop.has_order_table:
        time = min(time, head.next_arrival, head.next_pin)
        time = min(time, next_window(shop)) if head.by_orders else time
    return time


@inlined
def advance(shop: Shop, time: int) -> bool:
    """Move to a time, and return whether anything happened that the agent should hear of.

    In the wide layout, the time must not lie after `next_event`. The paper's can skip to its check.
    """
    shop.head.time = time
    is_event = end_repairs(shop)
    if shop.has_order_table:
        is_event |= _pass_working_events(shop) != 0
        shop.head.news += is_event * shop.head.is_working
    if is_event:
        shop.head.turn = 0
    return is_event


@order_table_only
def _pass_working_events(shop: Shop) -> bool:
    head = shop.head
    is_event = head.next_pin <= head.time
    for trade, pool in enumerate(shop.trades):
        if shop.rosters[trade, 0].until <= head.time:
            before = pool.on_duty
            update_roster(shop, trade)
            is_event |= pool.on_duty != before and has_work(shop, trade)
        if pool.next_parts <= head.time:
            head.unsettled |= 1 << trade
            is_event = True
    if head.windows:
        is_event |= open_windows(shop) and head.by_orders
    if head.time < head.next_check:
        is_event |= receive_visits(shop)
    settle(shop)
    return is_event


@order_table_only
def settle(shop: Shop) -> None:
    """Go through the crew and the queue of each trade in which something has changed."""
    head = shop.head
    if head.has_packages:  # What a parallel trade shows depends on its free crew.
        head.unsettled |= head.restaffed
    for trade in range(len(shop.trades)):
        if (head.unsettled | head.restaffed) >> trade & 1:
            staff(shop, trade)
    if head.pins:
        start_pins(shop)
    for trade in range(len(shop.trades)):
        if head.unsettled >> trade & 1:
            review_backlogs(shop, trade)
    head.unestimated |= head.unsettled | head.restaffed
    head.unsettled = head.restaffed = 0
