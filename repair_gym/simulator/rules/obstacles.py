"""Why an order cannot start, in a shop with an order table.

Every driver, action mask and explanation of a wait asks here, so a rule that can hold up an order
belongs here. The answer is built in three layers, each of which adds to the one before:

1. `own_obstacle`: what lies with the order and its own aircraft, such as parts and precedence.
2. `obstacle_apart_from_crew`: also bays and equipment, for which aircraft compete.
3. `obstacle`: also crew, and the claims of pinned orders.

The compact layout does not come here. Its repairs can wait only for crew, which `repairs.may_start`
tests directly. With an order table, that function reads the answer of `is_held` that
`backlogs.review_backlogs` has stored.
"""

from ...jit import inlined, inner
from ...model.facts import FLYING, PLANNED, WAITING, codes
from ..sorting import unpack
from ..state.layout import Shop, order_table_only
from ..state.queues import has_due_time, is_pinned
from ..state.row_types import OrderRow
from ..state.tables import NOBODY
from .resources import is_bay_available, lacking_equipment

# Where several obstacles hold at once, the first of them counts.
(
    FREE,  # There is none.
    AWAY,  # It has started or ended, or it has not arrived and cannot be brought forward.
    PARTS,  # Its `not_before` lies ahead.
    PIN,  # Its pin lies ahead.
    LINK,  # An order that is linked before it has not ended.
    TRADE,  # The aircraft has unfinished work in a trade that comes first.
    TURN,  # Another of the aircraft's orders in this trade runs, or is next.
    BAY,  # It needs a bay, its aircraft has none, and none is free.
    EQUIPMENT,  # Too little is free of some kind that it uses.
    SHIFT,  # Too few are on duty.
    CREW,  # Enough are on duty, but they are busy.
    CLAIM,  # A pinned order lacks something that this one needs.
) = codes(12)


@order_table_only
def obstacle(shop: Shop, row: int) -> int:
    """Return what keeps an order from starting now, if need be by bringing it forward."""
    reason = obstacle_apart_from_crew(shop, row)
    if reason != FREE:
        return reason
    order = shop.orders[row]
    trade_row = shop.trades[order.trade]
    if order.crew > trade_row.free:
        return SHIFT if order.crew > trade_row.on_duty else CREW
    return CLAIM if is_claimed(shop, row) else FREE


@inlined
def explain(shop: Shop, row: int) -> tuple[int, int]:
    """Return an order's obstacle, and its cause.

    The cause is the trade for TRADE, the kind of equipment for EQUIPMENT, and the pinned order's
    row for CLAIM. The other obstacles have none, and give 0.
    """
    reason = obstacle(shop, row)
    cause = 0
    if reason == TRADE:
        cause = _lowest_member(earlier_trades(shop, row))
    elif reason == EQUIPMENT:
        cause = _lowest_member(lacking_equipment(shop, row))
    elif reason == CLAIM:
        cause = _claimant(shop, row)
    return reason, cause


@inlined
def _lowest_member(bit_set: int) -> int:
    """Return the lowest member of a set that is not empty."""
    member = 0
    while not bit_set >> member & 1:
        member += 1
    return member


@inlined
def _claimant(shop: Shop, row: int) -> int:
    """Return the first pinned order that lacks something that this one needs."""
    trade = shop.orders[row].trade
    for entry in shop.pins[shop.head.first_pin : shop.head.pins]:
        rival = unpack(entry)[1]
        order = shop.orders[rival]
        lacks_crew = order.trade == trade and order.crew > shop.trades[trade].free
        contested_equipment = lacking_equipment(shop, rival) & shop.order_extras[row].kinds
        if (lacks_crew or contested_equipment != 0) and own_obstacle(shop, rival) == FREE:
            return rival
    return row


@inlined
def is_held(shop: Shop, row: int) -> bool:
    """Return whether an agent could not start an order even if its crew were free."""
    return (
        obstacle_apart_from_crew(shop, row) != FREE
        or is_pinned(shop.orders[row])
        or is_claimed(shop, row)
    )


@inlined
def obstacle_apart_from_crew(shop: Shop, row: int) -> int:
    """Return the obstacle of an order, apart from crew and claims."""
    reason = own_obstacle(shop, row)
    if reason != FREE or not shop.head.has_packages:
        return reason
    order = shop.orders[row]
    if not is_bay_available(shop, order.aircraft, order.trade):
        return BAY
    return EQUIPMENT if lacking_equipment(shop, row) else FREE


@inner
def own_obstacle(shop: Shop, row: int) -> int:
    """Return the obstacle of an order, apart from all that aircraft compete for."""
    order, time = shop.orders[row], shop.head.time
    trade_row = shop.trades[order.trade]
    is_movable = order.status == PLANNED and has_due_time(order)
    may_bring_forward = is_movable and shop.aircraft[order.aircraft].status != FLYING
    if order.status != WAITING and not may_bring_forward:
        return AWAY
    if order.not_before > time:
        return PARTS
    if order.pin > time:
        return PIN
    if order.unmet:
        return LINK
    if earlier_trades(shop, row):
        return TRADE
    return FREE if trade_row.parallel or _is_next(shop, row) else TURN


@inlined
def earlier_trades(shop: Shop, row: int) -> int:
    """Return the set of trades whose work on an order's aircraft must end first."""
    order = shop.orders[row]
    open_trades = shop.visits[order.aircraft].open_trades
    if order.status == PLANNED:
        open_trades |= shop.order_extras[row].group_trades
    return open_trades & shop.trades[order.trade].follows


@inlined
def is_claimed(shop: Shop, row: int) -> bool:
    """Return whether an order needs crew or equipment that a pinned one lacks."""
    if shop.trades[shop.orders[row].trade].is_claimed:
        return True
    return (
        shop.head.claimed_equipment != 0
        and (shop.head.claimed_equipment & shop.order_extras[row].kinds) != 0
    )


@inlined
def in_same_visit(order: OrderRow, other: OrderRow) -> bool:
    """Return whether two orders of one aircraft belong to a visit that may be brought forward."""
    return has_due_time(order) and order.due == other.due and order.visit == other.visit


@inlined
def goes_before(shop: Shop, row: int, other: int) -> bool:
    """Return whether an order comes before another in their backlog's queue."""
    own, rival = shop.orders[row].not_before, shop.orders[other].not_before
    return own < rival or (own == rival and row < other)


@inlined
def joins_queue(shop: Shop, row: int) -> bool:
    """Return whether an order stands in its backlog's queue while it waits."""
    return shop.orders[row].unmet == 0 and not is_pinned(shop.orders[row])


@inlined
def _is_next(shop: Shop, row: int) -> bool:
    """Return whether it is an order's turn in a trade that works one order at a time."""
    order = shop.orders[row]
    backlog = shop.backlogs[order.aircraft, order.trade]
    if backlog.running:
        return False
    if is_pinned(order):
        return True
    if order.status == WAITING:
        return backlog.front == row

    # It is planned. It must go before the queue, and before the orders that would arrive with it.
    if backlog.front != NOBODY and goes_before(shop, backlog.front, row):
        return False
    first, end = shop.order_extras[row].first_in_group, shop.visits[order.aircraft].end_of_plans
    for index in range(first, end):
        arrives, other_row = unpack(shop.plans[index])
        if arrives != order.due:
            break
        other = shop.orders[other_row]
        is_rival = other.trade == order.trade and in_same_visit(order, other)
        if is_rival and joins_queue(shop, other_row) and goes_before(shop, other_row, row):
            return False
    return True
