"""From a shop's bare facts to a state that can run."""

import math

import numpy as np

from .checks import set_failure_rate
from .compiler import compiled, inner
from .repairs import add_repair, start_repair
from .state import NEVER, NO_REPAIR, RUNNING, Block, Shop, open_shop

_UNLIMITED = 2**40
_LEAST_LOAD = 0.02  # Work in a trade that future failures rarely need still counts for something.


@compiled
def prepare(block: Block) -> None:
    """Derive the totals and tables that follow from the facts in a newly filled block.

    The facts are the time, the check factors, each trade's capacity and ranges, each aircraft's
    type, rate and place, the waves and their needs, and each repair's status, crew and duration,
    which for a running repair is the time left.
    """
    shop = open_shop(block)
    first, last = shop.waves[0].start, shop.waves[-1].start
    shop.head.spacing = (last - first) / (len(shop.waves) - 1) if last > first else max(last, 1)
    _prepare_fleet(shop)
    _prepare_trades(shop)
    for trade in range(len(shop.trades)):
        for aircraft, repair in enumerate(shop.repairs[trade]):
            status = repair.status
            if status != NO_REPAIR:
                add_repair(shop, aircraft, trade, repair.duration, repair.crew)
            if status == RUNNING:
                start_repair(shop, aircraft, trade, shop.head.time)


@inner
def _prepare_fleet(shop: Shop) -> None:
    for plane in shop.aircraft:
        set_failure_rate(shop, plane, plane.failure_rate)
        shop.types[plane.type].size += 1
        shop.head.last_early_landing = max(shop.head.last_early_landing, plane.lands_at)
    first = np.int64(0)
    for group in shop.types:
        group.first = first
        first += group.size
        group.size = 0
    for aircraft, plane in enumerate(shop.aircraft):
        group = shop.types[plane.type]
        shop.members[group.first + group.size] = aircraft
        group.size += 1
    for aircraft_type, group in enumerate(shop.types):
        total = 0
        for wave, record in enumerate(shop.waves):
            record.wanted += shop.needs[wave, aircraft_type]
            total += shop.needs[wave, aircraft_type]
        group.mean_needs = total / len(shop.waves)
        shop.head.mean_wanted += total
    shop.head.mean_wanted /= len(shop.waves)


@inner
def _prepare_trades(shop: Shop) -> None:
    none_later = 0.0  # The logarithm of the probability that no trade from here on is needed.
    heaviest = 0.0
    for trade in range(len(shop.trades) - 1, -1, -1):
        pool = shop.trades[trade]
        pool.free = _UNLIMITED if shop.head.ignore_capacity else pool.capacity
        pool.next_end = pool.smallest_crew = NEVER
        is_last_chance = none_later == 0.0
        none_later += math.log1p(-pool.probability)
        if pool.probability > 0:
            share = 1.0 if is_last_chance else pool.probability / -math.expm1(none_later)
            pool.probability_if_first = share
        mean_area = (pool.min_duration + pool.max_duration) * (pool.min_crew + pool.max_crew) / 4
        pool.job_work = pool.probability * (mean_area / (pool.capacity * shop.head.spacing))
        heaviest = max(heaviest, pool.job_work)
    for trade, pool in enumerate(shop.trades):
        pool.load = max(pool.job_work / heaviest, _LEAST_LOAD)
        pool.work_scale = pool.load / (pool.capacity * shop.head.spacing)
        # The busiest trade is asked first, whatever its place in the scenario.
        place = 0
        for other, rival in enumerate(shop.trades):
            place += rival.job_work > pool.job_work or (
                rival.job_work == pool.job_work and other < trade
            )
        shop.trades[place].asked = trade
