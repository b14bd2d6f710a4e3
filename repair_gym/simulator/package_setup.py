"""The part of setting up that only work packages need."""

from ..model.facts import NO_REPAIR, PLANNED, WAITING
from .compiler import inlined
from .layout import Shop, wide_only
from .sorting import pack, sort, unpack
from .state import NEVER
from .visits import open_windows


@wide_only
def prepare_packages(shop: Shop) -> None:
    """Count links and free resources, and list the pins and the windows. No order is open yet."""
    head = shop.head
    head.next_pin = NEVER
    if not head.has_packages:
        return
    for place, link in enumerate(shop.links):
        tie = shop.ties[link.before]
        tie.first_link, tie.links = place - tie.links, tie.links + 1
        shop.orders[link.after].unmet += shop.orders[link.before].status != NO_REPAIR
    for stock in shop.equipment:
        stock.free = stock.count
    for trade, pool in enumerate(shop.trades):
        head.bay_trades |= (pool.needs_bay != 0 and head.bays > 0) << trade
    head.free_bays = head.bays
    for aircraft, visit in enumerate(shop.visits):
        head.free_bays -= visit.has_bay
        _find_groups(shop, aircraft)
    for row, order in enumerate(shop.orders):
        for kind in range(len(shop.equipment)):
            shop.ties[row].kinds |= (shop.uses[row, kind] > 0) << kind
        if order.pin >= 0 and order.status in (WAITING, PLANNED):
            shop.pins[head.pins], head.pins = pack(order.pin, row), head.pins + 1
        elif order.due >= 0 and order.status == PLANNED:
            shop.windows[head.windows], head.windows = pack(order.not_before, row), head.windows + 1
    sort(shop.pins[: head.pins])
    sort(shop.windows[: head.windows])
    open_windows(shop)


@inlined
def _find_groups(shop: Shop, aircraft: int) -> None:
    """Tell each of an aircraft's planned orders of those that come in with it."""
    first, last = shop.visits[aircraft].first_plan, shop.visits[aircraft].end_of_plans
    while first < last:
        time, end = unpack(shop.plans[first])[0], first
        while end < last and unpack(shop.plans[end])[0] == time:
            end += 1
        visit = 0
        while visit < NEVER:
            visit = _mark_group(shop, first, end, visit)
        first = end


@inlined
def _mark_group(shop: Shop, first: int, end: int, visit: int) -> int:
    """Mark one visit's orders in a range of `plans`. Return the next visit's number, or NEVER."""
    trades, next_visit = 0, NEVER
    for entry in shop.plans[first:end]:
        order = shop.orders[unpack(entry)[1]]
        if order.visit > visit:
            next_visit = min(next_visit, order.visit)
        elif order.visit == visit and order.due >= 0:
            trades |= 1 << order.trade
    for entry in shop.plans[first:end]:
        row = unpack(entry)[1]
        if shop.orders[row].visit == visit:
            shop.ties[row].first_in_group, shop.ties[row].group_trades = first, trades
    return next_visit
