"""The simulation clock, which advances from one event to the next.

Events at the same instant happen in this order:

1. Repairs end.
2. Shifts change.
3. Waves land.
4. Planned repairs arrive.
5. Waves take off.
6. Pinned repairs start.
7. The agent is asked, and its repairs start.

At a check, `advance` does steps 1 and 2, and `checks.run_checks` does steps 3 to 6. At any other
instant, `advance` does all that comes before the agent is asked.

In a shop with an order table, an event only marks the trades that it concerns. `settle` then brings
those up to date, and must run before anybody asks what may start.
"""

from ...jit import inlined
from ..state.layout import Shop, order_table_only
from .backlogs import review_backlogs
from .pins import start_pins
from .repairs import end_repairs
from .shifts import assign_crew, has_work, update_roster
from .visits import next_window, open_windows, receive_visits


@inlined
def next_event(shop: Shop) -> int:
    """Return the next time at which something may happen, which is the next check at the latest."""
    head = shop.head
    time = head.next_check
    for trade, trade_row in enumerate(shop.trades):
        time = min(time, trade_row.next_end)
        if shop.has_order_table:
            time = min(time, trade_row.next_parts)
            if has_work(shop, trade):
                time = min(time, shop.rosters[trade, 0].until)
    if shop.has_order_table:
        time = min(time, head.next_arrival, head.next_pin)
        if head.by_orders:
            time = min(time, next_window(shop))
    return time


@inlined
def advance(shop: Shop, time: int) -> bool:
    """Move to a time, and return whether anything happened that the agent should hear of.

    With an order table, the time must not lie after `next_event`. In the compact layout it may be
    any time up to the next check, since the end of a repair there sets nothing else off.
    """
    shop.head.time = time
    is_event = end_repairs(shop)
    if shop.has_order_table:
        if _pass_working_events(shop):
            is_event = True
        if is_event and shop.head.is_working:
            shop.head.news += 1
    if is_event:
        shop.head.turn = 0
    return is_event


@order_table_only
def _pass_working_events(shop: Shop) -> bool:
    """Handle shift changes, parts, windows, arrivals and pins. Return whether any matter."""
    head = shop.head
    is_event = head.next_pin <= head.time
    for trade, trade_row in enumerate(shop.trades):
        if shop.rosters[trade, 0].until <= head.time:
            crew_before = trade_row.on_duty
            update_roster(shop, trade)
            if trade_row.on_duty != crew_before and has_work(shop, trade):
                is_event = True
        if trade_row.next_parts <= head.time:
            head.trades_to_review |= 1 << trade
            is_event = True
    if head.windows:
        has_opened = open_windows(shop)
        if has_opened and head.by_orders:
            is_event = True
    if head.time < head.next_check:  # At a check, the landings come first, so `run_checks` does it.
        is_event |= receive_visits(shop)
    settle(shop)
    return is_event


@order_table_only
def settle(shop: Shop) -> None:
    """Bring the marked trades up to date: assign their crew, start pins, and review queues."""
    head = shop.head
    if head.has_packages:  # What a parallel trade shows depends on its free crew.
        head.trades_to_review |= head.trades_to_restaff
    for trade in range(len(shop.trades)):
        if (head.trades_to_review | head.trades_to_restaff) >> trade & 1:
            assign_crew(shop, trade)
    if head.pins:
        start_pins(shop)
    for trade in range(len(shop.trades)):
        if head.trades_to_review >> trade & 1:
            review_backlogs(shop, trade)
    head.trades_to_estimate |= head.trades_to_review | head.trades_to_restaff
    head.trades_to_review = head.trades_to_restaff = 0
