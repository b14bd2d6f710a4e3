"""The learned value of a job, by the first wave that it makes.

It has the form of the formula that ``search`` uses, but each constant there is here a weighted sum
of what is known about the shop, the job and the wave. With all weights 0, the two nearly agree.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.baselines.search.job_values import chance_to_fly, list_waves, members_of
from repair_gym.baselines.search.state import SearchState
from repair_gym.interface import Shop
from repair_gym.jit import inlined, inner
from repair_gym.model.facts import IN_SHOP

# Each name says what the weight changes, and then by what. `pressure` is the length of the busiest
# trade's queue, `health` the fleet's mean chance to pass both checks, and `ahead` the waves to go.
WEIGHTS = (
    *("discount", "discount_pressure", "discount_health", "discount_end", "discount_shifts"),
    *("discount_life", "discount_work", "landing", "landing_health", "passing"),
    *(
        "scale_life",
        "scale_life_pressure",
        "scale_work",
        "scale_work_pressure",
        "scale_work_health",
    ),
    *("scale_repairs", "scale_started", "scale_type_size", "scale_rate"),
    *("pay_worth", "pay_first", "pay_second", "pay_delay", "pay_gap_after"),
    *("floor", "floor_health", "floor_ahead", "margin", "margin_ahead"),
    *("width", "width_ahead", "width_needs", "supply_decay", "supply_planned", "supply_queue"),
    *("haste", "haste_shifts", "blur"),
)
RECORD = np.dtype([(name, np.float64) for name in WEIGHTS])


class _Context(NamedTuple):
    pressure: float
    health: float
    shifts: float  # The share of the busiest trade's crew that is off duty, on average.


@inner
def value_jobs(
    shop: Shop, state: SearchState, weights: NDArray[Any], waves: NDArray[np.float64]
) -> float:
    """Fill in the take-offs, the jobs and their values. Return the haste to search with.

    `waves` is room for two numbers for each take-off.
    """
    w, context = weights[0], _context(shop)
    patience = w.discount + w.discount_pressure * context.pressure
    patience += w.discount_health * context.health + w.discount_shifts * context.shifts
    patience += w.discount_end * 4 / (len(shop.waves) - shop.head.next_wave + 3)
    count, discount = list_waves(shop, state, min(_logistic(0.95 + patience), 0.95))
    _weigh_waves(shop, state, w, count, waves[0])
    for kind, group in enumerate(shop.types):
        _count_supply(shop, state, w, group, count, waves[1])
        for member in members_of(shop, group):
            aircraft = shop.members[member]
            if shop.aircraft[aircraft].waiting:
                _value_job(shop, state, w, context, aircraft, kind, count, discount, waves)
                state.work.jobs[aircraft].end_uncertainty *= math.exp(w.end_uncertainty)
    return _logistic(-2 + w.haste + w.haste_shifts * context.shifts)


@inlined
def _logistic(value: float) -> float:
    return 1 / (1 + math.exp(-value))


@inlined
def _context(shop: Shop) -> _Context:
    pool, health = shop.trades[shop.trades[0].asked], 0.0
    queue = pool.queue / (pool.mean_crew * shop.head.spacing)
    for plane in shop.aircraft:
        health += plane.passes_pre * plane.passes_post
    return _Context(
        3 * (queue / (queue + 3) - 0.5),
        4 * (health / len(shop.aircraft) - 0.45),
        2 * (1 - pool.mean_crew / pool.capacity),
    )


@inlined
def _weigh_waves(
    shop: Shop, state: SearchState, w: Any, count: int, out: NDArray[np.float64]
) -> None:
    """Find what a flight in each wave pays, before the discount and the shortage."""
    head = shop.head
    for ahead in range(count):
        wave = head.next_wave + ahead
        share = head.mean_wanted / max(shop.waves[wave].wanted, 1)
        delay = state.take_offs[ahead] / head.spacing - ahead - 0.5
        gap = shop.waves[min(wave + 1, len(shop.waves) - 1)].start - shop.waves[wave].start
        factor = w.pay_first * (ahead == 0) + w.pay_second * (ahead == 1)
        factor += w.pay_delay * delay / (1 + 0.3 * abs(delay))
        factor += w.pay_gap_after * 4 * (gap / (gap + head.spacing) - 0.5)
        out[ahead] = math.exp(factor + (1 + w.pay_worth) * math.log(share + 1e-9))


@inlined
def _count_supply(
    shop: Shop, state: SearchState, w: Any, group: Any, count: int, out: NDArray[np.float64]
) -> None:
    """Find how many of a type will be there for each wave, without the jobs that are planned."""
    lasting = queued = 0.0
    for member in members_of(shop, group):
        plane = shop.aircraft[shop.members[member]]
        lasting += plane.passes_pre * plane.passes_post / group.size
        queued += plane.status == IN_SHOP
    decay, left = lasting ** (0.3 * math.exp(w.supply_decay)), 1.0
    for ahead in range(count):
        supply = 0.0
        for member in members_of(shop, group):
            supply += chance_to_fly(shop, state, shop.members[member], state.take_offs[ahead])
        out[ahead] = supply * left + (0.2 + 0.3 * w.supply_queue) * queued * (1 - left)
        left *= decay


@inlined
def _planned_ahead(
    shop: Shop, state: SearchState, aircraft: int, kind: int, take_off: int
) -> float:
    """Count the type's jobs that the last plan put before this one, and ended by a take-off."""
    place, planned = state.jobs[aircraft].place or len(state.jobs), 0.0
    for member in members_of(shop, shop.types[kind]):
        job, plane = state.jobs[shop.members[member]], shop.aircraft[shop.members[member]]
        if plane.waiting and 0 < job.place < place and job.ready <= shop.head.time + take_off:
            planned += plane.passes_pre
    return planned


@inlined
def _value_job(
    shop: Shop,
    state: SearchState,
    w: Any,
    context: _Context,
    aircraft: int,
    kind: int,
    count: int,
    discount: float,
    waves: NDArray[np.float64],
) -> None:
    plane, values = shop.aircraft[aircraft], state.values[aircraft]
    typical = shop.trades[shop.trades[0].asked].job_work
    life, work = 2 * math.log(plane.life / 1.5 + 1e-3), math.log(plane.work / (2 * typical) + 0.1)
    scale = life * (w.scale_life + w.scale_life_pressure * context.pressure)
    scale += work * (w.scale_work + w.scale_work_pressure * context.pressure)
    scale += work * w.scale_work_health * context.health + w.scale_rate * plane.passes_post * 4
    scale += w.scale_repairs * (min(plane.waiting, 5) - 2) + w.scale_started * (plane.running > 0)
    scale += w.scale_type_size * math.log(shop.types[kind].size / 5)
    discount **= math.exp(w.discount_life * life + w.discount_work * work)
    passes = plane.passes_pre ** math.exp(w.passing)
    returns = plane.passes_post ** math.exp(w.landing + w.landing_health * context.health)
    factor, planned = math.exp(scale) / max(shop.head.mean_wanted, 1e-9), 0.0
    for ahead in range(count):
        needs, far = shop.needs[shop.head.next_wave + ahead, kind], ahead / (ahead + 2.0)
        if ahead < 4:
            planned = _planned_ahead(shop, state, aircraft, kind, state.take_offs[ahead])
        short = needs - waves[1, ahead] - (0.3 + 0.3 * w.supply_planned) * planned
        short -= 0.5 + w.margin + w.margin_ahead * far
        width = math.exp(w.width + w.width_ahead * far + w.width_needs * (min(needs, 9) - 3) / 2)
        floor = _logistic(-1.4 + w.floor + w.floor_health * context.health + w.floor_ahead * far)
        shortage = floor + (1 - floor) * _logistic(short / (0.8 * width))
        values[ahead] = factor * waves[0, ahead] * shortage * (needs > 0)
        factor *= discount
    values[count] = values[count + 1] = 0
    for ahead in range(count - 1, -1, -1):
        later = values[ahead + 1]
        values[ahead] = max(passes * (values[ahead] + returns * later), later)
