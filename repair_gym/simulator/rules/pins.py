"""Pinned orders: those with a fixed start time, the *pin*, at which they start by themselves.

A pinned order takes nothing from work that has started, so it may be late. While it lacks crew or
equipment, it *claims* that trade or kind, and no other order that needs it may start.
"""

from ...jit import inlined, inner
from ...model.facts import PLANNED, WAITING
from ..sorting import unpack
from ..state.layout import Shop
from ..state.tables import ALL_TRADES, NEVER, NOBODY
from .obstacles import FREE, obstacle, own_obstacle
from .repairs import begin_repair
from .resources import lacking_equipment
from .visits import bring_forward


@inner
def start_pins(shop: Shop) -> None:
    """Start every pinned order that may start, the earliest pin first."""
    while True:
        row = _next_to_start(shop)
        if row == NOBODY or shop.head.time >= shop.head.next_check:  # The check comes first.
            return
        if shop.orders[row].status == PLANNED:
            bring_forward(shop, row)
        begin_repair(shop, row, shop.head.time)
        shop.head.trades_to_review |= 1 << shop.orders[row].trade


@inner
def _next_to_start(shop: Shop) -> int:
    """Return the first pinned order that may start, and renew the claims of those before it."""
    head = shop.head
    if has_claims(shop):
        head.claimed_equipment = 0
        head.trades_to_review = ALL_TRADES
        for trade_row in shop.trades:
            trade_row.is_claimed = False
    head.next_pin = NEVER
    all_earlier_started = True
    for entry in shop.pins[head.first_pin : head.pins]:
        pin, row = unpack(entry)
        order = shop.orders[row]
        if pin >= head.next_pin:
            break
        if order.status not in (WAITING, PLANNED):
            if all_earlier_started:  # Later calls need not look at this pin again.
                head.first_pin += 1
            continue
        all_earlier_started = False
        release = max(pin, order.not_before)
        if release > head.time:
            head.next_pin = min(head.next_pin, release)
        elif obstacle(shop, row) == FREE:
            return row
        elif own_obstacle(shop, row) == FREE:
            # A bay needs no claim: while it lacks one, nobody else can get one.
            trade_row = shop.trades[order.trade]
            if order.crew > trade_row.free:
                trade_row.is_claimed = True
            head.claimed_equipment |= lacking_equipment(shop, row)
            head.trades_to_review = ALL_TRADES
    return NOBODY


@inlined
def has_claims(shop: Shop) -> bool:
    """Return whether any pinned order claims crew or equipment."""
    is_any = shop.head.claimed_equipment != 0
    for trade_row in shop.trades:
        is_any |= trade_row.is_claimed
    return is_any
