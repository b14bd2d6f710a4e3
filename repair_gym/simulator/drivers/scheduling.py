"""Running the shop from one decision epoch to the next, on a value for each entry or each order.

An epoch is a check. In a working shop, so is every other event after which a repair may start.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...jit import inlined, inner, view
from ..resource_profiles import AMPLE, fit, open_steps, reserve
from ..rules.checks import is_over, run_checks
from ..rules.clock import advance, next_event
from ..rules.durations import count_work
from ..rules.starting import has_any_choice, list_unheld, may_start_order, start_order
from ..sorting import pack, rank_of, sort, unpack
from ..state.layout import Shop, has_packages, is_working, order_table_only
from ..state.queues import running_in
from ..state.tables import NEVER, NOBODY

Values = NDArray[np.float32]  # (aircraft, trades) or (orders,), or larger if padded


class _Action(NamedTuple):
    values: Values  # Flat.
    columns: int  # The length of an aircraft's row of them, or 0 if they are those of orders.
    given_at: int


@inlined
def run_to_next_epoch(shop: Shop, values: Values) -> None:
    """Place the waiting repairs, and start each at its time, until the agent is to be asked."""
    shop.head.by_orders = values.ndim == 1
    columns = 0 if values.ndim == 1 else values.shape[-1]
    _follow(shop, _Action(view(values, np.float32), columns, int(np.int64(shop.head.time))))


@inlined
def is_epoch(shop: Shop) -> bool:
    """Return whether the agent is asked after an event that comes before the next check."""
    asks = is_working(shop) and shop.head.time < shop.head.next_check
    return has_any_choice(shop) if asks else False


@inner
def _follow(shop: Shop, action: _Action) -> None:
    """With work packages, a start changes what other trades can do, so all is then placed anew."""
    if is_over(shop):
        return
    place = count = 0
    is_placed = has_started = False
    while True:
        if not is_placed:
            place, count, is_placed, has_started = 0, _place_all(shop, action), True, False
        time, row = unpack(shop.starts[place]) if place < count else (shop.head.next_check, NOBODY)
        if has_started and (time > shop.head.time or not may_start_order(shop, row)):
            is_placed = False
        elif not _run_until(shop, time):
            return
        elif row == NOBODY:
            return run_checks(shop)
        else:
            place += 1
            if may_start_order(shop, row):
                start_order(shop, row)
                has_started = has_packages(shop)


@inlined
def _run_until(shop: Shop, time: int) -> bool:
    """Advance to a time. Return False if an epoch comes first, or then and without a check."""
    while shop.head.time < time:
        until = min(time, next_event(shop)) if shop.has_order_table else time
        if advance(shop, until) and is_epoch(shop):
            return False
    return True


@inlined
def _value(shop: Shop, action: _Action, row: int) -> float:
    task = shop.tasks[row]
    return action.values[task.aircraft * action.columns + task.trade if action.columns else row]


@inlined
def _place_all(shop: Shop, action: _Action) -> int:
    """Fill `starts` with those that may come about in this step, in order, and count them."""
    count, horizon = 0, shop.head.next_check
    asks_at_events = is_working(shop)
    for pool in shop.trades:  # Whatever can start after a repair has ended brings an epoch.
        horizon = min(horizon, pool.next_end) if asks_at_events else horizon
    for trade in range(len(shop.trades)):
        length = _sort_queue(shop, trade, action)
        if length:
            count = _place(shop, trade, action, length, horizon - shop.head.time, count)
    sort(shop.starts[:count])
    if has_packages(shop):
        _break_ties(shop, action, count)
    return count


@inlined
def _sort_queue(shop: Shop, trade: int, action: _Action) -> int:
    """Fill `placing` with the tasks that wait only for crew, lowest value first, and count them."""
    count, on_duty = 0, shop.trades[trade].on_duty
    asks_at_events = is_working(shop)
    for row in shop.placing[: list_unheld(shop, trade, asks_at_events)]:
        value = _value(shop, action, row)
        if value < 1 and shop.tasks[row].crew <= on_duty:
            shop.placing[count], count = pack(rank_of(value), row), count + 1
    sort(shop.placing[:count])
    return count


@inlined
def _place(shop: Shop, trade: int, action: _Action, length: int, ahead: int, count: int) -> int:
    """Add the starts that come within this time to `count` others, and count them all.

    Times in the profile count from now. It takes the crew on duty to stay, and estimates to hold.
    """
    profile: Any = shop.profile
    queue = shop.placing[:length]
    open_steps(profile, AMPLE if shop.head.ignore_capacity else shop.trades[trade].on_duty, 0, 0)
    for row in running_in(shop, trade):
        if shop.tasks[row].end < NEVER:  # A paused repair has no end, and holds no crew.
            reserve(profile, 0, count_work(shop, row), 1, shop.tasks[row].crew, 0)
    # A repair that is placed later matters only by blocking one that could start in time.
    # So placing stops after the last repair that still can.
    last = length - 1
    for place, entry in enumerate(queue):
        while last >= place and _fit(shop, profile, action, queue[last])[0] >= ahead:
            last -= 1
        if last < place:
            break
        row, (start, end, step) = unpack(entry)[1], _fit(shop, profile, action, entry)
        reserve(profile, start, end, step, shop.tasks[row].crew, 0)
        if start < ahead:
            shop.starts[count] = pack(shop.head.time + start, row)
            count += 1
    return count


@inlined
def _fit(shop: Shop, profile: Any, action: _Action, entry: int) -> tuple[int, int, int]:
    row, gap = unpack(entry)[1], shop.head.next_check - action.given_at
    release = action.given_at + int(max(_value(shop, action, row), 0.0) * gap + 0.5)
    task = shop.tasks[row]
    return fit(profile, max(release - shop.head.time, 0), task.duration, task.crew)


@order_table_only
def _break_ties(shop: Shop, action: _Action, count: int) -> None:
    """Let the lowest value go first among the starts of one instant, whatever their trades."""
    starts, first = shop.starts, 0
    while first < count:
        time, end = unpack(starts[first])[0], first
        while end < count and unpack(starts[end])[0] == time:
            row = unpack(starts[end])[1]
            starts[end], end = pack(rank_of(_value(shop, action, row)), row), end + 1
        sort(starts[first:end])
        for place in range(first, end):
            starts[place] = pack(time, unpack(starts[place])[1])
        first = end
