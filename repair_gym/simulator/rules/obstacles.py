"""The one answer to "why can this order not start?". Everything that starts one asks here."""

from ...jit import inlined, inner
from ...model.facts import FLYING, PLANNED, WAITING, codes
from ..sorting import unpack
from ..state.layout import Shop, order_table_only
from ..state.row_types import Order
from ..state.tables import NOBODY
from .resources import has_room_in_hangar, lacking_equipment

# Where several obstacles hold at once, the first of them counts.
(
    FREE,  # There is none.
    AWAY,  # It has started or ended, or it has not arrived and cannot be brought forward.
    PARTS,
    PIN,  # Its pin lies ahead.
    LINK,
    TRADE,  # The aircraft has unfinished work in a trade that comes first.
    TURN,  # Another of the aircraft's orders in this trade runs, or is next.
    BAY,
    EQUIPMENT,
    SHIFT,  # Too few are on duty.
    CREW,  # Enough are on duty, but they are busy.
    CLAIM,  # A pinned order lacks something that this one needs.
) = codes(KINDS := 12)


@order_table_only
def obstacle(shop: Shop, row: int) -> int:
    """Return what keeps an order from starting now, if need be by bringing it forward."""
    order = shop.orders[row]
    pool, reason = shop.trades[order.trade], hold(shop, row)
    if reason != FREE:
        return reason
    if order.crew > pool.free:
        return SHIFT if order.crew > pool.on_duty else CREW
    return CLAIM if is_claimed(shop, row) else FREE


@inlined
def explain(shop: Shop, row: int) -> int:
    """Return an order's obstacle, plus KINDS times the trade, equipment or pinned row behind it."""
    reason, bits, index = obstacle(shop, row), 1, 0
    if reason == TRADE:
        bits = earlier_trades(shop, row)
    elif reason == EQUIPMENT:
        bits = lacking_equipment(shop, row)
    elif reason == CLAIM:
        return CLAIM + KINDS * _claimant(shop, row)
    while not bits >> index & 1:
        index += 1
    return reason + KINDS * index


@inlined
def _claimant(shop: Shop, row: int) -> int:
    """Return the first pinned order that lacks something that this one needs."""
    trade = shop.orders[row].trade
    for entry in shop.pins[shop.head.first_pin : shop.head.pins]:
        rival = unpack(entry)[1]
        order = shop.orders[rival]
        lacks_crew = order.trade == trade and order.crew > shop.trades[trade].free
        lacks = lacks_crew or lacking_equipment(shop, rival) & shop.order_extras[row].kinds
        if lacks and wait_for_turn(shop, rival) == FREE:
            return rival
    return row


@inlined
def is_held(shop: Shop, row: int) -> bool:
    """Return whether an agent could not start an order even if its crew were free."""
    return hold(shop, row) != FREE or shop.orders[row].pin >= 0 or is_claimed(shop, row)


@inlined
def hold(shop: Shop, row: int) -> int:
    """Return the obstacle of an order, apart from crew and claims."""
    reason = wait_for_turn(shop, row)
    if reason != FREE or not shop.head.has_packages:
        return reason
    order = shop.orders[row]
    if not has_room_in_hangar(shop, order.aircraft, order.trade):
        return BAY
    return EQUIPMENT if lacking_equipment(shop, row) else FREE


@inner
def wait_for_turn(shop: Shop, row: int) -> int:
    """Return the obstacle of an order, apart from all that aircraft compete for."""
    order, time = shop.orders[row], shop.head.time
    pool = shop.trades[order.trade]
    if order.status != WAITING and not (
        order.status == PLANNED
        and order.due >= 0
        and shop.aircraft[order.aircraft].status != FLYING
    ):
        return AWAY
    if order.not_before > time:
        return PARTS
    if order.pin > time:
        return PIN
    if order.unmet:
        return LINK
    if earlier_trades(shop, row):
        return TRADE
    return FREE if pool.parallel or _is_next(shop, row) else TURN


@inlined
def earlier_trades(shop: Shop, row: int) -> int:
    """Return a bit for each trade whose work on an order's aircraft must end first."""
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
    return shop.head.claimed != 0 and shop.head.claimed & shop.order_extras[row].kinds != 0


@inlined
def come_together(order: Order, other: Order) -> bool:
    """Return whether two orders of one aircraft belong to a visit that may be brought forward."""
    return order.due >= 0 and order.due == other.due and order.visit == other.visit


@inlined
def goes_before(shop: Shop, row: int, other: int) -> bool:
    """Return whether an order comes before another in their backlog's queue."""
    own, rival = shop.orders[row].not_before, shop.orders[other].not_before
    return own < rival or (own == rival and row < other)


@inlined
def joins_queue(shop: Shop, row: int) -> bool:
    """Return whether an order stands in its backlog's queue while it waits."""
    return shop.orders[row].unmet == 0 and shop.orders[row].pin < 0


@inlined
def _is_next(shop: Shop, row: int) -> bool:
    """Return whether it is an order's turn in a trade that works one order at a time."""
    order = shop.orders[row]
    backlog = shop.backlogs[order.aircraft, order.trade]
    if backlog.running or order.pin >= 0 or order.status == WAITING:
        return backlog.running == 0 and (backlog.front == row or order.pin >= 0)
    if backlog.front != NOBODY and goes_before(shop, backlog.front, row):
        return False
    for place in range(
        shop.order_extras[row].first_in_group, shop.visits[order.aircraft].end_of_plans
    ):
        arrives, other = unpack(shop.plans[place])
        if arrives != order.due:
            break
        is_rival = shop.orders[other].trade == order.trade and come_together(
            order, shop.orders[other]
        )
        if is_rival and joins_queue(shop, other) and goes_before(shop, other, row):
            return False
    return True
