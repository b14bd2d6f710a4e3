"""Resource profiles: how much of a renewable resource is free over time, as a step function.

This is the structure on which a serial schedule generation scheme works: `fit` finds the earliest
start at which a repair has its crew, and `reserve` takes that crew. Times count from now.

One resource's profile is an array of `STEP` records:

- Row 0 is a header. Its field `free` holds the number of rows in use, itself included.
- The steps follow from row 1, in the order of time. Each has `free` units from its own `time` until
  the next step's. It `is_reduced` if fewer are on duty then than at the trade's best.
- The last row in use is an end marker, whose time is `FOREVER`.

A reservation adds at most two steps, and the caller provides an array that is long enough.

A repair may pause in a reduced step, and nowhere else. That is exact for a trade that is either
fully on or off duty. For other shifts it is an estimate, since the shop itself decides who pauses.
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
_CHANGES_READ_PER_STEP = 8  # Limits the search where many changes of shift leave the crew equal.

Steps = NDArray[Any]  # (steps,)
Profile = NDArray[Any]  # (resources, steps): the trades, then any equipment, then any bays


@inlined
def open_steps(steps: Steps, amount: int, count: int, time: int) -> None:
    """End a profile with a step in which `amount` is free from `time` on, for ever.

    `count` steps are already filled in before it. With none, and the time 0, the profile is flat.
    """
    last = steps[count + 1]
    last.time = time
    last.free = min(amount, AMPLE)
    last.is_reduced = False
    steps[count + 2].time = FOREVER
    steps[0].free = count + 3  # The rows in use: this one, the steps, and the end marker.


@inner
def open_profile(shop: Shop, profile: Profile, horizon: int, most_spans: int) -> None:
    """Fill in the profiles of all of a shop's resources, with nothing reserved.

    Shifts are followed up to the `horizon`, and for at most `most_spans` steps. After that, a trade
    is taken to have its full capacity.
    """
    trades = len(shop.trades)
    for trade in range(trades):
        _open_calendar(shop, profile[trade], trade, horizon, most_spans)
    for kind in range(len(profile) - trades):
        count = shop.equipment[kind].count if kind < len(shop.equipment) else shop.head.bays
        open_steps(profile[trades + kind], count if count > 0 else AMPLE, 0, 0)


@inlined
def _open_calendar(shop: Shop, steps: Steps, trade: int, horizon: int, most_spans: int) -> None:
    """Fill a trade's steps from its shifts, joining neighbours of equal crew."""
    trade_row = shop.trades[trade]
    now = shop.head.time
    count = time = 0
    if shop.has_order_table and trade_row.shift_count:
        for _ in range(_CHANGES_READ_PER_STEP * most_spans):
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
    open_steps(steps, AMPLE if shop.head.ignore_capacity else trade_row.capacity, count, time)


@inlined
def copy_profile(target: Profile, source: Profile) -> None:
    """Copy every resource's steps."""
    for resource in range(len(source)):
        for step in range(source[resource, 0].free):
            target[resource, step] = source[resource, step]


@inlined
def fit(steps: Steps, release: int, work: int, crew: int) -> tuple[int, int, int]:
    """Return the earliest feasible start from `release` on, its end, and the step that holds it."""
    step = 1
    while steps[step + 1].time <= release:
        step += 1
    start = release  # The start that is being tried, and the step that holds it.
    start_step = step
    since = release  # From here on, this much work is left.
    left = work
    while True:
        until = steps[step + 1].time
        if steps[step].free >= crew:
            if since + left <= until:
                return start, since + left, start_step
            left -= until - since
        elif left == work or not steps[step].is_reduced:
            # It has not begun, or may not pause here. So try again from the next step.
            start = until
            start_step = step + 1
            left = work
        since = until
        step += 1


@inlined
def reserve(steps: Steps, start: int, end: int, step: int, amount: int, least: int) -> None:
    """Take an amount from `start`, which lies in `step`, until `end`.

    Steps with less than `least` free are left as they are, since a repair pauses in those.
    """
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
    """Take an amount between two times, even if too little is free. A negative one frees it."""
    if start < end:
        reserve(steps, start, end, _step_at(steps, start), amount, -AMPLE)


@inlined
def blocked_until(steps: Steps, start: int, end: int, amount: int) -> int:
    """Return 0 if an amount is free between two times, or else when its last shortage ends."""
    step = _step_at(steps, start)
    until = 0
    while steps[step].time < end:
        if steps[step].free < amount:
            until = steps[step + 1].time
        step += 1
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
    """Return the step that holds a time, by binary search."""
    low, high = 1, steps[0].free - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if steps[middle].time <= time:
            low = middle
        else:
            high = middle
    return low


@inlined
def _split(steps: Steps, step: int, time: int) -> None:
    """Cut a step in two at a time within it."""
    for later in range(steps[0].free, step, -1):
        steps[later] = steps[later - 1]
    steps[step + 1].time = time
    steps[0].free += 1
