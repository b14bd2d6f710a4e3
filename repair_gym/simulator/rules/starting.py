"""What a driver may do with a task: ask whether it may start, and start it."""

from ...jit import inlined, inner
from ...model.facts import PLANNED
from ..sorting import unpack
from ..state.layout import Shop, has_packages, order_table_only
from ..state.queues import next_task, waiting_in
from ..state.tables import NEVER
from .clock import settle
from .obstacles import FREE, is_held, obstacle
from .pins import has_claims
from .repairs import begin_repair, has_choice, may_start
from .visits import bring_forward


@inlined
def may_start_order(shop: Shop, row: int) -> bool:
    """Return whether an agent may start a task now, if need be by bringing it forward."""
    if shop.has_order_table:
        return shop.orders[row].pin < 0 and obstacle(shop, row) == FREE
    return may_start(shop, shop.tasks[row].aircraft, shop.tasks[row].trade)


@inlined
def start_order(shop: Shop, row: int) -> None:
    """Start a task that may start."""
    if has_packages(shop):
        _start_in_package(shop, row)
    else:
        begin_repair(shop, row, shop.head.time)
        find_smallest_crew(shop, shop.tasks[row].trade)


@inlined
def find_smallest_crew(shop: Shop, trade: int) -> None:
    """Find the smallest crew that could start something in a trade whose holds are known."""
    smallest = NEVER
    for aircraft in waiting_in(shop, trade):
        repair = shop.repairs[aircraft, trade]
        smallest = min(smallest, NEVER if shop.has_order_table and repair.is_held else repair.crew)
    shop.trades[trade].smallest_crew = smallest


@inner
def has_any_choice(shop: Shop) -> bool:
    """Return whether the agent could start anything."""
    for trade in range(len(shop.trades)):
        if has_choice(shop, trade):
            return True
    if shop.has_order_table and shop.head.by_orders:
        for entry in shop.windows[shop.head.first_window : shop.head.next_window]:
            if obstacle(shop, unpack(entry)[1]) == FREE:
                return True
    return False


@inner
def list_unheld(shop: Shop, trade: int, only_if_choice: bool) -> int:
    """Fill `placing` with a trade's tasks that wait for nothing but crew, and count them.

    With `only_if_choice`, it lists none where it is plain that none of them can start now.
    """
    pool, count = shop.trades[trade], 0
    if only_if_choice and not (has_choice(shop, trade) or (pool.offered and shop.head.by_orders)):
        return 0
    if has_packages(shop):
        count = _list_further_orders(shop, trade)
    for aircraft in waiting_in(shop, trade):
        if not (pool.parallel or shop.repairs[aircraft, trade].is_held):
            shop.placing[count], count = next_task(shop, aircraft, trade), count + 1
    return count


@order_table_only
def _list_further_orders(shop: Shop, trade: int) -> int:
    """List the orders of a parallel trade, and those that may be brought forward."""
    count, head, pool = 0, shop.head, shop.trades[trade]
    for aircraft in waiting_in(shop, trade):
        backlog = shop.backlogs[aircraft, trade]
        row = backlog.front
        while pool.parallel and row != backlog.coming:
            shop.placing[count] = row
            count, row = count + (not is_held(shop, row)), shop.orders[row].behind
    if pool.offered and head.by_orders:
        for entry in shop.windows[head.first_window : head.next_window]:
            row = unpack(entry)[1]
            if shop.orders[row].trade == trade and shop.orders[row].status == PLANNED:
                shop.placing[count] = row
                count += not is_held(shop, row)
    return count


@order_table_only
def _start_in_package(shop: Shop, row: int) -> None:
    """A start can take what other trades need, or free a pin."""
    if shop.orders[row].status == PLANNED:
        bring_forward(shop, row)
    begin_repair(shop, row, shop.head.time)
    shop.head.unsettled |= 1 << shop.orders[row].trade
    shop.head.turn *= not has_claims(shop)  # If one is given up, all trades have news.
    settle(shop)
