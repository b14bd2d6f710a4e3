"""What is free of a resource over time, as a step function. Times count from now.

A repair may pause where fewer are on duty than at the trade's best, and nowhere else. That is exact
for a trade that is either fully on or off. For other shifts it is an estimate, since the shop
itself decides who pauses.
"""

from typing import Any

from numpy.typing import NDArray

from ..jit import inlined, inner
from .rules.shifts import span_at
from .state.layout import Shop
from .state.tables import TABLES

FOREVER = 2**61
AMPLE = 2**30  # Of a resource that has no limit.
STEP = TABLES["profile"].dtype

Steps = NDArray[Any]
Profile = NDArray[Any]  # (resources, steps)


@inlined
def open_steps(steps: Steps, amount: int, count: int, time: int) -> None:
    """Free this much for good, after `count` steps that last until `time`."""
    last = steps[count + 1]
    last.time, last.free, last.is_reduced = time, min(amount, AMPLE), False
    steps[count + 2].time, steps[0].free = FOREVER, count + 3


@inner
def open_profile(shop: Shop, profile: Profile, horizon: int, most_spans: int) -> None:
    """Free all that a shop has. After either limit, a trade is taken to be always at its best."""
    trades = len(shop.trades)
    for trade in range(trades):
        _open_calendar(shop, profile[trade], trade, horizon, most_spans)
    for kind in range(len(profile) - trades):
        count = shop.equipment[kind].count if kind < len(shop.equipment) else shop.head.bays
        open_steps(profile[trades + kind], count or AMPLE, 0, 0)


@inlined
def _open_calendar(shop: Shop, steps: Steps, trade: int, horizon: int, most_spans: int) -> None:
    pool, now, count, time = shop.trades[trade], shop.head.time, 0, 0
    if shop.has_order_table and pool.shift_count:
        for _ in range(8 * most_spans):
            crew, until = span_at(shop, trade, now + time)
            if count == 0 or crew != steps[count].free:
                count += 1
                steps[count].time, steps[count].free = time, crew
            time = until - now
            if time > horizon or count == most_spans:
                break
        most = 0
        for step in steps[1 : count + 1]:
            most = max(most, step.free)
        for step in steps[1 : count + 1]:
            step.is_reduced = step.free < most
    open_steps(steps, AMPLE if shop.head.ignore_capacity else pool.capacity, count, time)


@inlined
def copy_profile(target: Profile, source: Profile) -> None:
    """Copy every resource's steps."""
    for resource in range(len(source)):
        for step in range(source[resource, 0].free):
            target[resource, step] = source[resource, step]


@inlined
def fit(steps: Steps, release: int, work: int, crew: int) -> tuple[int, int, int]:
    """Return the first start from `release` on that fits, its end, and the step that it is in."""
    step = 1
    while steps[step + 1].time <= release:
        step += 1
    start, first, left, since = release, step, work, release
    while True:
        until = steps[step + 1].time
        if steps[step].free >= crew:
            if since + left <= until:
                return start, since + left, first
            left -= until - since
        elif left == work or not steps[step].is_reduced:
            start, first, left = until, step + 1, work
        since, step = until, step + 1


@inlined
def reserve(steps: Steps, start: int, end: int, step: int, amount: int, least: int) -> None:
    """Take an amount from a start in `step` until an end, wherever at least `least` is free."""
    if steps[step].time < start:
        _split(steps, step, start)
        step += 1
    while steps[step].time < end:
        if steps[step + 1].time > end:
            _split(steps, step, end)
        if steps[step].free >= least:
            steps[step].free -= amount
        step += 1


@inner
def hold(steps: Steps, start: int, end: int, amount: int) -> None:
    """Take an amount between two times, or give it back, whatever is free."""
    if start < end:
        reserve(steps, start, end, _step_at(steps, start), amount, -AMPLE)


@inlined
def blocked_until(steps: Steps, start: int, end: int, amount: int) -> int:
    """Return 0 if an amount is free between two times, or else when its last shortage ends."""
    step, until = _step_at(steps, start), 0
    while steps[step].time < end:
        step += 1
        until = steps[step].time if steps[step - 1].free < amount else until
    return until


@inner
def next_gap(steps: Steps, time: int) -> tuple[int, int]:
    """Return the first span from a time on in which something is free."""
    start, _, step = fit(steps, time, 1, 1)
    while steps[step].time < FOREVER and steps[step].free > 0:
        step += 1
    return start, steps[step].time


@inlined
def _step_at(steps: Steps, time: int) -> int:
    low, high = 1, steps[0].free - 1
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if steps[middle].time <= time else (low, middle)
    return low


@inlined
def _split(steps: Steps, step: int, time: int) -> None:
    for later in range(steps[0].free, step, -1):
        steps[later] = steps[later - 1]
    steps[step + 1].time = time
    steps[0].free += 1
