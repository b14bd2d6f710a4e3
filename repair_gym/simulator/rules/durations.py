"""How long repairs take.

An order's `duration` is an estimate, which agents see. Its `actual` duration is hidden, and is
drawn when it starts: the estimate times a log-normal factor with the median 1. Each order has its
own key for that draw, so it takes equally long whenever it starts.
"""

import math

from ...jit import inlined, inner
from ...model.facts import NO_REPAIR, RUNNING
from ...model.limits import MAX_TIME
from ..random_numbers import OVERRUNS, RngKey, fold_in, normal
from ..state.layout import Shop, order_table_only
from ..state.queues import next_task, running_in
from ..state.row_types import OrderRow, TradeRow
from ..state.tables import NEVER

_MOST_TRIES = 200  # Of the rejection sampling in `draw_actual`.


@inlined
def draw_log_normal(trade_row: TradeRow, key: RngKey) -> int:
    """Return a duration with a trade's median and mean, cut off at the ends of its range."""
    sigma = math.sqrt(2 * math.log(trade_row.mean_duration / trade_row.median_duration))
    duration = trade_row.median_duration * math.exp(sigma * normal(key))
    return int(min(max(duration, trade_row.min_duration), trade_row.max_duration) + 0.5)


@inner
def draw_actual(trade_row: TradeRow, order: OrderRow) -> int:
    """Return an order's real duration, given that it has not ended after the work done so far.

    It draws by rejection sampling, until a duration is longer than that work. An order without a
    key, as in an agent's copy of the shop, takes as long as its estimate.
    """
    if trade_row.duration_spread == 0 or order.rng_key == 0:
        return max(order.duration, order.worked + 1)
    for attempt in range(_MOST_TRIES):
        factor = math.exp(trade_row.duration_spread * normal(fold_in(order.rng_key, attempt)))
        actual = max(int(min(order.duration * factor, MAX_TIME) + 0.5), 1)
        if actual > order.worked:
            return actual
    return order.worked + 1


@inlined
def count_work(shop: Shop, row: int) -> int:
    """Bring a started task's progress up to now, and return its time left by the estimate."""
    left = shop.tasks[row].end - shop.head.time
    if not shop.has_order_table:
        return left
    order = shop.orders[row]
    if not order.paused:
        order.worked = order.actual - left
    return max(order.duration - order.worked, 1)


@inlined
def update_progress(shop: Shop) -> None:
    """Bring the public facts of all started repairs up to now."""
    for trade in range(len(shop.trades)):
        for row in running_in(shop, trade):
            left = count_work(shop, row)
            aircraft = shop.tasks[row].aircraft
            if row == next_task(shop, aircraft, trade):
                shop.repairs[aircraft, trade].duration = left


@order_table_only
def draw_overruns(shop: Shop) -> None:
    """Derive every order's key from the episode's, and redraw the started ones' real durations."""
    key = fold_in(shop.head.key, OVERRUNS)
    for trade_row in shop.trades:
        trade_row.next_end = NEVER
    for row, order in enumerate(shop.orders):
        if order.status == NO_REPAIR:
            continue
        trade_row = shop.trades[order.trade]
        # The key follows from the order's rank in its backlog, so other backlogs do not change it.
        rank = row - shop.backlogs[order.aircraft, order.trade].first
        order.rng_key = fold_in(fold_in(fold_in(key, order.aircraft), order.trade), rank)
        if order.status == RUNNING:
            count_work(shop, row)
            order.actual = draw_actual(trade_row, order)
            order.end = NEVER if order.paused else shop.head.time + order.actual - order.worked
            trade_row.next_end = min(trade_row.next_end, order.end)
