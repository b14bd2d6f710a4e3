"""The features of ``RepairShopDispatch-v0`` that only working shops have.

A working shop has rules that the paper's lacks, such as shifts, parts, precedence and planned
visits. `feature_names` says what each feature means. As in `features`, trained networks depend on
the values to the last bit.
"""

from typing import Any

import numpy as np

from ...jit import inlined, inner, view
from ...model.facts import WAITING
from ...simulator.drivers.dispatching import asking_trade
from ...simulator.rules.repairs import may_start
from ...simulator.state.layout import Shop, is_working
from ...simulator.state.queues import running_in, waiting_in
from ...simulator.state.tables import NEVER, NOBODY
from .feature_names import (
    AIRCRAFT_WORKING_FEATURES,
    SHOP_WORKING_FEATURES,
    Features,
    feature_record,
)
from .scaling import clear, squash, squash_time

_ROW, _SHOP = feature_record(AIRCRAFT_WORKING_FEATURES), feature_record(SHOP_WORKING_FEATURES)


@inner
def write_working_features(shop: Shop, aircraft_out: Features, shop_out: Features) -> None:
    """Write the working features of the aircraft and of the shop, which are 0 in a paper shop.

    The arrays are contiguous, of the shapes (aircraft, AIRCRAFT_WORKING_FEATURES), with any rows of
    padding, and (SHOP_WORKING_FEATURES,). `write_features` must come first, since it leaves each
    aircraft's `next_end` and `next_ready`.
    """
    flat = view(aircraft_out, np.float32)
    clear(flat, len(flat))
    clear(shop_out, len(SHOP_WORKING_FEATURES))
    if not is_working(shop):
        return
    rows, summary = view(aircraft_out, _ROW), view(shop_out, _SHOP)[0]
    if shop.head.next_arrival < NEVER:
        for aircraft, visit in enumerate(shop.visits):
            rows[aircraft].visit_soon = 1 - time_until(shop, visit.next_arrival)
    trade = asking_trade(shop)
    if trade == NOBODY:
        return
    held = 0
    for aircraft in waiting_in(shop, trade):
        if shop.repairs[aircraft, trade].is_held:
            rows[aircraft].held = 1
            held += 1
        elif may_start(shop, aircraft, trade):
            _describe_repair(shop, aircraft, trade, rows[aircraft])
    summary.held = squash(held / 4)
    _describe_trade(shop, trade, summary)


@inlined
def time_until(shop: Shop, time: int) -> Any:
    """Return the scaled time from now, which is 1 for NEVER."""
    return squash_time(shop, max(time - shop.head.time, 0)) if time < NEVER else 1.0


@inlined
def comes_after(trade_row: Any, earlier: int) -> bool:
    """Return whether a trade's work on an aircraft must wait for that of the trade `earlier`."""
    return ((trade_row.follows >> earlier) & 1) == 1


@inlined
def _describe_repair(shop: Shop, aircraft: int, trade: int, row: Any) -> None:
    """Describe starting an aircraft's next repair in the asking trade now."""
    now = shop.head.time
    plane = shop.aircraft[aircraft]
    row.time_to_end = squash_time(shop, plane.next_end - now)
    row.pauses = plane.next_end > now + shop.repairs[aircraft, trade].duration
    row.later_orders = squash(shop.backlogs[aircraft, trade].waiting - 1)
    row.time_to_ready = squash_time(shop, plane.next_ready - now)
    later_work = 0.0
    last_parts = now
    for other, trade_row in enumerate(shop.trades):
        backlog = shop.backlogs[aircraft, other]
        if comes_after(trade_row, trade):
            later_work += backlog.area * trade_row.work_scale
        if shop.repairs[aircraft, other].status == WAITING:
            last_parts = max(last_parts, backlog.not_before)
    row.holds_up = squash(2 * later_work)
    row.parts_wait = squash_time(shop, last_parts - now)


@inlined
def _describe_trade(shop: Shop, trade: int, summary: Any) -> None:
    paused = 0
    for row in running_in(shop, trade):
        if shop.orders[row].paused:
            paused += 1
    summary.paused = squash(paused)
    summary.time_to_parts = time_until(shop, shop.trades[trade].next_parts)
    describe_shifts(shop, trade, summary)


@inlined
def describe_shifts(shop: Shop, trade: int, summary: Any) -> None:
    """Describe a trade's crew now and next, and the spread of its durations."""
    trade_row = shop.trades[trade]
    change = int(NEVER)
    next_crew = trade_row.on_duty
    for span in range(len(shop.rosters[trade]) - 1):
        if shop.rosters[trade, span + 1].crew != trade_row.on_duty:
            change = shop.rosters[trade, span].until
            next_crew = shop.rosters[trade, span + 1].crew
            break
    summary.on_duty = trade_row.on_duty / trade_row.capacity
    summary.next_crew = next_crew / trade_row.capacity
    summary.mean_crew = min(trade_row.mean_crew / trade_row.capacity, 1.0)
    summary.time_to_shift_end = time_until(shop, change)
    summary.spread = squash(2 * trade_row.duration_spread)
