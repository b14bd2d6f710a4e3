"""Dispatching: running the shop one pick at a time, whenever a repair may start.

This is a parallel schedule generation scheme, with the agent as its priority rule. A caller
alternates between `run_to_next_pick`, which moves time on, and `pick`, which does not.

There are two ways to ask. By default the trades are asked in turn, the busiest first, and each
picks aircraft until it waits or nothing more fits. With `among_orders`, each pick is among the
orders of all trades. Either way, `head.turn` says how far the asking has come, and an event sets it
back to 0.
"""

from ...jit import inlined
from ..rules.checks import is_over, run_checks
from ..rules.clock import advance, next_event
from ..rules.repairs import has_choice, may_start
from ..rules.starting import has_any_choice, may_start_order, start_order
from ..state.layout import Shop, is_working
from ..state.queues import next_task
from ..state.tables import NOBODY
from .scheduling import is_epoch


@inlined
def asking_trade(shop: Shop) -> int:
    """Return the trade that is asked, or NOBODY."""
    if shop.head.turn < len(shop.trades):
        return shop.trades[shop.head.turn].asked
    return int(NOBODY)


@inlined
def pick(shop: Shop, action: int, among_orders: bool) -> int:
    """Start what is picked, and return its row. If it cannot start, wait and return NOBODY.

    Waiting passes the turn to the next trade. Among orders, it lasts until the next event.
    """
    row = int(NOBODY)
    trade = asking_trade(shop)
    if trade == NOBODY:
        return row
    if among_orders:
        if 0 <= action < len(shop.tasks) and may_start_order(shop, action):
            row = action
    elif 0 <= action < len(shop.aircraft) and may_start(shop, action, trade):
        row = next_task(shop, action, trade)

    if row != NOBODY:
        start_order(shop, row)
    elif among_orders:
        shop.head.turn = len(shop.trades)
    else:
        shop.head.turn += 1
    return row


@inlined
def run_to_next_pick(shop: Shop, waves: int, among_orders: bool) -> bool:
    """Run until there is a choice. Return False if this many waves take off first."""
    shop.head.by_orders = among_orders
    while shop.head.next_wave < waves:
        if _find_pick(shop, False):
            return True
        run_checks(shop)
    if is_over(shop):
        shop.head.turn = len(shop.trades)
    return False


@inlined
def find_pick_before_epoch(shop: Shop, among_orders: bool) -> bool:
    """Run until there is a choice, but not into the next decision of ``RepairShop-v0``."""
    shop.head.by_orders = among_orders
    return _find_pick(shop, is_working(shop))


@inlined
def pass_to_next_epoch(shop: Shop, by_orders: bool) -> None:
    """Start nothing more, as after an action that has a value for each order or for each entry."""
    shop.head.by_orders = by_orders
    while shop.head.time < shop.head.next_check:
        if advance(shop, next_event(shop)) and is_epoch(shop):
            return
    run_checks(shop)


@inlined
def _find_pick(shop: Shop, only_now: bool) -> bool:
    """Run until there is a choice. If there is none before the next check, stop there."""
    while shop.head.time < shop.head.next_check:
        is_found = _find_pick_now(shop)
        if is_found or only_now:
            return is_found
        advance(shop, next_event(shop))
    return False


@inlined
def _find_pick_now(shop: Shop) -> bool:
    """Return whether there is a choice now, and pass the turn over the trades that have none."""
    head = shop.head
    if shop.has_order_table and head.by_orders:
        return head.turn < len(shop.trades) and has_any_choice(shop)
    while head.turn < len(shop.trades):
        if has_choice(shop, shop.trades[head.turn].asked):
            return True
        head.turn += 1
    return False
