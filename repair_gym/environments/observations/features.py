"""The features that every shop has. `feature_names` says what each one means."""

from typing import Any

import numpy as np

from ...jit import float32, inlined, view
from ...model.facts import FLYING, READY
from ...simulator.drivers.dispatching import asking_trade
from ...simulator.rules.estimates import (
    expected_ready,
    next_expected_end,
    time_of_room,
    update_estimates,
    work_end,
)
from ...simulator.rules.repairs import may_start
from ...simulator.state.layout import Shop, is_working
from ...simulator.state.queues import waiting_in
from ...simulator.state.tables import NOBODY
from .feature_names import AIRCRAFT_FEATURES, SHOP_FEATURES, Features, record_of
from .scaling import clear, squash, squash_time

_ROW, _SHOP = record_of(AIRCRAFT_FEATURES), record_of(SHOP_FEATURES)
_ONE = float32(1)


@inlined
def write_features(shop: Shop, aircraft_out: Features, shop_out: Features) -> None:
    """Fill contiguous arrays of (aircraft or more, AIRCRAFT_FEATURES) and (SHOP_FEATURES,)."""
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
    return mean / (mean + wanted) if wanted else float32(0)


@inlined
def shortage(shop: Shop, wave: int, aircraft_type: int) -> np.float32:
    """Return a type's needs in a wave less its supply, scaled so that 0.5 is none."""
    group = shop.types[aircraft_type]
    short = float32(shop.needs[wave, aircraft_type]) - (group.available + group.coming)
    return float32(0.5) * (_ONE + short / (_ONE + abs(short)))


@inlined
def update_outlook(shop: Shop, wave: int, group: Any) -> None:
    """Sum up a type's aircraft that need no further decision."""
    start, next_check = shop.waves[wave].start, shop.head.next_check
    available = later = life = failures = float32(0)
    for aircraft in shop.members[group.first : group.first + group.size]:
        plane = shop.aircraft[aircraft]
        pre, post = float32(plane.passes_pre), float32(plane.passes_post)
        flying = plane.status == FLYING
        returns = (post if flying else _ONE) * (plane.waiting == 0)
        if is_working(shop):
            returns *= shop.visits[aircraft].next_arrival > start
        in_time = max(plane.lands_at, plane.busy_until) <= start
        available += returns * pre * in_time
        later += returns * pre * (not in_time)
        life += returns * plane.life
        lands = flying & (plane.lands_at == next_check)
        is_checked = (plane.status == READY) & (start == next_check)
        failures += (_ONE - post) * lands + (_ONE - pre) * is_checked
    group.available, group.coming, group.life, group.failures = available, later, life, failures
    supply = available + later + 0.01
    group.supply, group.has_outlook = supply / (supply + group.mean_needs), True


@inlined
def _describe_fleet(shop: Shop, wave: int, out: Features, rows: Any, summary: Any) -> None:
    life = failures = 0.0
    for group in shop.types:
        if not group.has_outlook:
            update_outlook(shop, wave, group)
        life, failures = life + group.life, failures + group.failures
    for aircraft, plane in enumerate(shop.aircraft):
        clear(out[aircraft], len(AIRCRAFT_FEATURES))
        row = rows[aircraft]
        row.real, row.ready, row.flying = 1, plane.status == READY, plane.status == FLYING
        row.passes_pre, row.passes_post = plane.passes_pre, plane.passes_post
        row.life, row.work = plane.life * float32(0.125), squash(plane.work)
        row.type_supply = shop.types[plane.type].supply
    summary.fleet_size = squash(len(shop.aircraft) * 0.05)
    summary.fleet_life = life / (life + shop.head.mean_wanted + 0.01)
    summary.failures_at_check = squash(failures * 0.5)


@inlined
def _describe_waves(shop: Shop, wave: int, summary: Any) -> None:
    head, last = shop.head, len(shop.waves) - 1
    second, fourth = min(wave + 1, last), min(wave + 3, last)
    summary.waves_left = squash((last + 1 - head.next_wave) / 16)
    summary.few_waves_left = squash((last + 1 - head.next_wave) / 2)
    summary.time_to_check = squash_time(shop, head.next_check - head.time)
    summary.time_to_wave = squash_time(shop, shop.waves[wave].start - head.time)
    summary.time_to_second_wave = squash_time(shop, shop.waves[second].start - head.time)
    summary.time_to_fourth_wave = squash((shop.waves[fourth].start - head.time) / head.spacing / 4)
    first_flown = second_flown = 0.0
    for aircraft_type, group in enumerate(shop.types):
        first_flown += min(shop.needs[wave, aircraft_type], group.available)
        second_flown += min(shop.needs[second, aircraft_type], group.available + group.coming)
    summary.first_coverage = first_flown / max(shop.waves[wave].wanted, 1)
    summary.second_coverage = second_flown / max(shop.waves[second].wanted, 1)
    summary.later_worth = (worth(shop, min(wave + 2, last)) + worth(shop, fourth)) / 2
    summary.job_work = squash(4 * shop.trades[shop.trades[0].asked].job_work)


@inlined
def _describe_trade(shop: Shop, trade: int, summary: Any) -> None:
    head, pool = shop.head, shop.trades[trade]
    summary.load, summary.free = pool.load, min(pool.free / pool.capacity, 1.0)
    summary.queue_work = squash(pool.queue / (pool.mean_crew * head.spacing * 2))
    summary.queued = squash(pool.waiting / 8)
    soonest = head.next_check
    for other in shop.trades:
        soonest = min(soonest, next_expected_end(shop, other))
    time_to_end = (next_expected_end(shop, pool) - head.time) * (pool.running > 0)
    summary.time_to_end = squash_time(shop, time_to_end)
    summary.time_to_any_end = squash_time(shop, soonest - head.time)


@inlined
def _describe_queue(shop: Shop, trade: int, rows: Any, summary: Any) -> None:
    pool = shop.trades[trade]
    free = min(pool.free, pool.capacity)
    least_work = float32(0.25 * shop.trades[shop.trades[0].asked].job_work + 1e-6)
    legal, best, best_crew = 0, float32(0), pool.capacity
    for aircraft in waiting_in(shop, trade):
        if shop.repairs[aircraft, trade].is_held:
            continue
        plane, crew = shop.aircraft[aircraft], shop.repairs[aircraft, trade].crew
        gain = plane.life * (_ONE - shop.types[plane.type].supply)
        priority = (gain + float32(1e-6)) / (plane.work + least_work)
        is_best = (priority > best) | ((priority == best) & (crew < best_crew))
        best, best_crew = max(best, priority), crew if is_best else best_crew
        if may_start(shop, aircraft, trade):
            legal += 1
            rows[aircraft].priority = priority
            _describe_repair(shop, aircraft, trade, free, rows[aircraft])
            _describe_outcome(shop, aircraft, trade, rows[aircraft])
    for aircraft in waiting_in(shop, trade):
        rows[aircraft].priority /= best
    summary.legal = squash(legal / 4)
    summary.best_priority, summary.best_crew = squash(best / 4), best_crew / pool.capacity
    summary.best_wait = squash_time(shop, time_of_room(shop, trade, best_crew) - shop.head.time)


@inlined
def _describe_repair(shop: Shop, aircraft: int, trade: int, free: int, row: Any) -> None:
    pool, repair = shop.trades[trade], shop.repairs[aircraft, trade]
    row.legal, row.duration = 1, squash_time(shop, repair.duration)
    row.crew = float32(repair.crew) / float32(pool.capacity)
    row.crew_left = float32(free - repair.crew) / float32(pool.capacity)
    row.repair_work = squash(2 * (repair.duration * repair.crew * pool.work_scale))
    row.other_repairs = squash(shop.aircraft[aircraft].waiting - 1)


@inlined
def _describe_outcome(shop: Shop, aircraft: int, trade: int, row: Any) -> None:
    plane, repair = shop.aircraft[aircraft], shop.repairs[aircraft, trade]
    end = work_end(shop, trade, shop.head.time, repair.duration, repair.crew)
    ready = max(end, expected_ready(shop, aircraft))
    plane.next_end, plane.next_ready = end, ready
    row.overrun = squash_time(shop, ready - end)
    describe_first_waves(shop, plane.type, ready, row)


@inlined
def describe_first_waves(shop: Shop, kind: int, ready: int, row: Any) -> None:
    """Describe the first two waves that an aircraft of this type can make, once it is ready."""
    wave = shop.head.next_wave
    while wave < len(shop.waves) and shop.waves[wave].start < ready:
        wave += 1
    row.waves_missed = squash(wave - shop.head.next_wave)
    if wave < len(shop.waves):
        row.slack = squash_time(shop, shop.waves[wave].start - ready)
        row.first_shortage, row.first_worth = shortage(shop, wave, kind), worth(shop, wave)
    if wave + 1 < len(shop.waves):
        row.second_shortage = shortage(shop, wave + 1, kind)
