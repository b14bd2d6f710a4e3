"""Running a shop in the wide layout by a list of its orders."""

import numpy as np
from numpy.typing import NDArray

from ...arrays import Integers
from ...jit import compiled, inlined, inner
from ...model.facts import WAITING
from ..rules.checks import run_checks
from ..rules.clock import advance, next_event, settle
from ..rules.obstacles import KINDS, SHIFT, explain
from ..rules.starting import list_unheld, may_start_order, start_order
from ..rules.visits import receive_visits
from ..state.event_log import log_task
from ..state.layout import Block, Shop, open_shop
from ..state.tables import NEVER, NOBODY, WAITS

Priorities = NDArray[np.float64]
_TO_CHECK = -1  # In place of a number of waves. With one entry, the loop is compiled only once.


def follow_list(block: Block, priority: Priorities, release: Integers) -> None:
    """Follow a list until the next check, in a shop whose planned repairs may be due."""
    follow_waves(block, priority, release, _TO_CHECK, False)


@compiled
def follow_waves(
    block: Block, priority: Priorities, release: Integers, waves: int, until_failure: bool
) -> None:
    """Follow a list through the checks, until so many waves have taken off or something fails."""
    shop, counted = open_shop(block), 0
    if waves == _TO_CHECK:
        receive_visits(shop)
        settle(shop)
        _follow_to_check(shop, priority, release)
    while shop.head.next_wave < waves:
        for wave in range(counted, shop.head.next_wave + 1):
            if until_failure and shop.waves[wave].failures:
                return
        counted = shop.head.next_wave
        _follow_to_check(shop, priority, release)
        shop.head.by_orders = False
        run_checks(shop)


@inner
def _follow_to_check(shop: Shop, priority: Priorities, release: Integers) -> None:
    """Start each order when it may and is released, lowest priority first.

    An order with a due time is brought forward likewise. A pinned one starts by itself.
    """
    shop.head.by_orders = True
    while shop.head.time < shop.head.next_check:
        row, wake = _first_released(shop, priority, release)
        if row != NOBODY:
            start_order(shop, row)
            continue
        if shop.head.explains:
            wake = min(wake, _log_reasons(shop))
        advance(shop, min(next_event(shop), wake))


@inlined
def _first_released(shop: Shop, priority: Priorities, release: Integers) -> tuple[int, int]:
    """Return the first order that may start, and the next release of those that could."""
    best, lowest, wake = NOBODY, (np.inf, NEVER), NEVER
    for trade in range(len(shop.trades)):
        for row in shop.placing[: list_unheld(shop, trade, True)]:
            if release[row] > shop.head.time:
                wake = min(wake, release[row])
            elif (priority[row], row) < lowest and may_start_order(shop, row):
                best, lowest = row, (priority[row], row)
    return best, wake


@inner
def _log_reasons(shop: Shop) -> int:
    """Log each waiting order's reason if it is new. Return when one may change without an event."""
    wake = NEVER
    for row, order in enumerate(shop.orders):
        if order.status != WAITING:
            continue
        reason = explain(shop, row) + 1
        if order.not_before > shop.head.time:
            wake = min(wake, order.not_before)
        elif (reason - 1) % KINDS >= SHIFT:
            wake = min(wake, shop.rosters[order.trade, 0].until)
        if reason != order.reason:
            order.reason, place = reason, shop.head.logged
            log_task(shop, WAITS, shop.head.time, row)
            if place < len(shop.log):
                shop.log[place].subject = reason - 1
    return wake
