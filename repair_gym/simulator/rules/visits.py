"""Planned visits: repairs that are known from the start, and arrive later.

A planned repair arrives at its time, or on landing if its aircraft is then in the air. One with a
due time may also be *brought forward*, by starting it early, and the rest of its visit then arrives
with it. Its *window* for that opens at its `not_before`, and it is *offered* from then on.
"""

from ...jit import inlined, inner
from ...model.facts import FLYING, PLANNED
from ..sorting import sort, unpack
from ..state.layout import Shop, order_table_only
from ..state.queues import has_due_time
from ..state.tables import NEVER
from .obstacles import in_same_visit
from .repairs import add_repair


@order_table_only
def receive_visits(shop: Shop) -> bool:
    """Let the planned repairs arrive that are due and on the ground. Return whether any did."""
    head = shop.head
    if head.next_arrival > head.time:
        return False
    has_arrived = False
    head.next_arrival = NEVER
    for aircraft, plane in enumerate(shop.aircraft):
        visit = shop.visits[aircraft]
        if visit.next_arrival <= head.time and plane.status != FLYING:
            _receive_all(shop, aircraft)
            has_arrived = True
        head.next_arrival = min(head.next_arrival, max(visit.next_arrival, plane.lands_at))
    if has_arrived:
        head.news += 1
    return has_arrived


@inner
def bring_forward(shop: Shop, row: int) -> None:
    """Let a planned order arrive now, with all the others of its visit."""
    aircraft, due = shop.orders[row].aircraft, shop.orders[row].due
    first, end = shop.order_extras[row].first_in_group, shop.visits[aircraft].end_of_plans
    for entry in shop.plans[first:end]:
        arrives, other = unpack(entry)
        if arrives != due:
            break
        if in_same_visit(shop.orders[row], shop.orders[other]):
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
            if visit.next_arrival == NEVER:  # All before it have arrived too, so skip it for good.
                visit.first_plan += 1
            continue
        visit.next_arrival = min(visit.next_arrival, order.arrives)
        if has_due_time(order):
            visit.next_due = order.due
            break
        if not shop.head.has_packages:  # Then no order has a due time.
            break


@inlined
def next_window(shop: Shop) -> int:
    """Return when the next window opens."""
    index = shop.head.next_window
    return unpack(shop.windows[index])[0] if index < shop.head.windows else NEVER


@inner
def open_windows(shop: Shop) -> bool:
    """Offer the planned orders whose window has opened, and return whether any did just now."""
    head = shop.head
    is_new = False
    while next_window(shop) <= head.time:
        opens, row = unpack(shop.windows[head.next_window])
        head.next_window += 1
        if shop.orders[row].status == PLANNED:
            is_new = opens == head.time
            shop.order_extras[row].is_offered = True
            shop.trades[shop.orders[row].trade].offered += 1
    while head.first_window < head.next_window:
        _, oldest = unpack(shop.windows[head.first_window])
        if shop.order_extras[oldest].is_offered:
            break
        head.first_window += 1
    return is_new


@inner
def _receive_all(shop: Shop, aircraft: int) -> None:
    """Let an aircraft's repairs arrive whose time has come, in the order of their rows."""
    visit = shop.visits[aircraft]
    # The entries that are due are not read again, so they are sorted in place, without their times.
    first = end = visit.first_plan
    while end < visit.end_of_plans:
        arrives, due_row = unpack(shop.plans[end])
        if arrives > shop.head.time:
            break
        shop.plans[end] = due_row
        end += 1
    sort(shop.plans[first:end])
    for row in shop.plans[first:end]:
        if shop.orders[row].status == PLANNED:
            _receive(shop, row)
    visit.first_plan = end
    find_next_visit(shop, aircraft)


@inner
def _receive(shop: Shop, row: int) -> None:
    """Let one planned order arrive now."""
    order = shop.orders[row]
    order.arrives = shop.head.time
    if order.not_before < 0:  # It has no time of its own for parts, so it may start on arrival.
        order.not_before = shop.head.time
    if has_due_time(order) and shop.order_extras[row].is_offered:
        shop.order_extras[row].is_offered = False
        shop.trades[order.trade].offered -= 1
    add_repair(shop, row)
