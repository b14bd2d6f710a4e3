"""Who is on duty, and which started repairs they work on.

A repeating shift is never unrolled. Each trade keeps a *roster* of its next few *spans* of time,
each of which lies between two consecutive starts or ends of its shifts, and so has a constant crew.

When the crew shrinks, the repairs that started first keep theirs. The others pause, and later
resume where they stopped (preempt-resume).
"""

from ...jit import compiled, inlined, inner
from ..state.event_log import log_task
from ..state.layout import Block, Shop, open_shop
from ..state.queues import running_in
from ..state.tables import NEVER, PAUSED, RESUMED, ROSTER_SPANS, UNLIMITED
from .durations import count_work


@inner
def span_at(shop: Shop, trade: int, time: int) -> tuple[int, int]:
    """Return the crew on duty at a time, and the next time at which a shift starts or ends.

    The crew is given by the first of these that applies, less those who are absent:

    1. A one-off shift that covers the time.
    2. A break, which is a repeating row with neither crew nor absence: nobody.
    3. If the trade has repeating shifts with crew, the sum of those that cover the time.
    4. The trade's capacity.
    """
    trade_row = shop.trades[trade]
    regular_crew = one_off_crew = absent = 0
    has_regular_shifts = is_one_off = is_break = False
    until = int(NEVER)
    for shift in shop.shifts[trade_row.first_shift : trade_row.first_shift + trade_row.shift_count]:
        if shift.every:
            if shift.crew > 0:
                has_regular_shifts = True
            since_start = (time - shift.start) % shift.every
            last_start = time - since_start
            length = shift.end - shift.start
            if since_start < length:
                regular_crew += shift.crew
                absent += shift.absent
                if shift.crew == 0 and shift.absent == 0:
                    is_break = True
                until = min(until, last_start + length)
            else:
                until = min(until, last_start + shift.every)
        elif time < shift.start:
            until = min(until, shift.start)
        elif time < shift.end:
            if shift.absent:
                absent += shift.absent
            else:
                is_one_off = True
                one_off_crew = shift.crew
            until = min(until, shift.end)

    if is_one_off:
        crew = one_off_crew
    elif is_break:
        crew = 0
    elif has_regular_shifts:
        crew = regular_crew
    else:
        crew = trade_row.capacity
    return max(crew - absent, 0), until


@compiled
def list_spans(block: Block, trade: int, start: int, end: int) -> list[tuple[int, int, int]]:
    """Return a trade's (from, to, crew on duty) between two times, joining those of equal crew."""
    shop = open_shop(block)
    spans = [(start, end, 0) for _ in range(0)]  # An empty list, whose type numba can infer.
    while start < end:
        crew, until = span_at(shop, trade, start)
        since = start
        if spans and spans[-1][2] == crew:
            since = spans.pop()[0]
        start = min(until, end)
        spans.append((since, start, crew))
    return spans


@inner
def update_roster(shop: Shop, trade: int) -> None:
    """Drop the spans that have passed, add as many new ones, and put the present crew on duty."""
    roster = shop.rosters[trade]
    time = shop.head.time
    kept = 0
    for span in roster:
        if span.until > time:
            roster[kept].crew, roster[kept].until = span.crew, span.until
            kept += 1
    for index in range(kept, ROSTER_SPANS):
        start = roster[index - 1].until if index > 0 else time
        roster[index].crew, roster[index].until = span_at(shop, trade, start)
    shop.trades[trade].on_duty = roster[0].crew
    shop.head.trades_to_restaff |= 1 << trade


@inlined
def has_work(shop: Shop, trade: int) -> bool:
    """Return whether a change of crew could matter to a trade. If not, time skips its shifts."""
    trade_row = shop.trades[trade]
    may_bring_forward = trade_row.offered > 0 and shop.head.by_orders
    return (
        trade_row.running > 0
        or trade_row.smallest_crew < NEVER
        or trade_row.is_claimed
        or may_bring_forward
    )


@inner
def assign_crew(shop: Shop, trade: int) -> None:
    """Give the crew on duty to a trade's started repairs in order, and pause those left without."""
    trade_row = shop.trades[trade]
    time = shop.head.time
    trade_row.free = UNLIMITED if shop.head.ignore_capacity else trade_row.on_duty
    trade_row.next_end = NEVER
    for row in running_in(shop, trade):
        order = shop.orders[row]
        if order.crew <= trade_row.free:
            trade_row.free -= order.crew
            if order.paused:
                order.paused = 0
                order.end = time + order.actual - order.worked
                log_task(shop, RESUMED, time, row)
        elif not order.paused:
            count_work(shop, row)
            order.paused = 1
            order.end = NEVER
            log_task(shop, PAUSED, time, row)
        trade_row.next_end = min(trade_row.next_end, order.end)
