"""Running a working shop by a list of its orders, on their estimates and without any flight."""

import numpy as np
from numpy.typing import NDArray

from .clock import advance, next_event, settle
from .compiler import compiled, inlined
from .layout import Block, Shop, open_shop
from .placement import Integers
from .queues import waiting_in
from .repairs import may_start, start_repair
from .state import NEVER, NOBODY
from .visits import receive_visits


@compiled
def follow_list(block: Block, priority: NDArray[np.float64], release: Integers) -> None:
    """Until the next check, start each order when it may and is released, lowest priority first."""
    shop = open_shop(block)
    receive_visits(shop)
    settle(shop)
    while shop.head.time < shop.head.next_check:
        wake = int(NEVER)
        for trade in range(len(shop.trades)):
            wake = min(wake, _start_released(shop, trade, priority, release))
        advance(shop, min(next_event(shop), wake))


@inlined
def _start_released(
    shop: Shop, trade: int, priority: NDArray[np.float64], release: Integers
) -> int:
    """Start all that can in one trade, and return the next release in its queue."""
    while True:
        best, lowest, wake = int(NOBODY), (np.inf, NEVER), int(NEVER)
        for aircraft in waiting_in(shop, trade):
            row = np.int64(shop.backlogs[aircraft, trade].order)
            if release[row] > shop.head.time:
                wake = min(wake, release[row])
            elif may_start(shop, aircraft, trade) and (priority[row], row) < lowest:
                best, lowest = aircraft, (priority[row], row)
        if best == NOBODY:
            return wake
        start_repair(shop, best, trade)
