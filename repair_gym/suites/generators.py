"""The paper's generators (sections 4.1.1 and 4.2.1), compiled so that a reset costs microseconds.

They use keyed random numbers, so no library's version changes an instance.
"""

import numpy as np

from ..jit import allocating, compiled, inner
from ..model.facts import NO_REPAIR, READY, WAITING, Sizes, codes
from ..simulator.random_numbers import RngKey, fold_in, uniform, whole_number
from ..simulator.state.layout import Block, Shop, paper_shop_in

CAPACITY = 10
_TYPES, _RATES, _JOBS, _TRADES, _DURATIONS, _CREWS, _NEEDS, _LENGTHS, _GAPS = codes(9)


def paper_sizes(aircraft: int, trades: int = 4, waves: int = 30) -> Sizes:
    """Return the dimensions of an instance."""
    return Sizes(aircraft, trades, max(aircraft // 5, 1), waves)


@compiled
def draw_dynamic(block: Block, key: RngKey, aircraft: int, trades: int, waves: int) -> None:
    """Fill a block with a dynamic instance."""
    shop = _blank_shop(block, aircraft, trades, waves)
    horizon = _draw_shop(shop, key)
    earliest = (horizon + 2) // 3
    start = whole_number(fold_in(key, _GAPS), waves, earliest, max(horizon // 2, earliest))
    for wave, record in enumerate(shop.waves):
        record.start, record.end = start, start + whole_number(fold_in(key, _LENGTHS), wave, 3, 5)
        start = record.end + whole_number(fold_in(key, _GAPS), wave, 0, 40)


@compiled
def draw_static(block: Block, key: RngKey, aircraft: int, trades: int, waves: int) -> bool:
    """Fill a block with a static instance. Return False if its waves never fit its horizon."""
    for attempt in range(10_000):
        shop = _blank_shop(block, aircraft, trades, waves)
        rng_key = fold_in(key, attempt)
        start = _draw_shop(shop, rng_key)
        for wave in range(waves - 1, -1, -1):
            end = start - whole_number(fold_in(rng_key, _GAPS), wave, 0, 3)
            start = end - whole_number(fold_in(rng_key, _LENGTHS), wave, 3, 5)
            shop.waves[wave].start, shop.waves[wave].end = start, end
        if start > 0:
            return True
    return False


@inner
def _blank_shop(block: Block, aircraft: int, trades: int, waves: int) -> Shop:
    return paper_shop_in(block, aircraft, trades, max(aircraft // 5, 1), waves)


@allocating
def _draw_shop(shop: Shop, key: RngKey) -> int:
    """Draw everything but the waves' times, and return the horizon H."""
    shop.head.pre_flight_factor, shop.head.post_flight_factor, shop.head.wear_percent = 1, 3, 5
    # Beyond the paper's sizes its redraws may never end, so there the gaps are filled instead.
    redraw = 10 <= len(shop.aircraft) <= 30 and 3 <= len(shop.trades) <= 4
    fleet = _draw_types(shop, fold_in(key, _TYPES), redraw)
    for aircraft, plane in enumerate(shop.aircraft):
        plane.status, plane.failure_rate = READY, 0.5 * uniform(fold_in(key, _RATES), aircraft)
    for wave in range(len(shop.waves)):
        rng_key = fold_in(fold_in(key, _NEEDS), wave)
        for aircraft_type, size in enumerate(fleet):
            shop.needs[wave, aircraft_type] = whole_number(rng_key, aircraft_type, 1, size)

    jobs = np.empty(len(shop.aircraft), np.int64)
    for aircraft in range(len(jobs)):
        jobs[aircraft] = aircraft
    _shuffle(jobs, fold_in(key, _JOBS))
    _draw_trades(shop, fold_in(key, _TRADES), jobs[: (8 * len(jobs) + 5) // 10], redraw)
    largest_area = 0
    for trade in range(len(shop.trades)):
        largest_area = max(largest_area, _draw_work(shop, key, trade))
    return (12 * largest_area + 10 * CAPACITY - 1) // (10 * CAPACITY)


@allocating
def _draw_types(shop: Shop, key: RngKey, redraw: bool) -> np.ndarray:
    """Give each aircraft a type, none of them empty. Return the types' sizes."""
    types = len(shop.types)
    sizes = np.empty(types, np.int64)
    filled = 0
    while filled < types:
        key = fold_in(key, len(shop.aircraft))
        sizes[:] = filled = 0
        for aircraft, plane in enumerate(shop.aircraft):
            is_drawn = redraw or aircraft >= types
            plane.type = whole_number(key, aircraft, 0, types - 1) if is_drawn else aircraft
            filled += sizes[plane.type] == 0
            sizes[plane.type] += 1
    return sizes


@inner
def _draw_trades(shop: Shop, key: RngKey, jobs: np.ndarray, redraw: bool) -> None:
    """Give each trade half of the jobs, and every job a trade."""
    trades = len(shop.trades)
    complete = False
    while not complete:
        key = fold_in(key, trades + 1)
        for trade in range(trades):
            _shuffle(jobs, fold_in(key, trade))
            for place, aircraft in enumerate(jobs):
                shop.repairs[aircraft, trade].status = (
                    WAITING if place < len(jobs) // 2 else NO_REPAIR
                )
        complete = True
        for aircraft in jobs:
            needed = False
            for trade in range(trades):
                needed |= shop.repairs[aircraft, trade].status == WAITING
            if not needed:
                complete = not redraw
                trade = whole_number(fold_in(key, trades), aircraft, 0, trades - 1)
                shop.repairs[aircraft, trade].status = WAITING


@inner
def _draw_work(shop: Shop, key: RngKey, trade: int) -> int:
    """Set a trade's ranges, draw its repairs' durations and crews, and return their area."""
    pool = shop.trades[trade]
    pool.capacity, pool.probability, pool.min_crew, pool.max_crew = CAPACITY, 0.5, 1, CAPACITY
    pool.min_duration, pool.max_duration = trade + 1, 10 * (trade + 1)
    durations, crews = (
        fold_in(fold_in(key, _DURATIONS), trade),
        fold_in(fold_in(key, _CREWS), trade),
    )
    area = 0
    for aircraft, repair in enumerate(shop.repairs[:, trade]):
        if repair.status == WAITING:
            repair.duration = whole_number(
                durations, aircraft, pool.min_duration, pool.max_duration
            )
            repair.crew = whole_number(crews, aircraft, pool.min_crew, pool.max_crew)
            area += repair.duration * repair.crew
    return area


@inner
def _shuffle(items: np.ndarray, key: RngKey) -> None:
    for place in range(len(items) - 1):
        other = whole_number(key, place, place, len(items) - 1)
        items[place], items[other] = items[other], items[place]
