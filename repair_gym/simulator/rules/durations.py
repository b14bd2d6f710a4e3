"""How long repairs take: the estimates of future repairs, and the real durations behind them."""

import math

from ...jit import inlined, inner
from ...model.facts import NO_REPAIR, RUNNING
from ...model.limits import MAX_TIME
from ..random_numbers import OVERRUNS, RngKey, fold_in, normal
from ..state.layout import Shop, order_table_only
from ..state.queues import next_task, running_in
from ..state.row_types import Order, Trade
from ..state.tables import NEVER

_MOST_TRIES = 200


@inlined
def draw_log_normal(pool: Trade, key: RngKey) -> int:
    """Return a duration with a trade's median and mean, cut off at the ends of its range."""
    sigma = math.sqrt(2 * math.log(pool.mean_duration / pool.median_duration))
    duration = pool.median_duration * math.exp(sigma * normal(key))
    return int(min(max(duration, pool.min_duration), pool.max_duration) + 0.5)


@inner
def draw_actual(pool: Trade, order: Order) -> int:
    """Return an order's real duration, given that it has not ended after the work done so far.

    An order without luck, as in an agent's copy of the shop, takes as long as its estimate.
    """
    if pool.duration_spread == 0 or order.rng_key == 0:
        return max(order.duration, order.worked + 1)
    for attempt in range(_MOST_TRIES):
        factor = math.exp(pool.duration_spread * normal(fold_in(order.rng_key, attempt)))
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
            left, aircraft = count_work(shop, row), shop.tasks[row].aircraft
            if row == next_task(shop, aircraft, trade):
                shop.repairs[aircraft, trade].duration = left


@order_table_only
def draw_overruns(shop: Shop) -> None:
    """Give every order its luck from the episode's key, and started ones new real durations."""
    key = fold_in(shop.head.key, OVERRUNS)
    for pool in shop.trades:
        pool.next_end = NEVER
    for row, order in enumerate(shop.orders):
        if order.status == NO_REPAIR:
            continue
        pool = shop.trades[order.trade]
        rank = row - shop.backlogs[order.aircraft, order.trade].first
        order.rng_key = fold_in(fold_in(fold_in(key, order.aircraft), order.trade), rank)
        if order.status == RUNNING:
            count_work(shop, row)
            order.actual = draw_actual(pool, order)
            order.end = NEVER if order.paused else shop.head.time + order.actual - order.worked
            pool.next_end = min(pool.next_end, order.end)
