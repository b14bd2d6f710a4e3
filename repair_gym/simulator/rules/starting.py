"""What a driver may do with a task: ask whether it may start, and start it."""

from ...jit import inlined, inner
from ...model.facts import PLANNED
from ..sorting import unpack
from ..state.layout import Shop, has_packages, order_table_only
from ..state.queues import is_pinned, next_task, waiting_in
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
        return not is_pinned(shop.orders[row]) and obstacle(shop, row) == FREE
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
    """Find the smallest crew among a trade's entries that wait for nothing but crew."""
    smallest = NEVER
    for aircraft in waiting_in(shop, trade):
        repair = shop.repairs[aircraft, trade]
        if not (shop.has_order_table and repair.is_held):
            smallest = min(smallest, repair.crew)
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
def list_candidates(shop: Shop, trade: int, only_if_choice: bool) -> int:
    """Fill `candidates` with a trade's tasks that wait for nothing but crew, and count them.

    With `only_if_choice`, it lists none where it is plain that none of them can start now.
    """
    trade_row = shop.trades[trade]
    if only_if_choice and not has_choice(shop, trade):
        may_bring_forward = trade_row.offered > 0 and shop.head.by_orders
        if not may_bring_forward:
            return 0
    count = 0
    if has_packages(shop):
        count = _list_further_orders(shop, trade)
    for aircraft in waiting_in(shop, trade):
        if not (trade_row.parallel or shop.repairs[aircraft, trade].is_held):
            shop.candidates[count] = next_task(shop, aircraft, trade)
            count += 1
    return count


@order_table_only
def _list_further_orders(shop: Shop, trade: int) -> int:
    """List the orders of a parallel trade, and those that may be brought forward."""
    head, trade_row = shop.head, shop.trades[trade]
    count = 0
    if trade_row.parallel:
        for aircraft in waiting_in(shop, trade):
            backlog = shop.backlogs[aircraft, trade]
            row = backlog.front
            while row != backlog.first_awaiting_parts:
                if not is_held(shop, row):
                    shop.candidates[count] = row
                    count += 1
                row = shop.orders[row].behind
    if trade_row.offered and head.by_orders:
        for entry in shop.windows[head.first_window : head.next_window]:
            row = unpack(entry)[1]
            order = shop.orders[row]
            if order.trade == trade and order.status == PLANNED and not is_held(shop, row):
                shop.candidates[count] = row
                count += 1
    return count


@order_table_only
def _start_in_package(shop: Shop, row: int) -> None:
    """Start an order and settle the shop, since it may take what others need, or free a pin."""
    if shop.orders[row].status == PLANNED:
        bring_forward(shop, row)
    begin_repair(shop, row, shop.head.time)
    shop.head.trades_to_review |= 1 << shop.orders[row].trade
    if has_claims(shop):  # A claim may now be given up, so all trades are asked again.
        shop.head.turn = 0
    settle(shop)
