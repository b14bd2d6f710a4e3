"""List scheduling: running a shop that has an order table by a fixed priority list.

Each order has a priority and a release time, both as arrays of the shape (orders,). Whenever some
released orders may start, the one with the lowest priority value does. An order that cannot start
does not hold up those behind it. This carries out plans, and replays schedules to check them.
"""

import numpy as np
from numpy.typing import NDArray

from ...arrays import Integers
from ...jit import compiled, inlined, inner
from ...model.facts import WAITING
from ..rules.checks import run_checks
from ..rules.clock import advance, next_event, settle
from ..rules.obstacles import CLAIM, CREW, SHIFT, explain
from ..rules.starting import list_candidates, may_start_order, start_order
from ..rules.visits import receive_visits
from ..state.event_log import log_wait
from ..state.layout import Block, Shop, open_shop
from ..state.tables import NEVER, NOBODY

Priorities = NDArray[np.float64]  # (orders,), the lowest first


def follow_list(block: Block, priority: Priorities, release: Integers) -> None:
    """Follow a list until the next check, in a shop whose planned repairs may be due."""
    _follow(block, priority, release, through_checks=False, waves=0, until_failure=False)


def follow_waves(
    block: Block, priority: Priorities, release: Integers, waves: int, until_failure: bool
) -> None:
    """Follow a list through the checks, until so many waves have taken off or something fails."""
    _follow(block, priority, release, through_checks=True, waves=waves, until_failure=until_failure)


@compiled
def _follow(
    block: Block,
    priority: Priorities,
    release: Integers,
    through_checks: bool,
    waves: int,
    until_failure: bool,
) -> None:
    """Serve both functions above, so that the simulator is compiled only once for them."""
    shop = open_shop(block)
    if not through_checks:
        receive_visits(shop)
        settle(shop)
        _follow_to_check(shop, priority, release)
        return
    first_unseen_wave = 0
    while shop.head.next_wave < waves:
        for wave in range(first_unseen_wave, shop.head.next_wave + 1):
            if until_failure and shop.waves[wave].failures:
                return
        first_unseen_wave = shop.head.next_wave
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
        row, next_look = _first_released(shop, priority, release)
        if row != NOBODY:
            start_order(shop, row)
            continue
        if shop.head.logs_waits:
            next_look = min(next_look, _log_reasons(shop))
        advance(shop, min(next_event(shop), next_look))


@inlined
def _first_released(shop: Shop, priority: Priorities, release: Integers) -> tuple[int, int]:
    """Return the first order that may start, and the next release of those that could."""
    best = NOBODY
    lowest = (np.inf, NEVER)  # The best one's priority, and its row to break ties.
    next_look = NEVER
    for trade in range(len(shop.trades)):
        for row in shop.candidates[: list_candidates(shop, trade, True)]:
            if release[row] > shop.head.time:
                next_look = min(next_look, release[row])
            elif (priority[row], row) < lowest and may_start_order(shop, row):
                best, lowest = row, (priority[row], row)
    return best, next_look


@inner
def _log_reasons(shop: Shop) -> int:
    """Log each waiting order's reason if it is new. Return when one may change without an event."""
    next_look = NEVER
    for row, order in enumerate(shop.orders):
        if order.status != WAITING:
            continue
        reason, cause = explain(shop, row)
        if order.not_before > shop.head.time:
            next_look = min(next_look, order.not_before)
        elif reason in (SHIFT, CREW, CLAIM):  # These three depend on who is on duty.
            next_look = min(next_look, shop.rosters[order.trade, 0].until)
        is_same = reason == order.logged_obstacle and cause == order.logged_cause
        if not (order.has_logged_wait and is_same):
            order.has_logged_wait = True
            order.logged_obstacle = reason
            order.logged_cause = cause
            log_wait(shop, row, reason, cause)
    return next_look
