"""A repair's life in either layout: it arrives, begins and ends."""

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
    owner, pool = shop.aircraft[task.aircraft], shop.trades[task.trade]
    if owner.status != IN_SHOP:
        owner.status, owner.arrived = IN_SHOP, shop.head.time
    owner.waiting += 1
    shop.types[owner.type].has_outlook = False
    pool.queue += task.duration * task.crew
    if shop.has_order_table:
        add_order(shop, row)
    else:
        set_entry_status(shop, task.aircraft, task.trade, WAITING)
        pool.smallest_crew = min(pool.smallest_crew, task.crew)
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
    pool = shop.trades[trade]
    return pool.smallest_crew <= min(pool.free, pool.capacity)


@inner
def begin_repair(shop: Shop, row: int, started: int) -> None:
    """Put a waiting task to work. Its trade's queue must be reviewed afterwards."""
    task = shop.tasks[row]
    owner, pool = shop.aircraft[task.aircraft], shop.trades[task.trade]
    shop.running[pool.first_running + pool.running] = row
    pool.running += 1
    if shop.has_order_table:
        task.end = shop.head.time + begin_order(shop, row, started)
    else:  # Here real ends are public. In the wide layout, `estimates` sets busy_until.
        set_entry_status(shop, task.aircraft, task.trade, RUNNING)
        task.end = shop.head.time + task.duration
        owner.busy_until = max(owner.busy_until, task.end)
    owner.waiting -= 1
    owner.running += 1
    shop.types[owner.type].has_outlook &= owner.waiting > 0
    pool.free -= task.crew
    pool.queue -= task.duration * task.crew
    pool.next_end = min(pool.next_end, task.end)
    total_work(shop, task.aircraft)
    log_task(shop, STARTED, shop.head.time, row)


@inlined
def reopen(shop: Shop, row: int) -> None:
    """Enter a task that is waiting or under way in a shop that is being set up."""
    task = shop.tasks[row]
    status, task.status = task.status, NO_REPAIR
    add_repair(shop, row)
    if status == RUNNING:
        begin_repair(shop, row, shop.orders[row].started if shop.has_order_table else 0)


@inlined
def end_repairs(shop: Shop) -> bool:
    """End the repairs that are due by now, and return whether there were any."""
    has_ended = False
    for trade, pool in enumerate(shop.trades):
        if pool.next_end > shop.head.time:
            continue
        has_ended, running = True, running_in(shop, trade)
        pool.next_end, place = NEVER, 0
        while place < pool.running:
            row = running[place]
            if shop.tasks[row].end > shop.head.time:
                pool.next_end, place = min(pool.next_end, shop.tasks[row].end), place + 1
                continue
            pool.running -= 1
            for later in range(place, pool.running):
                running[later] = running[later + 1]
            _end_repair(shop, row)
    return has_ended


@inner
def _end_repair(shop: Shop, row: int) -> None:
    """An aircraft is ready when its last repair ends."""
    task = shop.tasks[row]
    owner = shop.aircraft[task.aircraft]
    log_task(shop, ENDED, task.end, row)
    shop.trades[task.trade].free += task.crew
    task.status, task.duration, task.crew = NO_REPAIR, 0, 0
    if shop.has_order_table:
        close_order(shop, row)
    owner.running -= 1
    if owner.running + owner.waiting == 0:
        owner.status, owner.arrived = READY, 0
        # The paper's shop skips ahead, so its repairs are not struck off in the order of ending.
        owner.first_released = owner.first_released or max(task.end, owner.busy_until)
        shop.types[owner.type].has_outlook = False
        if shop.has_order_table:
            note_release(shop, task.aircraft)
