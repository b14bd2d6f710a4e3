"""The features of ``RepairShopDispatch-v0`` that every shop has.

`feature_names` says what each one means. Here `row` is one aircraft's features and `summary` is the
shop's, both as records whose fields are the features' names. A feature with no unit of its own is
divided by a typical value before it is squashed, so that the typical value becomes a half.

Trained networks depend on these values to the last bit. So the order of the operations must stay,
and so must their types: arithmetic is 32-bit only while every operand is a `float32`.
"""

from typing import Any

import numpy as np

from ...jit import float32, inlined, view
from ...model.facts import FLYING, READY
from ...simulator.drivers.dispatching import asking_trade
from ...simulator.rules.estimates import (
    expected_ready,
    next_expected_end,
    time_when_crew_is_free,
    update_estimates,
    work_end,
)
from ...simulator.rules.repairs import may_start
from ...simulator.state.layout import Shop, is_working
from ...simulator.state.queues import waiting_in
from ...simulator.state.tables import NOBODY
from .feature_names import AIRCRAFT_FEATURES, SHOP_FEATURES, Features, feature_record
from .scaling import clear, squash, squash_time

_ROW, _SHOP = feature_record(AIRCRAFT_FEATURES), feature_record(SHOP_FEATURES)
_ONE = float32(1)
LIFE_SCALE = float32(0.125)  # An aircraft's life is less than 8 flights.


@inlined
def write_features(shop: Shop, aircraft_out: Features, shop_out: Features) -> None:
    """Write the features of the aircraft and of the shop.

    Both arrays are contiguous. `aircraft_out` has the shape (aircraft, AIRCRAFT_FEATURES), with any
    rows of padding, and `shop_out` has the shape (SHOP_FEATURES,).
    """
    aircraft_out[len(shop.aircraft) :].fill(0)
    clear(shop_out, len(SHOP_FEATURES))
    rows, summary = view(aircraft_out, _ROW), view(shop_out, _SHOP)[0]
    update_estimates(shop)
    wave = min(shop.head.next_wave, len(shop.waves) - 1)
    _describe_fleet(shop, wave, aircraft_out, rows, summary)
    _describe_waves(shop, wave, summary)
    trade = asking_trade(shop)
    if trade != NOBODY:
        _describe_trade(shop, trade, summary)
        _describe_queue(shop, trade, rows, summary)


@inlined
def worth(shop: Shop, wave: int) -> np.float32:
    """Return what one aircraft adds to a wave's coverage, against the mean wave's."""
    wanted, mean = float32(shop.waves[wave].wanted), float32(shop.head.mean_wanted)
    return mean / (mean + wanted) if wanted != 0 else float32(0)


@inlined
def least_work(shop: Shop) -> np.float32:
    """Return what a priority adds to the work that it divides by, so that it stays bounded.

    That is a quarter of a mean job's work in the busiest trade, which is the one asked first.
    """
    return float32(0.25 * shop.trades[shop.trades[0].asked].job_work + 1e-6)


@inlined
def time_to_next_end(shop: Shop, trade_row: Any) -> int:
    """Return how long it is until a trade's next repair is expected to end, or 0 if none runs."""
    end = next_expected_end(shop, trade_row)
    return end - shop.head.time if trade_row.running > 0 else 0


@inlined
def shortage(shop: Shop, wave: int, aircraft_type: int) -> np.float32:
    """Return a type's needs in a wave less its supply, scaled so that 0.5 is none."""
    type_row = shop.types[aircraft_type]
    short = float32(shop.needs[wave, aircraft_type]) - (type_row.available + type_row.coming)
    return float32(0.5) * (_ONE + short / (_ONE + abs(short)))


@inlined
def update_outlook(shop: Shop, wave: int, type_row: Any) -> None:
    """Work out a type's outlook: what its aircraft will supply with no further decision.

    An aircraft counts unless it has a repair that waits, or a planned visit by the start of `wave`.
    It counts with its probability of passing the checks that lie before its next flight.
    """
    start = shop.waves[wave].start
    next_check = shop.head.next_check
    available = later = life = failures = float32(0)
    for aircraft in shop.members[type_row.first : type_row.first + type_row.size]:
        plane = shop.aircraft[aircraft]
        passes_pre, passes_post = float32(plane.passes_pre), float32(plane.passes_post)
        is_flying = plane.status == FLYING
        has_visit = is_working(shop) and shop.visits[aircraft].next_arrival <= start
        if plane.waiting == 0 and not has_visit:
            returns = passes_post if is_flying else _ONE
            if max(plane.lands_at, plane.busy_until) <= start:
                available += returns * passes_pre
            else:
                later += returns * passes_pre
            life += returns * plane.life
        if is_flying and plane.lands_at == next_check:
            failures += _ONE - passes_post
        elif plane.status == READY and start == next_check:
            failures += _ONE - passes_pre
    type_row.available = available
    type_row.coming = later
    type_row.life = life
    type_row.failures = failures
    supply = available + later + 0.01  # Never 0, so a type that no wave needs has a supply of 1.
    type_row.supply = supply / (supply + type_row.mean_needs)
    type_row.has_outlook = True


@inlined
def _describe_fleet(shop: Shop, wave: int, out: Features, rows: Any, summary: Any) -> None:
    life = failures = 0.0
    for type_row in shop.types:
        if not type_row.has_outlook:
            update_outlook(shop, wave, type_row)
        life += type_row.life
        failures += type_row.failures
    for aircraft, plane in enumerate(shop.aircraft):
        clear(out[aircraft], len(AIRCRAFT_FEATURES))
        row = rows[aircraft]
        row.real = 1
        row.ready = plane.status == READY
        row.flying = plane.status == FLYING
        row.passes_pre = plane.passes_pre
        row.passes_post = plane.passes_post
        row.life = plane.life * LIFE_SCALE
        row.work = squash(plane.work)
        row.type_supply = shop.types[plane.type].supply
    summary.fleet_size = squash(len(shop.aircraft) * 0.05)
    summary.fleet_life = life / (life + shop.head.mean_wanted + 0.01)
    summary.failures_at_check = squash(failures * 0.5)


@inlined
def _describe_waves(shop: Shop, wave: int, summary: Any) -> None:
    """Describe the coming waves, of which `wave` is the first. The last stands in for any later."""
    head = shop.head
    last = len(shop.waves) - 1
    second, fourth = min(wave + 1, last), min(wave + 3, last)
    summary.waves_left = squash((last + 1 - head.next_wave) / 16)
    summary.few_waves_left = squash((last + 1 - head.next_wave) / 2)
    summary.time_to_check = squash_time(shop, head.next_check - head.time)
    summary.time_to_wave = squash_time(shop, shop.waves[wave].start - head.time)
    summary.time_to_second_wave = squash_time(shop, shop.waves[second].start - head.time)
    summary.time_to_fourth_wave = squash((shop.waves[fourth].start - head.time) / head.spacing / 4)
    first_flown = second_flown = 0.0
    for aircraft_type, type_row in enumerate(shop.types):
        first_flown += min(shop.needs[wave, aircraft_type], type_row.available)
        second_flown += min(shop.needs[second, aircraft_type], type_row.available + type_row.coming)
    summary.first_coverage = first_flown / max(shop.waves[wave].wanted, 1)
    summary.second_coverage = second_flown / max(shop.waves[second].wanted, 1)
    summary.later_worth = (worth(shop, min(wave + 2, last)) + worth(shop, fourth)) / 2
    summary.job_work = squash(4 * shop.trades[shop.trades[0].asked].job_work)


@inlined
def _describe_trade(shop: Shop, trade: int, summary: Any) -> None:
    head, trade_row = shop.head, shop.trades[trade]
    summary.load = trade_row.load
    summary.free = min(trade_row.free / trade_row.capacity, 1.0)
    summary.queue_work = squash(trade_row.queue / (trade_row.mean_crew * head.spacing * 2))
    summary.queued = squash(trade_row.waiting / 8)
    soonest = head.next_check
    for other in shop.trades:
        soonest = min(soonest, next_expected_end(shop, other))
    summary.time_to_end = squash_time(shop, time_to_next_end(shop, trade_row))
    summary.time_to_any_end = squash_time(shop, soonest - head.time)


@inlined
def _describe_queue(shop: Shop, trade: int, rows: Any, summary: Any) -> None:
    """Describe the repairs that wait in the asking trade, and the best of them.

    A repair's priority is a ratio rule: the flights that its aircraft will give, discounted by how
    well its type is supplied, for each unit of the aircraft's waiting work.
    """
    trade_row = shop.trades[trade]
    free = min(trade_row.free, trade_row.capacity)
    added_work = least_work(shop)
    legal = 0
    best = float32(0)
    best_crew = trade_row.capacity
    for aircraft in waiting_in(shop, trade):
        if shop.repairs[aircraft, trade].is_held:
            continue
        plane = shop.aircraft[aircraft]
        crew = shop.repairs[aircraft, trade].crew
        gain = plane.life * (_ONE - shop.types[plane.type].supply)
        priority = (gain + float32(1e-6)) / (plane.work + added_work)
        if priority > best or (priority == best and crew < best_crew):
            best_crew = crew
        best = max(best, priority)
        if may_start(shop, aircraft, trade):
            legal += 1
            rows[aircraft].priority = priority
            _describe_repair(shop, aircraft, trade, free, rows[aircraft])
            _describe_outcome(shop, aircraft, trade, rows[aircraft])
    for aircraft in waiting_in(shop, trade):
        rows[aircraft].priority /= best
    summary.legal = squash(legal / 4)
    summary.best_priority = squash(best / 4)
    summary.best_crew = best_crew / trade_row.capacity
    summary.best_wait = squash_time(
        shop, time_when_crew_is_free(shop, trade, best_crew) - shop.head.time
    )


@inlined
def _describe_repair(shop: Shop, aircraft: int, trade: int, free: int, row: Any) -> None:
    trade_row, repair = shop.trades[trade], shop.repairs[aircraft, trade]
    row.legal = 1
    row.duration = squash_time(shop, repair.duration)
    row.crew = float32(repair.crew) / float32(trade_row.capacity)
    row.crew_left = float32(free - repair.crew) / float32(trade_row.capacity)
    row.repair_work = squash(2 * (repair.duration * repair.crew * trade_row.work_scale))
    row.other_repairs = squash(shop.aircraft[aircraft].waiting - 1)


@inlined
def _describe_outcome(shop: Shop, aircraft: int, trade: int, row: Any) -> None:
    """Describe when the aircraft could fly again if its repair in this trade started now."""
    plane, repair = shop.aircraft[aircraft], shop.repairs[aircraft, trade]
    end = work_end(shop, trade, shop.head.time, repair.duration, repair.crew)
    ready = max(end, expected_ready(shop, aircraft))
    plane.next_end, plane.next_ready = end, ready  # `write_working_features` reads these.
    row.overrun = squash_time(shop, ready - end)
    describe_first_waves(shop, plane.type, ready, row)


@inlined
def describe_first_waves(shop: Shop, aircraft_type: int, ready: int, row: Any) -> None:
    """Describe the first two waves that an aircraft of this type can make, once it is ready."""
    wave = shop.head.next_wave
    while wave < len(shop.waves) and shop.waves[wave].start < ready:
        wave += 1
    row.waves_missed = squash(wave - shop.head.next_wave)
    if wave < len(shop.waves):
        row.slack = squash_time(shop, shop.waves[wave].start - ready)
        row.first_shortage = shortage(shop, wave, aircraft_type)
        row.first_worth = worth(shop, wave)
    if wave + 1 < len(shop.waves):
        row.second_shortage = shortage(shop, wave + 1, aircraft_type)
