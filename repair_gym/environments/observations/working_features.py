"""The features that only working shops have. `feature_names` says what each one means."""

from typing import Any

import numpy as np

from ...jit import inlined, inner, view
from ...model.facts import WAITING
from ...simulator.drivers.dispatching import asking_trade
from ...simulator.rules.repairs import may_start
from ...simulator.state.layout import Shop, is_working
from ...simulator.state.queues import running_in, waiting_in
from ...simulator.state.tables import NEVER, NOBODY
from .feature_names import AIRCRAFT_WORKING_FEATURES, SHOP_WORKING_FEATURES, Features, record_of
from .scaling import clear, squash, squash_time

_ROW, _SHOP = record_of(AIRCRAFT_WORKING_FEATURES), record_of(SHOP_WORKING_FEATURES)


@inner
def write_working_features(shop: Shop, aircraft_out: Features, shop_out: Features) -> None:
    """Fill contiguous arrays with a row for each aircraft or more, and with one for the shop.

    `write_features` must come first.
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
    trade, held = asking_trade(shop), 0
    if trade == NOBODY:
        return
    for aircraft in waiting_in(shop, trade):
        if shop.repairs[aircraft, trade].is_held:
            rows[aircraft].held, held = 1, held + 1
        elif may_start(shop, aircraft, trade):
            _describe_repair(shop, aircraft, trade, rows[aircraft])
    summary.held = squash(held / 4)
    _describe_trade(shop, trade, summary)


@inlined
def time_until(shop: Shop, time: int) -> Any:
    """Return the scaled time from now, which is 1 for NEVER."""
    return squash_time(shop, max(time - shop.head.time, 0)) if time < NEVER else 1.0


@inlined
def _describe_repair(shop: Shop, aircraft: int, trade: int, row: Any) -> None:
    now, repair = shop.head.time, shop.repairs[aircraft, trade]
    end, ready = shop.aircraft[aircraft].next_end, shop.aircraft[aircraft].next_ready
    row.time_to_end, row.pauses = squash_time(shop, end - now), end > now + repair.duration
    row.later_orders = squash(shop.backlogs[aircraft, trade].waiting - 1)
    row.time_to_ready = squash_time(shop, ready - now)
    later_work, parts = 0.0, now
    for other, pool in enumerate(shop.trades):
        backlog = shop.backlogs[aircraft, other]
        later_work += backlog.area * pool.work_scale * (pool.follows >> trade & 1)
        parts = max(parts, backlog.not_before * (shop.repairs[aircraft, other].status == WAITING))
    row.holds_up, row.parts_wait = squash(2 * later_work), squash_time(shop, parts - now)


@inlined
def _describe_trade(shop: Shop, trade: int, summary: Any) -> None:
    paused = 0
    for row in running_in(shop, trade):
        paused += shop.orders[row].paused
    summary.paused = squash(paused)
    summary.time_to_parts = time_until(shop, shop.trades[trade].next_parts)
    describe_shifts(shop, trade, summary)


@inlined
def describe_shifts(shop: Shop, trade: int, summary: Any) -> None:
    """Describe a trade's crew now and next, and the spread of its durations."""
    pool, change, next_crew = shop.trades[trade], int(NEVER), shop.trades[trade].on_duty
    for place in range(len(shop.rosters[trade]) - 1):
        if shop.rosters[trade, place + 1].crew != pool.on_duty:
            change, next_crew = (
                shop.rosters[trade, place].until,
                shop.rosters[trade, place + 1].crew,
            )
            break
    summary.on_duty, summary.next_crew = pool.on_duty / pool.capacity, next_crew / pool.capacity
    summary.mean_crew = min(pool.mean_crew / pool.capacity, 1.0)
    summary.time_to_shift_end = time_until(shop, change)
    summary.spread = squash(2 * pool.duration_spread)
