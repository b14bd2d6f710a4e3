"""The learned value of a job, by the first wave that it makes.

It has the form of the formula in ``baselines/search/job_values.py``, but each constant there is
here a weighted sum of features of the shop, the job and the wave. The plain numbers below centre
and scale those features, and with all weights 0 they make the two formulas nearly agree.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.baselines.search.job_values import expected_supply, list_waves_and_jobs, members_of
from repair_gym.baselines.search.state import UNRANKED, SearchState
from repair_gym.interface import Shop
from repair_gym.jit import inlined, inner
from repair_gym.model.facts import IN_SHOP

# The keys of weights.json. Each name says what the weight changes, and then by which feature.
# `_ShopFeatures` defines `pressure`, `health` and `shifts`, and `ahead` is the waves to go.
WEIGHT_NAMES = (
    # The discount for each wave.
    "discount",
    "discount_pressure",
    "discount_health",
    "discount_end",
    "discount_shifts",
    "discount_life",
    "discount_work",
    # The chances of passing the checks after a flight and before it.
    "landing",
    "landing_health",
    "passing",
    # A factor on all of a job's values.
    "scale_life",
    "scale_life_pressure",
    "scale_work",
    "scale_work_pressure",
    "scale_work_health",
    "scale_repairs",
    "scale_started",
    "scale_type_size",
    "scale_rate",
    # What a flight in a wave pays.
    "pay_worth",
    "pay_first",
    "pay_second",
    "pay_delay",
    "pay_gap_after",
    # The logistic curve of a type's shortage, and the supply that goes into it.
    "floor",
    "floor_health",
    "floor_ahead",
    "margin",
    "margin_ahead",
    "width",
    "width_ahead",
    "width_needs",
    "supply_decay",
    "supply_planned",
    "supply_queue",
    # The search's `earliness_bonus`.
    "haste",
    "haste_shifts",
    # The logarithm of a factor on each job's `end_uncertainty`.
    "blur",
)
WEIGHTS_DTYPE = np.dtype([(name, np.float64) for name in WEIGHT_NAMES])

_PAY, _SUPPLY = 0, 1  # The rows of `wave_scratch`.
_MAX_DISCOUNT = 0.95
_PLANNED_WAVES = 4  # For later waves, the count of the jobs that are planned ahead stays as it is.


class _ShopFeatures(NamedTuple):
    """Each is centred and scaled."""

    pressure: float  # The length of the busiest trade's queue.
    health: float  # The fleet's mean chance to pass both checks.
    shifts: float  # The share of the busiest trade's crew that is off duty, on average.


@inner
def value_jobs(
    shop: Shop, state: SearchState, weights: NDArray[Any], wave_scratch: NDArray[np.float64]
) -> float:
    """Fill in the take-offs, the jobs and their values. Return the earliness bonus to search with.

    `weights` is one record of `WEIGHTS_DTYPE`, and `wave_scratch` has the shape (2, take-offs).
    """
    w = weights[0]
    features = _shop_features(shop)
    logit = w.discount + w.discount_pressure * features.pressure
    logit += w.discount_health * features.health + w.discount_shifts * features.shifts
    logit += w.discount_end * 4 / (len(shop.waves) - shop.head.next_wave + 3)
    count, discount = list_waves_and_jobs(shop, state, min(_logistic(0.95 + logit), _MAX_DISCOUNT))
    _find_pay(shop, state, w, count, wave_scratch[_PAY])
    for aircraft_type, type_row in enumerate(shop.types):
        _find_supply(shop, state, w, type_row, count, wave_scratch[_SUPPLY])
        for member in members_of(type_row):
            aircraft = shop.members[member]
            if shop.aircraft[aircraft].waiting:
                _value_job(
                    shop, state, w, features, aircraft, aircraft_type, count, discount, wave_scratch
                )
                state.work.jobs[aircraft].end_uncertainty *= math.exp(w.blur)
    return _logistic(-2 + w.haste + w.haste_shifts * features.shifts)


@inlined
def _logistic(value: float) -> float:
    return 1 / (1 + math.exp(-value))


@inlined
def _shop_features(shop: Shop) -> _ShopFeatures:
    busiest = shop.trades[shop.trades[0].asked]
    queue = busiest.queue / (busiest.mean_crew * shop.head.spacing)  # In gaps between waves.
    passing = 0.0
    for plane in shop.aircraft:
        passing += plane.passes_pre * plane.passes_post
    pressure = 3 * (queue / (queue + 3) - 0.5)
    health = 4 * (passing / len(shop.aircraft) - 0.45)
    shifts = 2 * (1 - busiest.mean_crew / busiest.capacity)
    return _ShopFeatures(pressure, health, shifts)


@inlined
def _find_pay(shop: Shop, state: SearchState, w: Any, count: int, out: NDArray[np.float64]) -> None:
    """Find what a flight in each wave pays, before the discount and the shortage."""
    head = shop.head
    for ahead in range(count):
        wave = head.next_wave + ahead
        share = head.mean_wanted / max(shop.waves[wave].wanted, 1)
        delay = state.take_offs[ahead] / head.spacing - ahead - 0.5  # Against evenly spaced waves.
        gap_after = shop.waves[min(wave + 1, len(shop.waves) - 1)].start - shop.waves[wave].start
        log_factor = 0.0
        if ahead == 0:
            log_factor = w.pay_first
        elif ahead == 1:
            log_factor = w.pay_second
        log_factor += w.pay_delay * delay / (1 + 0.3 * abs(delay))
        log_factor += w.pay_gap_after * 4 * (gap_after / (gap_after + head.spacing) - 0.5)
        out[ahead] = math.exp(log_factor + (1 + w.pay_worth) * math.log(share + 1e-9))


@inlined
def _find_supply(
    shop: Shop, state: SearchState, w: Any, type_row: Any, count: int, out: NDArray[np.float64]
) -> None:
    """Find how many of a type will be there for each wave, without the jobs that are planned.

    Wave by wave, the estimate moves from the aircraft in service to a share of those in the shop.
    """
    mean_passing = 0.0
    in_shop = 0.0
    for member in members_of(type_row):
        plane = shop.aircraft[shop.members[member]]
        mean_passing += plane.passes_pre * plane.passes_post / type_row.size
        if plane.status == IN_SHOP:
            in_shop += 1
    decay = mean_passing ** (0.3 * math.exp(w.supply_decay))
    surviving = 1.0
    for ahead in range(count):
        supply = expected_supply(shop, state, type_row, state.take_offs[ahead])
        out[ahead] = supply * surviving + (0.2 + 0.3 * w.supply_queue) * in_shop * (1 - surviving)
        surviving *= decay


@inlined
def _planned_ahead(
    shop: Shop, state: SearchState, aircraft: int, aircraft_type: int, take_off: int
) -> float:
    """Return the supply from the type's jobs that the last plan put first, and ended in time."""
    rank = state.job_notes[aircraft].rank
    if rank == UNRANKED:  # A new job is taken to come last.
        rank = len(state.job_notes)
    supply = 0.0
    for member in members_of(shop.types[aircraft_type]):
        other = shop.members[member]
        notes = state.job_notes[other]
        plane = shop.aircraft[other]
        comes_first = notes.rank != UNRANKED and notes.rank < rank
        if plane.waiting and comes_first and notes.ready <= shop.head.time + take_off:
            supply += plane.passes_pre
    return supply


@inlined
def _value_job(
    shop: Shop,
    state: SearchState,
    w: Any,
    features: _ShopFeatures,
    aircraft: int,
    aircraft_type: int,
    count: int,
    discount: float,
    wave_scratch: NDArray[np.float64],
) -> None:
    """Fill in one aircraft's row of the values."""
    plane = shop.aircraft[aircraft]
    values = state.values[aircraft]
    typical_work = shop.trades[shop.trades[0].asked].job_work
    life = 2 * math.log(plane.life / 1.5 + 1e-3)
    work = math.log(plane.work / (2 * typical_work) + 0.1)
    started = 1.0 if plane.running > 0 else 0.0

    log_scale = life * (w.scale_life + w.scale_life_pressure * features.pressure)
    log_scale += work * (w.scale_work + w.scale_work_pressure * features.pressure)
    log_scale += work * w.scale_work_health * features.health + w.scale_rate * plane.passes_post * 4
    log_scale += w.scale_repairs * (min(plane.waiting, 5) - 2) + w.scale_started * started
    log_scale += w.scale_type_size * math.log(shop.types[aircraft_type].size / 5)
    discount **= math.exp(w.discount_life * life + w.discount_work * work)

    # First find what a flight in each wave earns.
    factor = math.exp(log_scale) / max(shop.head.mean_wanted, 1e-9)
    planned = 0.0
    for ahead in range(count):
        needs = shop.needs[shop.head.next_wave + ahead, aircraft_type]
        if ahead < _PLANNED_WAVES:
            planned = _planned_ahead(shop, state, aircraft, aircraft_type, state.take_offs[ahead])
        shortage = _shortage(w, features, ahead, needs, wave_scratch[_SUPPLY, ahead], planned)
        values[ahead] = factor * wave_scratch[_PAY, ahead] * shortage if needs > 0 else 0.0
        factor *= discount

    # Then add the later flights, by backward recursion.
    passes_pre = plane.passes_pre ** math.exp(w.passing)
    passes_post = plane.passes_post ** math.exp(w.landing + w.landing_health * features.health)
    values[count] = values[count + 1] = 0
    for ahead in range(count - 1, -1, -1):
        later = values[ahead + 1]
        values[ahead] = max(passes_pre * (values[ahead] + passes_post * later), later)


@inlined
def _shortage(
    w: Any, features: _ShopFeatures, ahead: int, needs: int, supply: float, planned: float
) -> float:
    """Return the share of a wave's pay that one more aircraft earns, by how short its type is."""
    distance = ahead / (ahead + 2.0)
    shortfall = needs - supply - (0.3 + 0.3 * w.supply_planned) * planned
    shortfall -= 0.5 + w.margin + w.margin_ahead * distance
    width = math.exp(w.width + w.width_ahead * distance + w.width_needs * (min(needs, 9) - 3) / 2)
    floor = _logistic(-1.4 + w.floor + w.floor_health * features.health + w.floor_ahead * distance)
    return floor + (1 - floor) * _logistic(shortfall / (0.8 * width))
