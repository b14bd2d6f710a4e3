"""Take-offs and landings, and the checks that go with them.

The job that a failed check brings to the shop.
"""

import math

from ...jit import inlined, inner
from ...model.facts import FLYING, READY
from ...model.limits import MAX_RATE
from ..random_numbers import (
    CREW,
    DURATION,
    FAILURE,
    FLYING_LOT,
    LANDING,
    LEAD_TIME,
    OVERRUN,
    PARTS_NEEDED,
    TAKE_OFF,
    TRADE_NEEDED,
    RngKey,
    fold_in,
    uniform,
    whole_number,
)
from ..state.event_log import log_event
from ..state.layout import Shop, order_table_only
from ..state.queues import rows_of
from ..state.row_types import Numbers, Plane
from ..state.tables import FLEW, NEVER
from .clock import settle
from .durations import draw_log_normal
from .repairs import add_repair
from .visits import receive_visits

_PATIENCE = 0.85  # Discounts later flights, so that an aircraft that never fails has a finite life.
_NO_LOT = 1.0  # Above every number that is drawn.


@inlined
def is_over(shop: Shop) -> bool:
    """Return whether the last wave has taken off."""
    return shop.head.next_wave == len(shop.waves)


@inner
def run_checks(shop: Shop) -> None:
    """Land and then take off whatever is due now, and find the time of the next check."""
    head = shop.head
    for aircraft, plane in enumerate(shop.aircraft):
        if plane.status == FLYING and plane.lands_at == head.time:
            _land(shop, aircraft)
    if shop.has_order_table:
        receive_visits(shop)
    while not is_over(shop) and shop.waves[head.next_wave].start == head.time:
        _take_off(shop, head.next_wave)
        head.next_wave += 1
    for group in shop.types:
        group.has_outlook = False
    head.turn = 0
    _find_next_check(shop)
    if shop.has_order_table:
        settle(shop)


@inlined
def _find_next_check(shop: Shop) -> None:
    """Set the time of the next check. A wave's end is one even if nobody flew."""
    head = shop.head
    if is_over(shop):
        head.next_check = head.time
        return
    while head.oldest_wave < head.next_wave and shop.waves[head.oldest_wave].end <= head.time:
        head.oldest_wave += 1
    soonest = shop.waves[head.next_wave].start
    for wave in shop.waves[head.oldest_wave : head.next_wave]:
        soonest = min(soonest, wave.end if wave.end > head.time else NEVER)
    if head.time < head.last_early_landing:
        for plane in shop.aircraft:
            soonest = min(soonest, plane.lands_at if plane.status == FLYING else NEVER)
    head.next_check = soonest


@inlined
def set_failure_rate(shop: Shop, plane: Plane, failure_rate: float) -> None:
    """Set an aircraft's rate, and its probabilities of passing the checks."""
    plane.failure_rate = min(failure_rate, MAX_RATE)
    plane.passes_pre = math.exp(-shop.head.pre_flight_factor * plane.failure_rate)
    plane.passes_post = math.exp(-shop.head.post_flight_factor * plane.failure_rate)
    plane.life = plane.passes_pre / (1 - _PATIENCE * plane.passes_pre * plane.passes_post)


@inlined
def _fails(shop: Shop, rng_key: RngKey, chance_to_pass: float) -> bool:
    return uniform(rng_key, FAILURE) >= chance_to_pass and not shop.head.is_certain


@inlined
def _land(shop: Shop, aircraft: int) -> None:
    plane = shop.aircraft[aircraft]
    set_failure_rate(shop, plane, plane.failure_rate * (1 + shop.head.wear_percent / 100))
    plane.status, plane.lands_at = READY, 0
    rng_key = fold_in(fold_in(fold_in(shop.head.key, LANDING), plane.wave), aircraft)
    if _fails(shop, rng_key, plane.passes_post):
        fail(shop, aircraft, rng_key)


@inlined
def _take_off(shop: Shop, wave: int) -> None:
    record = shop.waves[wave]
    check = fold_in(fold_in(shop.head.key, TAKE_OFF), wave)
    flown, expected = 0, 0.0
    for aircraft_type, group in enumerate(shop.types):
        members = shop.members[group.first : group.first + group.size]
        needs = shop.needs[wave, aircraft_type]
        if shop.head.pay_expected:
            expected += _expected_flyers(shop, wave, members, needs)
        if shop.has_order_table and not shop.head.parked:
            flights = _check_until_filled(shop, wave, members, needs, check)
        else:
            flights = _check_all(shop, wave, members, needs, check)
        shop.flights[wave, aircraft_type] = flights
        flown += flights
    record.coverage = flown / record.wanted if record.wanted else 1.0
    use_expected = shop.head.pay_expected and record.wanted
    shop.head.unpaid += expected / record.wanted if use_expected else record.coverage


@inlined
def _check_all(shop: Shop, wave: int, members: Numbers, needs: int, check: RngKey) -> int:
    """Check every ready aircraft of one type, draw lots if too many pass, and count the flyers."""
    passed = 0
    for aircraft in members:
        plane = shop.aircraft[aircraft]
        if plane.status != READY:
            continue
        shop.waves[wave].ready += 1
        rng_key = fold_in(check, aircraft)
        if _fails(shop, rng_key, plane.passes_pre):
            fail(shop, aircraft, rng_key)
        else:
            plane.lot = uniform(rng_key, FLYING_LOT) if _may_go(shop, aircraft, wave) else _NO_LOT
            passed += plane.lot < _NO_LOT
    if passed > needs:
        for _ in range(needs):
            _fly(shop, _lowest_lot(shop, members), wave)
        return needs
    for aircraft in members:
        if shop.aircraft[aircraft].status == READY and _may_go(shop, aircraft, wave):
            _fly(shop, aircraft, wave)
    return passed


@order_table_only
def _check_until_filled(shop: Shop, wave: int, members: Numbers, needs: int, check: RngKey) -> int:
    """Draw and check ready aircraft of one type until enough have passed. Count those that fly."""
    left = flown = 0
    for aircraft in members:
        plane = shop.aircraft[aircraft]
        plane.lot = _NO_LOT
        shop.waves[wave].ready += plane.status == READY
        if plane.status == READY and _may_go(shop, aircraft, wave):
            plane.lot, left = uniform(fold_in(check, aircraft), FLYING_LOT), left + 1
    while left and flown < needs:
        aircraft, left = _lowest_lot(shop, members), left - 1
        rng_key = fold_in(check, aircraft)
        if _fails(shop, rng_key, shop.aircraft[aircraft].passes_pre):
            fail(shop, aircraft, rng_key)
        else:
            _fly(shop, aircraft, wave)
            flown += 1
    return flown


@inlined
def _may_go(shop: Shop, aircraft: int, wave: int) -> bool:
    """Return whether a wave lands by the time that an aircraft's planned work is due."""
    return not shop.has_order_table or shop.waves[wave].end <= shop.visits[aircraft].next_due


@inlined
def _lowest_lot(shop: Shop, members: Numbers) -> int:
    winner, lowest = 0, _NO_LOT
    for aircraft in members:
        plane = shop.aircraft[aircraft]
        if plane.status == READY and plane.lot < lowest:
            winner, lowest = aircraft, plane.lot
    return winner


@inlined
def _fly(shop: Shop, aircraft: int, wave: int) -> None:
    plane = shop.aircraft[aircraft]
    plane.status, plane.wave, plane.lands_at = FLYING, wave, shop.waves[wave].end
    log_event(shop, FLEW, shop.head.time, aircraft, wave)


@inlined
def _expected_flyers(shop: Shop, wave: int, members: Numbers, needs: int) -> float:
    """Return the mean of min(needs, the number that pass), from that number's distribution."""
    chance = shop.scratch  # chance[n]: exactly n pass, or for n = needs, at least n.
    chance[0], most = 1.0, 0
    for aircraft in members:
        plane = shop.aircraft[aircraft]
        if plane.status != READY or not _may_go(shop, aircraft, wave):
            continue
        if most < needs:
            most += 1
            chance[most] = 0.0
        for count in range(most, 0, -1):
            moved = chance[count - 1] * plane.passes_pre
            chance[count] += moved
            chance[count - 1] -= moved
    mean = 0.0
    for count in range(1, most + 1):
        mean += count * chance[count]
    return mean


@inner
def fail(shop: Shop, aircraft: int, rng_key: RngKey) -> None:
    """Draw a job that needs at least one trade."""
    plane = shop.aircraft[aircraft]
    shop.head.news += 1
    shop.waves[shop.head.next_wave].failures += 1
    needed, durations = fold_in(rng_key, TRADE_NEEDED), fold_in(rng_key, DURATION)
    for trade, pool in enumerate(shop.trades):
        probability = pool.probability if plane.waiting else pool.probability_if_first
        if uniform(needed, trade) < probability:
            duration = whole_number(durations, trade, pool.min_duration, pool.max_duration)
            crew = whole_number(fold_in(rng_key, CREW), trade, pool.min_crew, pool.max_crew)
            row = rows_of(shop, aircraft, trade)[1] - 1
            task = shop.tasks[row]
            task.duration, task.crew = duration, crew
            if shop.has_order_table:
                _complete_order(shop, row, rng_key)
            add_repair(shop, row)


@order_table_only
def _complete_order(shop: Shop, row: int, rng_key: RngKey) -> None:
    """Fill in what a working shop adds to the repair of a failure."""
    order, time = shop.orders[row], shop.head.time
    pool = shop.trades[order.trade]
    if pool.median_duration:
        order.duration = draw_log_normal(pool, fold_in(fold_in(rng_key, DURATION), order.trade))
    order.arrives = order.not_before = time
    if uniform(fold_in(rng_key, PARTS_NEEDED), order.trade) < pool.parts_probability:
        lead_times = fold_in(rng_key, LEAD_TIME)
        order.not_before += whole_number(
            lead_times, order.trade, pool.min_lead_time, pool.max_lead_time
        )
    order.rng_key = fold_in(fold_in(rng_key, OVERRUN), order.trade)
