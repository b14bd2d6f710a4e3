"""Each trade's lists of waiting and running repairs, and the ways to find a repair's row."""

import numpy as np

from ...jit import allocating, inlined
from ...model.facts import WAITING
from .layout import Shop
from .row_types import Numbers


@allocating
def waiting_in(shop: Shop, trade: int) -> Numbers:
    """Return the aircraft whose next repair in a trade waits, in no particular order."""
    return shop.waiting[trade, : shop.trades[trade].waiting]


@allocating
def running_in(shop: Shop, trade: int) -> Numbers:
    """Return the rows of a trade's started tasks, in the order of starting."""
    pool = shop.trades[trade]
    return shop.running[pool.first_running : pool.first_running + pool.running]


@inlined
def next_task(shop: Shop, aircraft: int, trade: int) -> int:
    """Return the row of the task that an aircraft's entry in a trade shows."""
    if shop.has_order_table:
        return int(np.int64(shop.backlogs[aircraft, trade].order))
    return aircraft * len(shop.trades) + trade


@inlined
def rows_of(shop: Shop, aircraft: int, trade: int) -> tuple[int, int]:
    """Return the range of an aircraft's tasks in a trade. The last row is for a failure."""
    first = last = aircraft * len(shop.trades) + trade
    if shop.has_order_table:
        first, last = shop.backlogs[aircraft, trade].first, shop.backlogs[aircraft, trade].last
    return first, last + 1


@inlined
def set_entry_status(shop: Shop, aircraft: int, trade: int, status: int) -> None:
    """Change the status of an aircraft's entry in a trade, and keep the waiting list in step."""
    repair, pool = shop.repairs[aircraft, trade], shop.trades[trade]
    if status == WAITING and repair.status != WAITING:
        shop.waiting[trade, pool.waiting] = aircraft
        pool.waiting += 1
    elif status != WAITING and repair.status == WAITING:
        place = 0
        while shop.waiting[trade, place] != aircraft:
            place += 1
        pool.waiting -= 1
        shop.waiting[trade, place] = shop.waiting[trade, pool.waiting]
    repair.status = status


@inlined
def waiting_area(shop: Shop, aircraft: int, trade: int) -> int:
    """Return the sum of duration × crew over an aircraft's waiting repairs in a trade."""
    if shop.has_order_table:
        return shop.backlogs[aircraft, trade].area
    repair = shop.repairs[aircraft, trade]
    return repair.duration * repair.crew * (repair.status == WAITING)


@inlined
def total_work(shop: Shop, aircraft: int) -> None:
    """Sum an aircraft's waiting work anew, so that no rounding along the way is kept."""
    work = 0.0
    for trade, pool in enumerate(shop.trades):
        work += waiting_area(shop, aircraft, trade) * pool.work_scale
    shop.aircraft[aircraft].work = work
