"""Planned visits: repairs that are known from the start, and arrive later.

One that has a due time may be brought forward while its *window* is open: from its `not_before` on.
"""

from ...jit import inlined, inner
from ...model.facts import FLYING, PLANNED
from ..sorting import sort, unpack
from ..state.layout import Shop, order_table_only
from ..state.tables import NEVER
from .obstacles import come_together
from .repairs import add_repair


@order_table_only
def receive_visits(shop: Shop) -> bool:
    """Let the planned repairs arrive that are due and on the ground. Return whether any did."""
    head, has_arrived = shop.head, False
    if head.next_arrival > head.time:
        return False
    head.next_arrival = NEVER
    for aircraft, plane in enumerate(shop.aircraft):
        visit = shop.visits[aircraft]
        if visit.next_arrival <= head.time and plane.status != FLYING:
            _receive_all(shop, aircraft)
            has_arrived = True
        head.next_arrival = min(head.next_arrival, max(visit.next_arrival, plane.lands_at))
    head.news += has_arrived
    return has_arrived


@inner
def bring_forward(shop: Shop, row: int) -> None:
    """Let a planned order arrive now, with all the others of its visit."""
    aircraft, due = shop.orders[row].aircraft, shop.orders[row].due
    for entry in shop.plans[
        shop.order_extras[row].first_in_group : shop.visits[aircraft].end_of_plans
    ]:
        arrives, other = unpack(entry)
        if arrives != due:
            break
        if come_together(shop.orders[row], shop.orders[other]):
            _receive(shop, other)
    find_next_visit(shop, aircraft)
    shop.head.next_arrival = NEVER
    for other, plane in enumerate(shop.aircraft):
        arrival = max(shop.visits[other].next_arrival, plane.lands_at)
        shop.head.next_arrival = min(shop.head.next_arrival, arrival)


@inner
def find_next_visit(shop: Shop, aircraft: int) -> None:
    """Find when an aircraft's next planned repair arrives, and when the next one is due."""
    visit = shop.visits[aircraft]
    visit.next_arrival = visit.next_due = NEVER
    for entry in shop.plans[visit.first_plan : visit.end_of_plans]:
        order = shop.orders[unpack(entry)[1]]
        if order.status != PLANNED:
            visit.first_plan += visit.next_arrival == NEVER
            continue
        visit.next_arrival = min(visit.next_arrival, order.arrives)
        if order.due >= 0:
            visit.next_due = order.due
        if order.due >= 0 or not shop.head.has_packages:
            break


@inlined
def next_window(shop: Shop) -> int:
    """Return when the next window opens."""
    place = shop.head.next_window
    return unpack(shop.windows[place])[0] if place < shop.head.windows else NEVER


@inner
def open_windows(shop: Shop) -> bool:
    """Offer the planned orders whose window has opened, and return whether any did just now."""
    head, is_new = shop.head, False
    while next_window(shop) <= head.time:
        opens, row = unpack(shop.windows[head.next_window])
        head.next_window += 1
        if shop.orders[row].status == PLANNED:
            shop.order_extras[row].is_offered, is_new = True, opens == head.time
            shop.trades[shop.orders[row].trade].offered += 1
    while head.first_window < head.next_window:
        if shop.order_extras[unpack(shop.windows[head.first_window])[1]].is_offered:
            break
        head.first_window += 1
    return is_new


@inner
def _receive_all(shop: Shop, aircraft: int) -> None:
    """Let an aircraft's repairs arrive whose time has come, in the order of their rows."""
    visit = shop.visits[aircraft]
    first = end = visit.first_plan
    while end < visit.end_of_plans and unpack(shop.plans[end])[0] <= shop.head.time:
        shop.plans[end], end = unpack(shop.plans[end])[1], end + 1
    sort(shop.plans[first:end])
    for row in shop.plans[first:end]:
        if shop.orders[row].status == PLANNED:
            _receive(shop, row)
    visit.first_plan = end
    find_next_visit(shop, aircraft)


@inner
def _receive(shop: Shop, row: int) -> None:
    order, time = shop.orders[row], shop.head.time
    order.arrives, order.not_before = time, time if order.not_before < 0 else order.not_before
    if order.due >= 0 and shop.order_extras[row].is_offered:
        shop.order_extras[row].is_offered = False
        shop.trades[order.trade].offered -= 1
    add_repair(shop, row)
