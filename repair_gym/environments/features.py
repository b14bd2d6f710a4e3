"""The observation of ``RepairShopDispatch-v0``: scaled features of each aircraft and of the shop.

Every feature lies in [0, 1]. None depends on the order of the aircraft, types or trades, or on
the time unit: times count in mean gaps between take-offs. A quantity with no upper end is
squashed as x / (1 + x).
"""

from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from ..simulator.compiler import inlined
from ..simulator.dispatching import asking_trade
from ..simulator.repairs import time_of_room, weighted_work
from ..simulator.state import (
    FLYING,
    NOBODY,
    READY,
    WAITING,
    Shop,
    Sizes,
    view_table,
    waiting_in,
)

AIRCRAFT_FEATURES = (
    "real",  # 0 for padding.
    "legal",  # Its repair in the asking trade waits, and fits the free crew.
    "ready",
    "flying",
    "passes_pre",  # Its probabilities of passing the two checks.
    "passes_post",
    "life",  # Its flights before it fails.
    "work",  # Its waiting work, with busier trades weighing more.
    "type_supply",  # Its type's aircraft that need no further decision, against the mean needs.
    # The rest describe starting its repair now, and are 0 unless that is legal.
    "duration",
    "crew",
    "crew_left",
    "repair_work",
    "other_repairs",
    "overrun",  # How long after this repair its others would end, at best.
    "waves_missed",  # Take-offs before it could be ready.
    "slack",  # From then to the first wave that it can make.
    "first_shortage",  # Its type's needs in that wave, less the supply. 0.5 is none.
    "first_worth",  # What one aircraft adds to that wave's coverage, against the mean wave's.
    "second_shortage",
    "priority",  # Life for each unit of work, against the best in this trade's queue.
)
SHOP_FEATURES = (
    "waves_left",
    "few_waves_left",
    "time_to_check",
    "time_to_wave",
    "time_to_second_wave",
    "time_to_fourth_wave",
    "fleet_size",
    "fleet_life",  # The lives of the aircraft that need no further decision, against the needs.
    "first_coverage",  # Rough forecasts for the next two waves.
    "second_coverage",
    "later_worth",
    "failures_at_check",  # The expected number.
    "job_work",  # A mean job's work in the busiest trade.
    # The rest describe the asking trade, and are 0 when none asks.
    "load",
    "free",
    "queue_work",
    "queued",
    "legal",
    "time_to_end",  # Until its next repair ends.
    "time_to_any_end",
    "best_priority",  # Of the best repair in its queue, whether or not that fits now.
    "best_crew",
    "best_wait",  # Until it fits, if nothing else starts.
)
_ROW = np.dtype([(name, np.float32) for name in AIRCRAFT_FEATURES], align=True)
_SHOP = np.dtype([(name, np.float32) for name in SHOP_FEATURES], align=True)

_ONE = np.float32(1)

Features = NDArray[np.float32]


def feature_space(sizes: Sizes) -> spaces.Dict:
    """Return the observation space. `trade` marks the trade that is asking."""
    shapes = {
        "aircraft": (sizes.aircraft, len(AIRCRAFT_FEATURES)),
        "shop": (len(SHOP_FEATURES),),
        "trade": (sizes.trades,),
    }
    return spaces.Dict({key: spaces.Box(0, 1, shape, np.float32) for key, shape in shapes.items()})


@inlined
def write_features(shop: Shop, aircraft_out: Features, shop_out: Features) -> None:
    """Fill contiguous arrays of (aircraft or more, AIRCRAFT_FEATURES) and (SHOP_FEATURES,)."""
    aircraft_out[len(shop.aircraft) :].fill(0)
    _clear(shop_out, len(SHOP_FEATURES))
    rows = view_table(aircraft_out, 0, (len(shop.aircraft),), _ROW)[0]
    summary = view_table(shop_out, 0, (1,), _SHOP)[0][0]
    wave = min(shop.head.next_wave, len(shop.waves) - 1)
    _describe_fleet(shop, wave, aircraft_out, rows, summary)
    _describe_waves(shop, wave, summary)
    trade = asking_trade(shop)
    if trade != NOBODY:
        _describe_trade(shop, trade, summary)
        _describe_queue(shop, trade, rows, summary)


@inlined
def _clear(values: Features, count: int) -> None:
    """With a constant count this is a few stores, which is faster than `fill`."""
    for index in range(count):
        values[index] = 0


@inlined
def _squash(value: float | np.float32) -> np.float32:
    return np.float32(value) / (_ONE + np.float32(value))


@inlined
def _squash_time(shop: Shop, time: int) -> np.float32:
    return np.float32(time) / (np.float32(shop.head.spacing) + np.float32(time))


@inlined
def _worth(shop: Shop, wave: int) -> np.float32:
    wanted, mean = np.float32(shop.waves[wave].wanted), np.float32(shop.head.mean_wanted)
    return mean / (mean + wanted) if wanted else np.float32(0)


@inlined
def _shortage(shop: Shop, wave: int, aircraft_type: int) -> np.float32:
    group = shop.types[aircraft_type]
    short = np.float32(shop.needs[wave, aircraft_type]) - (group.available + group.coming)
    return np.float32(0.5) * (_ONE + short / (_ONE + abs(short)))


@inlined
def _update_outlook(shop: Shop, wave: int, group: Any) -> None:
    start, next_check = shop.waves[wave].start, shop.head.next_check
    available = later = life = failures = np.float32(0)
    for aircraft in shop.members[group.first : group.first + group.size]:
        plane = shop.aircraft[aircraft]
        pre, post = np.float32(plane.passes_pre), np.float32(plane.passes_post)
        flying = plane.status == FLYING
        returns = (post if flying else _ONE) * (plane.waiting == 0)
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
            _update_outlook(shop, wave, group)
        life, failures = life + group.life, failures + group.failures
    for aircraft, plane in enumerate(shop.aircraft):
        _clear(out[aircraft], len(AIRCRAFT_FEATURES))
        row = rows[aircraft]
        row.real, row.ready, row.flying = 1, plane.status == READY, plane.status == FLYING
        row.passes_pre, row.passes_post = plane.passes_pre, plane.passes_post
        row.life, row.work = plane.life * np.float32(0.125), _squash(plane.work)
        row.type_supply = shop.types[plane.type].supply
    summary.fleet_size = _squash(len(shop.aircraft) * 0.05)
    summary.fleet_life = life / (life + shop.head.mean_wanted + 0.01)
    summary.failures_at_check = _squash(failures * 0.5)


@inlined
def _describe_waves(shop: Shop, wave: int, summary: Any) -> None:
    head, last = shop.head, len(shop.waves) - 1
    second, fourth = min(wave + 1, last), min(wave + 3, last)
    summary.waves_left = _squash((last + 1 - head.next_wave) / 16)
    summary.few_waves_left = _squash((last + 1 - head.next_wave) / 2)
    summary.time_to_check = _squash_time(shop, head.next_check - head.time)
    summary.time_to_wave = _squash_time(shop, shop.waves[wave].start - head.time)
    summary.time_to_second_wave = _squash_time(shop, shop.waves[second].start - head.time)
    summary.time_to_fourth_wave = _squash((shop.waves[fourth].start - head.time) / head.spacing / 4)
    first_flown = second_flown = 0.0
    for aircraft_type, group in enumerate(shop.types):
        first_flown += min(shop.needs[wave, aircraft_type], group.available)
        second_flown += min(shop.needs[second, aircraft_type], group.available + group.coming)
    summary.first_coverage = first_flown / max(shop.waves[wave].wanted, 1)
    summary.second_coverage = second_flown / max(shop.waves[second].wanted, 1)
    summary.later_worth = (_worth(shop, min(wave + 2, last)) + _worth(shop, fourth)) / 2
    summary.job_work = _squash(4 * shop.trades[shop.trades[0].asked].job_work)


@inlined
def _describe_trade(shop: Shop, trade: int, summary: Any) -> None:
    head, pool = shop.head, shop.trades[trade]
    summary.load, summary.free = pool.load, min(pool.free / pool.capacity, 1.0)
    summary.queue_work = _squash(pool.queue / (pool.capacity * head.spacing * 2))
    summary.queued = _squash(pool.waiting / 8)
    soonest = head.next_check
    for other in shop.trades:
        soonest = min(soonest, other.next_end)
    summary.time_to_end = _squash_time(shop, (pool.next_end - head.time) * (pool.running > 0))
    summary.time_to_any_end = _squash_time(shop, soonest - head.time)


@inlined
def _describe_queue(shop: Shop, trade: int, rows: Any, summary: Any) -> None:
    pool = shop.trades[trade]
    free = min(pool.free, pool.capacity)
    least_work = np.float32(0.25 * shop.trades[shop.trades[0].asked].job_work + 1e-6)
    legal, best, best_crew = 0, np.float32(0), pool.capacity
    for aircraft in waiting_in(shop, trade):
        plane, crew = shop.aircraft[aircraft], shop.repairs[trade, aircraft].crew
        gain = plane.life * (_ONE - shop.types[plane.type].supply)
        priority = (gain + np.float32(1e-6)) / (plane.work + least_work)
        is_best = (priority > best) | ((priority == best) & (crew < best_crew))
        best, best_crew = max(best, priority), crew if is_best else best_crew
        if crew <= free:
            legal += 1
            rows[aircraft].priority = priority
            _describe_repair(shop, aircraft, trade, free, rows[aircraft])
            _describe_outcome(shop, aircraft, trade, rows[aircraft])
    for aircraft in waiting_in(shop, trade):
        rows[aircraft].priority /= best
    summary.legal = _squash(legal / 4)
    summary.best_priority, summary.best_crew = _squash(best / 4), best_crew / pool.capacity
    summary.best_wait = _squash_time(shop, time_of_room(shop, trade, best_crew) - shop.head.time)


@inlined
def _describe_repair(shop: Shop, aircraft: int, trade: int, free: int, row: Any) -> None:
    pool, repair = shop.trades[trade], shop.repairs[trade, aircraft]
    row.legal, row.duration = 1, _squash_time(shop, repair.duration)
    row.crew = np.float32(repair.crew) / np.float32(pool.capacity)
    row.crew_left = np.float32(free - repair.crew) / np.float32(pool.capacity)
    row.repair_work = _squash(2 * weighted_work(pool, repair))
    row.other_repairs = _squash(shop.aircraft[aircraft].waiting - 1)


@inlined
def _describe_outcome(shop: Shop, aircraft: int, trade: int, row: Any) -> None:
    now, plane = shop.head.time, shop.aircraft[aircraft]
    end, ready = now + shop.repairs[trade, aircraft].duration, np.int64(plane.busy_until)
    for other, pool in enumerate(shop.trades):
        repair = shop.repairs[other, aircraft]
        start = now if repair.crew <= pool.free else pool.next_end
        ready = max(ready, (start + repair.duration) * (repair.status == WAITING))
    row.overrun = _squash_time(shop, ready - end)
    wave = shop.head.next_wave
    while wave < len(shop.waves) and shop.waves[wave].start < ready:
        wave += 1
    row.waves_missed = _squash(wave - shop.head.next_wave)
    if wave < len(shop.waves):
        row.slack = _squash_time(shop, shop.waves[wave].start - ready)
        row.first_shortage, row.first_worth = _shortage(shop, wave, plane.type), _worth(shop, wave)
    if wave + 1 < len(shop.waves):
        row.second_shortage = _shortage(shop, wave + 1, plane.type)
