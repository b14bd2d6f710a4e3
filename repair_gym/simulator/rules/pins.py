"""Pinned orders, which start by themselves, and claim what they lack until they do."""

from ...jit import inlined, inner
from ...model.facts import PLANNED, WAITING
from ..sorting import unpack
from ..state.layout import Shop
from ..state.tables import NEVER, NOBODY
from .obstacles import FREE, obstacle, wait_for_turn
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
        shop.head.unsettled |= 1 << shop.orders[row].trade


@inner
def _next_to_start(shop: Shop) -> int:
    """Return the first pinned order that may start, and renew the claims of those before it."""
    head, is_first = shop.head, True
    if has_claims(shop):
        head.claimed, head.unsettled = 0, -1
        for pool in shop.trades:
            pool.is_claimed = False
    head.next_pin = NEVER
    for entry in shop.pins[head.first_pin : head.pins]:
        pin, row = unpack(entry)
        order = shop.orders[row]
        if pin >= head.next_pin:
            break
        if order.status not in (WAITING, PLANNED):
            head.first_pin += is_first
            continue
        is_first, release = False, max(pin, order.not_before)
        if release > head.time:
            head.next_pin = min(head.next_pin, release)
        elif obstacle(shop, row) == FREE:
            return row
        elif wait_for_turn(shop, row) == FREE:
            # A bay needs no claim: while it lacks one, nobody else can get one.
            shop.trades[order.trade].is_claimed |= order.crew > shop.trades[order.trade].free
            head.claimed |= lacking_equipment(shop, row)
            head.unsettled = -1
    return NOBODY


@inlined
def has_claims(shop: Shop) -> bool:
    """Return whether any pinned order claims crew or equipment."""
    is_any = shop.head.claimed != 0
    for pool in shop.trades:
        is_any |= pool.is_claimed
    return is_any
