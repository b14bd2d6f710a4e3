"""Running the shop from check to check, on a value for each aircraft and trade."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .checks import is_over, run_checks
from .compiler import compiled, inlined
from .placement import Integers, Profile, clear, first_fit, new_profile, reserve
from .repairs import end_repairs, start_repair
from .state import Shop, running_in, waiting_in

Values = NDArray[np.float32]  # (aircraft, trades), or larger if padded


@compiled
def run_to_next_check(shop: Shop, values: Values) -> None:
    """Place the waiting repairs, start those that come before the next check, and run it."""
    if is_over(shop):
        return
    profile = new_profile(len(shop.aircraft))
    order = np.empty(len(shop.aircraft), np.int64)
    for trade in range(len(shop.trades)):
        queue = order[: _sort_queue(shop, trade, values, order)]
        _start_in_order(shop, trade, values, queue, profile)
    shop.head.time = shop.head.next_check
    end_repairs(shop)
    run_checks(shop)


@inlined
def _sort_queue(shop: Shop, trade: int, values: Values, order: Integers) -> int:
    """Fill `order` with the repairs that are not held back, lowest value first; count them."""
    count = 0
    for aircraft in waiting_in(shop, trade):
        value = values[aircraft, trade]
        if value < 1:
            place = count
            while place > 0 and (shop.scratch[place - 1], order[place - 1]) > (value, aircraft):
                order[place], shop.scratch[place] = order[place - 1], shop.scratch[place - 1]
                place -= 1
            order[place], shop.scratch[place] = aircraft, value
            count += 1
    return count


@inlined
def _start_in_order(
    shop: Shop, trade: int, values: Values, queue: Integers, profile: Profile
) -> None:
    """Times in the profile count from now."""
    now, gap = shop.head.time, shop.head.next_check - shop.head.time
    repairs, pool = shop.repairs[trade], shop.trades[trade]
    steps = clear(profile, pool.free if shop.head.ignore_capacity else pool.capacity)
    for aircraft in running_in(shop, trade):
        steps = reserve(profile, steps, 0, repairs[aircraft].end - now, repairs[aircraft].crew)
    # A repair placed after the check matters only by blocking one that could start before it.
    # So placing stops after the last repair that still can.
    last = len(queue) - 1
    for place, aircraft in enumerate(queue):
        while last >= place and (
            _first_start(profile, repairs[queue[last]], values[queue[last], trade], gap, gap) == gap
        ):
            last -= 1
        if last < place:
            break
        repair = repairs[aircraft]
        start = _first_start(profile, repair, values[aircraft, trade], gap, 2**61)
        steps = reserve(profile, steps, start, repair.duration, repair.crew)
        if start < gap:
            start_repair(shop, aircraft, trade, now + start)


@inlined
def _first_start(profile: Profile, repair: Any, value: float, gap: int, before: int) -> int:
    release = int(max(value, 0.0) * gap + 0.5)
    return first_fit(profile, release, repair.duration, repair.crew, before)
