"""Each trade's lists of waiting and running repairs, and small questions about a repair's row."""

import numpy as np

from ...jit import allocating, inlined
from ...model.facts import WAITING
from .layout import Shop
from .row_types import Numbers, OrderRow


@inlined
def is_pinned(order: OrderRow) -> bool:
    """Return whether an order has a fixed start time, at which it starts by itself."""
    return order.pin >= 0


@inlined
def has_due_time(order: OrderRow) -> bool:
    """Return whether an order has a due time, before which it may be brought forward."""
    return order.due >= 0


@allocating
def waiting_in(shop: Shop, trade: int) -> Numbers:
    """Return the aircraft whose next repair in a trade waits, in no particular order."""
    return shop.waiting[trade, : shop.trades[trade].waiting]


@allocating
def running_in(shop: Shop, trade: int) -> Numbers:
    """Return the rows of a trade's started tasks, in the order of starting."""
    trade_row = shop.trades[trade]
    return shop.running[trade_row.first_running : trade_row.first_running + trade_row.running]


@inlined
def next_task(shop: Shop, aircraft: int, trade: int) -> int:
    """Return the row of the task that an aircraft's entry in a trade shows."""
    if shop.has_order_table:
        return int(np.int64(shop.backlogs[aircraft, trade].order))
    return aircraft * len(shop.trades) + trade


@inlined
def rows_of(shop: Shop, aircraft: int, trade: int) -> tuple[int, int]:
    """Return the half-open range of an aircraft's rows in a trade. The last is for a failure."""
    first = last = aircraft * len(shop.trades) + trade
    if shop.has_order_table:
        first, last = shop.backlogs[aircraft, trade].first, shop.backlogs[aircraft, trade].last
    return first, last + 1


@inlined
def set_entry_status(shop: Shop, aircraft: int, trade: int, status: int) -> None:
    """Change the status of an aircraft's entry in a trade, and keep the waiting list in step."""
    repair, trade_row = shop.repairs[aircraft, trade], shop.trades[trade]
    if status == WAITING and repair.status != WAITING:
        shop.waiting[trade, trade_row.waiting] = aircraft
        trade_row.waiting += 1
    elif status != WAITING and repair.status == WAITING:
        index = 0
        while shop.waiting[trade, index] != aircraft:
            index += 1
        trade_row.waiting -= 1
        shop.waiting[trade, index] = shop.waiting[
            trade, trade_row.waiting
        ]  # The last fills the gap.
    repair.status = status


@inlined
def waiting_area(shop: Shop, aircraft: int, trade: int) -> int:
    """Return the sum of duration × crew over an aircraft's waiting repairs in a trade."""
    if shop.has_order_table:
        return shop.backlogs[aircraft, trade].area
    repair = shop.repairs[aircraft, trade]
    area = repair.duration * repair.crew
    return area if repair.status == WAITING else 0


@inlined
def total_work(shop: Shop, aircraft: int) -> None:
    """Sum an aircraft's waiting work anew, so that no rounding along the way is kept."""
    work = 0.0
    for trade, trade_row in enumerate(shop.trades):
        work += waiting_area(shop, aircraft, trade) * trade_row.work_scale
    shop.aircraft[aircraft].work = work
