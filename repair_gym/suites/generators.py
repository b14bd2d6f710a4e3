"""The paper's generators (sections 4.1.1 and 4.2.1), compiled so that a reset costs microseconds.

An instance has aircraft of a few types, a backlog of repairs on 80% of them, and waves. Its horizon
H is 1.2 times the time that the busiest trade needs for its backlog with all its crew at work.

The random numbers are counter-based: each is a function of a key and an index, and `fold_in`
derives a separate key for each purpose. So no library's version changes an instance. The suites
are drawn from these functions, so no draw may ever change.
"""

import numpy as np

from ..jit import allocating, compiled, inner
from ..model.facts import NO_REPAIR, READY, WAITING, Sizes, codes
from ..simulator.random_numbers import RngKey, fold_in, uniform, whole_number
from ..simulator.state.layout import Block, Shop, paper_shop_in

CAPACITY = 10  # The crew of each trade.
_MOST_ATTEMPTS = 10_000
# What is folded into an instance's key for each purpose.
_TYPES, _RATES, _JOBS, _TRADES, _DURATIONS, _CREWS, _NEEDS, _LENGTHS, _GAPS = codes(9)


def paper_sizes(aircraft: int, trades: int = 4, waves: int = 30) -> Sizes:
    """Return the dimensions of an instance."""
    return Sizes(aircraft, trades, max(aircraft // 5, 1), waves)


@compiled
def draw_dynamic(block: Block, key: RngKey, aircraft: int, trades: int, waves: int) -> None:
    """Fill a block with a dynamic instance."""
    shop = _blank_shop(block, aircraft, trades, waves)
    horizon = _draw_shop(shop, key)
    earliest = (horizon + 2) // 3  # The first wave starts between H / 3 and H / 2.
    start = whole_number(fold_in(key, _GAPS), waves, earliest, max(horizon // 2, earliest))
    for wave, record in enumerate(shop.waves):
        record.start = start
        record.end = start + whole_number(fold_in(key, _LENGTHS), wave, 3, 5)
        start = record.end + whole_number(fold_in(key, _GAPS), wave, 0, 40)


@compiled
def draw_static(block: Block, key: RngKey, aircraft: int, trades: int, waves: int) -> bool:
    """Fill a block with a static instance. Return False if its waves never fit its horizon."""
    for attempt in range(_MOST_ATTEMPTS):
        shop = _blank_shop(block, aircraft, trades, waves)
        rng_key = fold_in(key, attempt)
        start = _draw_shop(shop, rng_key)
        for wave in range(waves - 1, -1, -1):  # The waves are laid out backwards from H.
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
    shop.head.pre_flight_factor = 1
    shop.head.post_flight_factor = 3
    shop.head.wear_percent = 5
    # Beyond the paper's sizes its redraws may never end, so there the gaps are filled instead.
    redraw = 10 <= len(shop.aircraft) <= 30 and 3 <= len(shop.trades) <= 4
    fleet = _draw_types(shop, fold_in(key, _TYPES), redraw)
    for aircraft, plane in enumerate(shop.aircraft):
        plane.status = READY
        plane.failure_rate = 0.5 * uniform(fold_in(key, _RATES), aircraft)
    for wave in range(len(shop.waves)):
        rng_key = fold_in(fold_in(key, _NEEDS), wave)
        for aircraft_type, size in enumerate(fleet):
            shop.needs[wave, aircraft_type] = whole_number(rng_key, aircraft_type, 1, size)

    jobs = np.empty(len(shop.aircraft), np.int64)
    for aircraft in range(len(jobs)):
        jobs[aircraft] = aircraft
    _shuffle(jobs, fold_in(key, _JOBS))
    in_shop = (8 * len(jobs) + 5) // 10  # 80% of the fleet, rounded.
    _draw_trades(shop, fold_in(key, _TRADES), jobs[:in_shop], redraw)
    largest_area = 0
    for trade in range(len(shop.trades)):
        largest_area = max(largest_area, _draw_work(shop, key, trade))
    # This is 1.2 × largest_area / CAPACITY, rounded up, in exact arithmetic.
    return (12 * largest_area + 10 * CAPACITY - 1) // (10 * CAPACITY)


@allocating
def _draw_types(shop: Shop, key: RngKey, redraw: bool) -> np.ndarray:
    """Give each aircraft a type, none of them empty. Return the types' sizes."""
    types = len(shop.types)
    sizes = np.empty(types, np.int64)
    filled = 0
    while filled < types:
        key = fold_in(key, len(shop.aircraft))
        sizes[:] = 0
        filled = 0
        for aircraft, plane in enumerate(shop.aircraft):
            is_drawn = redraw or aircraft >= types
            plane.type = whole_number(key, aircraft, 0, types - 1) if is_drawn else aircraft
            if sizes[plane.type] == 0:
                filled += 1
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
            for position, aircraft in enumerate(jobs):
                is_chosen = position < len(jobs) // 2
                shop.repairs[aircraft, trade].status = WAITING if is_chosen else NO_REPAIR
        complete = True
        for aircraft in jobs:
            needed = False
            for trade in range(trades):
                if shop.repairs[aircraft, trade].status == WAITING:
                    needed = True
            if not needed:
                complete = not redraw
                trade = whole_number(fold_in(key, trades), aircraft, 0, trades - 1)
                shop.repairs[aircraft, trade].status = WAITING


@inner
def _draw_work(shop: Shop, key: RngKey, trade: int) -> int:
    """Set a trade's ranges, and draw its repairs. Return their area: the sum of duration × crew."""
    trade_row = shop.trades[trade]
    trade_row.capacity = CAPACITY
    trade_row.probability = 0.5
    trade_row.min_crew, trade_row.max_crew = 1, CAPACITY
    trade_row.min_duration, trade_row.max_duration = trade + 1, 10 * (trade + 1)
    duration_key = fold_in(fold_in(key, _DURATIONS), trade)
    crew_key = fold_in(fold_in(key, _CREWS), trade)
    area = 0
    for aircraft, repair in enumerate(shop.repairs[:, trade]):
        if repair.status == WAITING:
            repair.duration = whole_number(
                duration_key, aircraft, trade_row.min_duration, trade_row.max_duration
            )
            repair.crew = whole_number(crew_key, aircraft, trade_row.min_crew, trade_row.max_crew)
            area += repair.duration * repair.crew
    return area


@inner
def _shuffle(items: np.ndarray, key: RngKey) -> None:
    """Shuffle in place, by the Fisher-Yates algorithm."""
    for index in range(len(items) - 1):
        other = whole_number(key, index, index, len(items) - 1)
        items[index], items[other] = items[other], items[index]
