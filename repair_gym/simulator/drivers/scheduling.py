"""Scheduling: running the shop from one decision epoch to the next, on a value for each repair.

A *decision epoch* is a time at which the agent is asked. Every check is one. In a working shop, so
is every other event after which a repair may start.

An action has a value for each aircraft and trade, or for each order, which is both a priority and a
release time. The lowest value goes first. A value between 0 and 1 also holds its repair back for
that share of the time until the next check, and one of 1 or more keeps it waiting.

A serial schedule generation scheme (serial SGS) turns the values into start times, one trade at a
time: it gives each repair in turn the earliest start at which its crew is free for its whole
duration. The simulator then carries out that schedule until the next epoch.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...jit import inlined, inner, view
from ..resource_profiles import AMPLE, fit, open_steps, reserve
from ..rules.checks import is_over, run_checks
from ..rules.clock import advance, next_event
from ..rules.durations import count_work
from ..rules.starting import has_any_choice, list_candidates, may_start_order, start_order
from ..sorting import pack, sort, sort_key_of, unpack
from ..state.layout import Shop, has_packages, is_working, order_table_only
from ..state.queues import running_in
from ..state.tables import NEVER, NOBODY

Values = NDArray[np.float32]  # (aircraft, trades) or (orders,), or larger if padded


class _Action(NamedTuple):
    values: Values  # Flattened.
    is_per_order: bool  # Otherwise there is a value for each aircraft and trade.
    columns: int  # The length of an aircraft's row of values, with any padding.
    given_at: int


@inlined
def run_to_next_epoch(shop: Shop, values: Values) -> None:
    """Schedule the waiting repairs, and start each at its time, until the agent is to be asked."""
    is_per_order = values.ndim == 1
    shop.head.by_orders = is_per_order
    now = int(np.int64(shop.head.time))
    _follow(shop, _Action(view(values, np.float32), is_per_order, values.shape[-1], now))


@inlined
def is_epoch(shop: Shop) -> bool:
    """Return whether the agent is asked after an event that comes before the next check."""
    if is_working(shop) and shop.head.time < shop.head.next_check:
        return has_any_choice(shop)
    return False


@inner
def _follow(shop: Shop, action: _Action) -> None:
    """Build the schedule of an action, and carry it out until the next epoch.

    With work packages, a start changes what other trades can do. The schedule is then stale, and
    is built anew as soon as its next start is not possible in the same instant.
    """
    if is_over(shop):
        return
    index = count = 0
    needs_schedule = True
    is_stale = False
    while True:
        if needs_schedule:
            count = _schedule_all(shop, action)
            index = 0
            needs_schedule = is_stale = False
        if index < count:
            time, row = unpack(shop.starts[index])
        else:
            time, row = shop.head.next_check, NOBODY

        if is_stale and (time > shop.head.time or not may_start_order(shop, row)):
            needs_schedule = True
            continue
        if not _run_until(shop, time):
            return
        if row == NOBODY:
            run_checks(shop)
            return
        index += 1
        if may_start_order(shop, row):
            start_order(shop, row)
            is_stale = has_packages(shop)


@inlined
def _run_until(shop: Shop, time: int) -> bool:
    """Advance to a time, or stop and return False at an epoch on the way that is not a check."""
    while shop.head.time < time:
        until = min(time, next_event(shop)) if shop.has_order_table else time
        if advance(shop, until) and is_epoch(shop):
            return False
    return True


@inlined
def _value(shop: Shop, action: _Action, row: int) -> float:
    if action.is_per_order:
        return action.values[row]
    task = shop.tasks[row]
    return action.values[task.aircraft * action.columns + task.trade]


@inlined
def _schedule_all(shop: Shop, action: _Action) -> int:
    """Fill `starts` with the starts that may come about in this step, in order, and count them."""
    horizon = shop.head.next_check
    if is_working(shop):  # Whatever can start after a repair has ended brings an epoch.
        for trade_row in shop.trades:
            horizon = min(horizon, trade_row.next_end)
    count = 0
    for trade in range(len(shop.trades)):
        length = _sort_queue(shop, trade, action)
        if length:
            count = _schedule_trade(shop, trade, action, length, horizon - shop.head.time, count)
    sort(shop.starts[:count])
    if has_packages(shop):
        _break_ties(shop, action, count)
    return count


@inlined
def _sort_queue(shop: Shop, trade: int, action: _Action) -> int:
    """Fill `candidates` with the tasks that the action releases, lowest value first. Count them."""
    on_duty = shop.trades[trade].on_duty
    # A working shop asks again when crew comes free, so a trade without a choice now can wait.
    only_if_choice = is_working(shop)
    count = 0
    for row in shop.candidates[: list_candidates(shop, trade, only_if_choice)]:
        value = _value(shop, action, row)
        if value < 1 and shop.tasks[row].crew <= on_duty:
            shop.candidates[count] = pack(sort_key_of(value), row)
            count += 1
    sort(shop.candidates[:count])
    return count


@inlined
def _schedule_trade(
    shop: Shop, trade: int, action: _Action, length: int, time_left: int, count: int
) -> int:
    """Schedule the first `length` of `candidates` by the serial SGS.

    The starts that come within `time_left` are added after the `count` that `starts` already has,
    and the new count is returned. It assumes that the crew on duty stays, and that estimates hold.
    """
    profile: Any = shop.profile
    queue = shop.candidates[:length]
    crew = AMPLE if shop.head.ignore_capacity else shop.trades[trade].on_duty
    open_steps(profile, crew, 0, 0)
    for row in running_in(shop, trade):
        if shop.tasks[row].end < NEVER:  # A paused repair has no end, and holds no crew.
            reserve(profile, 0, count_work(shop, row), 1, shop.tasks[row].crew, 0)
    # A repair that is scheduled later matters only by blocking one that could start in time.
    # So scheduling stops after the last repair that still can.
    last = length - 1
    for index, entry in enumerate(queue):
        while last >= index and _fit(shop, profile, action, queue[last])[0] >= time_left:
            last -= 1
        if last < index:
            break
        row = unpack(entry)[1]
        start, end, step = _fit(shop, profile, action, entry)
        reserve(profile, start, end, step, shop.tasks[row].crew, 0)
        if start < time_left:
            shop.starts[count] = pack(shop.head.time + start, row)
            count += 1
    return count


@inlined
def _fit(shop: Shop, profile: Any, action: _Action, entry: int) -> tuple[int, int, int]:
    """Return what `fit` does for an entry of the queue, from the release that its value sets."""
    row = unpack(entry)[1]
    gap = shop.head.next_check - action.given_at
    release = action.given_at + int(max(_value(shop, action, row), 0.0) * gap + 0.5)
    task = shop.tasks[row]
    return fit(profile, max(release - shop.head.time, 0), task.duration, task.crew)


@order_table_only
def _break_ties(shop: Shop, action: _Action, count: int) -> None:
    """Let the lowest value go first among the starts of one instant, whatever their trades."""
    starts = shop.starts
    first = 0
    while first < count:
        # Pack one instant's rows with their values, sort them, and give them their time back.
        time = unpack(starts[first])[0]
        end = first
        while end < count and unpack(starts[end])[0] == time:
            row = unpack(starts[end])[1]
            starts[end] = pack(sort_key_of(_value(shop, action, row)), row)
            end += 1
        sort(starts[first:end])
        for index in range(first, end):
            starts[index] = pack(time, unpack(starts[index])[1])
        first = end
