"""A repair's life in either layout: it arrives, begins and ends.

Each of these events updates the totals of the repair's aircraft and trade, and is logged. What the
order table adds to them is in `backlogs`.
"""

from ...jit import inlined, inner
from ...model.facts import IN_SHOP, NO_REPAIR, READY, RUNNING, WAITING
from ..state.event_log import log_task
from ..state.layout import Shop
from ..state.queues import running_in, set_entry_status, total_work
from ..state.tables import ARRIVED, ENDED, NEVER, STARTED
from .backlogs import add_order, begin_order, close_order, note_release


@inner
def add_repair(shop: Shop, row: int) -> None:
    """Let a task arrive, whose row is filled in."""
    task = shop.tasks[row]
    plane, trade_row = shop.aircraft[task.aircraft], shop.trades[task.trade]
    if plane.status != IN_SHOP:
        plane.status = IN_SHOP
        plane.arrived = shop.head.time
    plane.waiting += 1
    shop.types[plane.type].has_outlook = False
    trade_row.queue += task.duration * task.crew
    if shop.has_order_table:
        add_order(shop, row)
    else:
        set_entry_status(shop, task.aircraft, task.trade, WAITING)
        trade_row.smallest_crew = min(trade_row.smallest_crew, task.crew)
    total_work(shop, task.aircraft)
    log_task(shop, ARRIVED, shop.head.time, row)


@inlined
def may_start(shop: Shop, aircraft: int, trade: int) -> bool:
    """Return whether the repair that an aircraft's entry in a trade shows may start now."""
    repair = shop.repairs[aircraft, trade]
    fits = repair.status == WAITING and repair.crew <= shop.trades[trade].free
    return fits and not (shop.has_order_table and repair.is_held)


@inlined
def has_choice(shop: Shop, trade: int) -> bool:
    """Return whether `may_start` holds for any repair in a trade."""
    trade_row = shop.trades[trade]
    return trade_row.smallest_crew <= min(trade_row.free, trade_row.capacity)


@inner
def begin_repair(shop: Shop, row: int, started: int) -> None:
    """Put a waiting task to work. Its trade's queue must be reviewed afterwards."""
    task = shop.tasks[row]
    plane, trade_row = shop.aircraft[task.aircraft], shop.trades[task.trade]
    shop.running[trade_row.first_running + trade_row.running] = row
    trade_row.running += 1
    if shop.has_order_table:
        task.end = shop.head.time + begin_order(shop, row, started)
    else:  # Here real ends are public. With an order table, `estimates` sets busy_until.
        set_entry_status(shop, task.aircraft, task.trade, RUNNING)
        task.end = shop.head.time + task.duration
        plane.busy_until = max(plane.busy_until, task.end)
    plane.waiting -= 1
    plane.running += 1
    if plane.waiting == 0:  # It needs no further decision, so it now counts in the outlook.
        shop.types[plane.type].has_outlook = False
    trade_row.free -= task.crew
    trade_row.queue -= task.duration * task.crew
    trade_row.next_end = min(trade_row.next_end, task.end)
    total_work(shop, task.aircraft)
    log_task(shop, STARTED, shop.head.time, row)


@inlined
def reopen(shop: Shop, row: int) -> None:
    """Enter a task that is waiting or under way in a shop that is being set up."""
    task = shop.tasks[row]
    status = task.status
    task.status = NO_REPAIR
    add_repair(shop, row)
    if status == RUNNING:
        begin_repair(shop, row, shop.orders[row].started if shop.has_order_table else 0)


@inlined
def end_repairs(shop: Shop) -> bool:
    """End the repairs that are due by now, and return whether there were any."""
    has_ended = False
    for trade, trade_row in enumerate(shop.trades):
        if trade_row.next_end > shop.head.time:
            continue
        has_ended = True
        running = running_in(shop, trade)
        trade_row.next_end = NEVER
        index = 0
        while index < trade_row.running:
            row = running[index]
            if shop.tasks[row].end > shop.head.time:
                trade_row.next_end = min(trade_row.next_end, shop.tasks[row].end)
                index += 1
                continue
            trade_row.running -= 1
            for later in range(index, trade_row.running):
                running[later] = running[later + 1]
            _end_repair(shop, row)
    return has_ended


@inner
def _end_repair(shop: Shop, row: int) -> None:
    """Free a task's crew and empty its row. Its aircraft is ready if this was its last repair."""
    task = shop.tasks[row]
    plane = shop.aircraft[task.aircraft]
    log_task(shop, ENDED, task.end, row)
    shop.trades[task.trade].free += task.crew
    task.status = NO_REPAIR
    task.duration = task.crew = 0
    if shop.has_order_table:
        close_order(shop, row)
    plane.running -= 1
    if plane.running + plane.waiting == 0:
        plane.status = READY
        plane.arrived = 0
        if plane.first_released == 0:
            # The compact layout skips ahead, so this need not be the repair that ended last.
            plane.first_released = max(task.end, plane.busy_until)
        shop.types[plane.type].has_outlook = False
        if shop.has_order_table:
            note_release(shop, task.aircraft)
