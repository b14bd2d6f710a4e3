"""Who is on duty, and which started repairs they work on.

A repeating shift is never unrolled. Each trade keeps a roster of its next few spans of time, each
of which lies between two consecutive starts or ends of its shifts.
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

    A row with `absent` has no crew. Any other repeating row without crew is a break.
    """
    pool = shop.trades[trade]
    regular = absent = 0
    special, repeats, is_break, until = -1, False, False, int(NEVER)
    for shift in shop.shifts[pool.first_shift : pool.first_shift + pool.shift_count]:
        if shift.every:
            since, length = (time - shift.start) % shift.every, shift.end - shift.start
            is_on, repeats = since < length, repeats or shift.crew > 0
            regular, absent = regular + is_on * shift.crew, absent + is_on * shift.absent
            is_break |= is_on and shift.crew + shift.absent == 0
            until = min(until, time - since + (length if is_on else shift.every))
        elif time < shift.start:
            until = min(until, shift.start)
        elif time < shift.end:
            special, absent = special if shift.absent else shift.crew, absent + shift.absent
            until = min(until, shift.end)
    regular = 0 if is_break else regular if repeats else pool.capacity
    return max((special if special >= 0 else regular) - absent, 0), until


@compiled
def list_spans(block: Block, trade: int, start: int, end: int) -> list[tuple[int, int, int]]:
    """Return a trade's (from, to, crew on duty) between two times, joining those of equal crew."""
    shop, spans = open_shop(block), [(start, end, 0) for _ in range(0)]
    while start < end:
        crew, until = span_at(shop, trade, start)
        since = spans.pop()[0] if spans and spans[-1][2] == crew else start
        start = min(until, end)
        spans.append((since, start, crew))
    return spans


@inner
def update_roster(shop: Shop, trade: int) -> None:
    """Drop the spans that have passed, add as many new ones, and put the present crew on duty."""
    roster, time, kept = shop.rosters[trade], shop.head.time, 0
    for span in roster:
        if span.until > time:
            roster[kept].crew, roster[kept].until = span.crew, span.until
            kept += 1
    for place in range(kept, ROSTER_SPANS):
        start = roster[place - 1].until if place else time
        roster[place].crew, roster[place].until = span_at(shop, trade, start)
    shop.trades[trade].on_duty = roster[0].crew
    shop.head.restaffed |= 1 << trade


@inlined
def has_work(shop: Shop, trade: int) -> bool:
    """Return whether a change of crew could matter to a trade. If not, time skips its shifts."""
    pool = shop.trades[trade]
    may_bring_forward = pool.offered > 0 and shop.head.by_orders
    return pool.running > 0 or pool.smallest_crew < NEVER or pool.is_claimed or may_bring_forward


@inner
def staff(shop: Shop, trade: int) -> None:
    """Go through a trade's started repairs in order, and pause each that no longer fits."""
    pool, time = shop.trades[trade], shop.head.time
    pool.free, pool.next_end = UNLIMITED if shop.head.ignore_capacity else pool.on_duty, NEVER
    for row in running_in(shop, trade):
        order = shop.orders[row]
        fits = order.crew <= pool.free
        if fits and order.paused:
            order.paused, order.end = 0, time + order.actual - order.worked
            log_task(shop, RESUMED, time, row)
        elif not fits and not order.paused:
            count_work(shop, row)
            order.paused, order.end = 1, NEVER
            log_task(shop, PAUSED, time, row)
        pool.free -= order.crew * fits
        pool.next_end = min(pool.next_end, order.end)
