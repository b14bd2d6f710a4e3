"""Take-offs and landings, the checks that go with them, and the repairs that a failure brings.

An aircraft passes a check with the probability exp(−factor × failure rate), where take-offs and
landings each have their own factor. Every landing raises its rate by the wear.

At a take-off, lots decide which ready aircraft of each type fly. In a paper shop all of them
are checked first, also those that then stay parked. A working shop may instead check them one by
one, until the wave is full. A wave's *coverage* is the share of its needs that flies, and is the
reward.

An aircraft that fails gets a *job*: a repair in each of some trades, and in at least one.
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
from ..state.row_types import AircraftRow, Numbers
from ..state.tables import FLEW
from .clock import settle
from .durations import draw_log_normal
from .repairs import add_repair
from .visits import receive_visits

# Discounts later flights in an aircraft's `life`, which is then finite even if it never fails.
_FLIGHT_DISCOUNT = 0.85
_NO_LOT = 1.0  # For an aircraft that may not fly. It is above every lot that is drawn.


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
    for type_row in shop.types:
        type_row.has_outlook = False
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
        if wave.end > head.time:
            soonest = min(soonest, wave.end)
    if head.time < head.last_early_landing:
        for plane in shop.aircraft:
            if plane.status == FLYING:
                soonest = min(soonest, plane.lands_at)
    head.next_check = soonest


@inlined
def set_failure_rate(shop: Shop, plane: AircraftRow, failure_rate: float) -> None:
    """Set an aircraft's rate, and its probabilities of passing the checks."""
    plane.failure_rate = min(failure_rate, MAX_RATE)
    plane.passes_pre = math.exp(-shop.head.pre_flight_factor * plane.failure_rate)
    plane.passes_post = math.exp(-shop.head.post_flight_factor * plane.failure_rate)
    # The sum of the geometric series over its next flights.
    plane.life = plane.passes_pre / (1 - _FLIGHT_DISCOUNT * plane.passes_pre * plane.passes_post)


@inlined
def _fails(shop: Shop, rng_key: RngKey, chance_to_pass: float) -> bool:
    return uniform(rng_key, FAILURE) >= chance_to_pass and not shop.head.is_certain


@inlined
def _land(shop: Shop, aircraft: int) -> None:
    plane = shop.aircraft[aircraft]
    set_failure_rate(shop, plane, plane.failure_rate * (1 + shop.head.wear_percent / 100))
    plane.status = READY
    plane.lands_at = 0
    rng_key = fold_in(fold_in(fold_in(shop.head.key, LANDING), plane.wave), aircraft)
    if _fails(shop, rng_key, plane.passes_post):
        draw_failure(shop, aircraft, rng_key)


@inlined
def _take_off(shop: Shop, wave: int) -> None:
    """Check and send off a wave's aircraft, type by type, and earn its reward."""
    wave_row = shop.waves[wave]
    check_key = fold_in(fold_in(shop.head.key, TAKE_OFF), wave)
    flown = 0
    expected = 0.0
    for aircraft_type, type_row in enumerate(shop.types):
        members = shop.members[type_row.first : type_row.first + type_row.size]
        needs = shop.needs[wave, aircraft_type]
        if shop.head.pay_expected:
            expected += _expected_flyers(shop, wave, members, needs)
        if shop.has_order_table and not shop.head.parked:
            flights = _check_until_filled(shop, wave, members, needs, check_key)
        else:
            flights = _check_all(shop, wave, members, needs, check_key)
        shop.flights[wave, aircraft_type] = flights
        flown += flights
    wave_row.coverage = flown / wave_row.wanted if wave_row.wanted else 1.0
    if shop.head.pay_expected and wave_row.wanted:
        shop.head.unpaid += expected / wave_row.wanted
    else:
        shop.head.unpaid += wave_row.coverage


@inlined
def _check_all(shop: Shop, wave: int, members: Numbers, needs: int, check_key: RngKey) -> int:
    """Check every ready aircraft of one type, draw lots if too many pass, and count the flyers."""
    passed = 0
    for aircraft in members:
        plane = shop.aircraft[aircraft]
        if plane.status != READY:
            continue
        shop.waves[wave].ready += 1
        rng_key = fold_in(check_key, aircraft)
        if _fails(shop, rng_key, plane.passes_pre):
            draw_failure(shop, aircraft, rng_key)
        elif _lands_before_due(shop, aircraft, wave):
            plane.lot = uniform(rng_key, FLYING_LOT)
            passed += 1
        else:
            plane.lot = _NO_LOT
    if passed > needs:
        for _ in range(needs):
            _fly(shop, _lowest_lot(shop, members), wave)
        return needs
    for aircraft in members:
        if shop.aircraft[aircraft].status == READY and _lands_before_due(shop, aircraft, wave):
            _fly(shop, aircraft, wave)
    return passed


@order_table_only
def _check_until_filled(
    shop: Shop, wave: int, members: Numbers, needs: int, check_key: RngKey
) -> int:
    """Draw and check ready aircraft of one type until enough have passed. Count those that fly."""
    left = flown = 0
    for aircraft in members:
        plane = shop.aircraft[aircraft]
        plane.lot = _NO_LOT
        if plane.status != READY:
            continue
        shop.waves[wave].ready += 1
        if _lands_before_due(shop, aircraft, wave):
            plane.lot = uniform(fold_in(check_key, aircraft), FLYING_LOT)
            left += 1
    while left > 0 and flown < needs:
        aircraft = _lowest_lot(shop, members)
        left -= 1
        rng_key = fold_in(check_key, aircraft)
        if _fails(shop, rng_key, shop.aircraft[aircraft].passes_pre):
            draw_failure(shop, aircraft, rng_key)
        else:
            _fly(shop, aircraft, wave)
            flown += 1
    return flown


@inlined
def _lands_before_due(shop: Shop, aircraft: int, wave: int) -> bool:
    """Return whether a wave lands by the time that an aircraft's planned work is due."""
    return not shop.has_order_table or shop.waves[wave].end <= shop.visits[aircraft].next_due


@inlined
def _lowest_lot(shop: Shop, members: Numbers) -> int:
    """Return the ready aircraft with the lowest lot, among those of one type."""
    winner, lowest = 0, _NO_LOT
    for aircraft in members:
        plane = shop.aircraft[aircraft]
        if plane.status == READY and plane.lot < lowest:
            winner, lowest = aircraft, plane.lot
    return winner


@inlined
def _fly(shop: Shop, aircraft: int, wave: int) -> None:
    plane = shop.aircraft[aircraft]
    plane.status = FLYING
    plane.wave = wave
    plane.lands_at = shop.waves[wave].end
    log_event(shop, FLEW, shop.head.time, aircraft, wave)


@inlined
def _expected_flyers(shop: Shop, wave: int, members: Numbers, needs: int) -> float:
    """Return the mean of min(needs, the number of aircraft that pass).

    That number has a Poisson binomial distribution, which is built up one aircraft at a time.
    """
    # Entry n is the probability that exactly n pass, or for n = needs, that at least n do.
    distribution = shop.scratch
    distribution[0] = 1.0
    most = 0
    for aircraft in members:
        plane = shop.aircraft[aircraft]
        if plane.status != READY or not _lands_before_due(shop, aircraft, wave):
            continue
        if most < needs:
            most += 1
            distribution[most] = 0.0
        for count in range(most, 0, -1):
            moved = distribution[count - 1] * plane.passes_pre
            distribution[count] += moved
            distribution[count - 1] -= moved
    mean = 0.0
    for count in range(1, most + 1):
        mean += count * distribution[count]
    return mean


@inner
def draw_failure(shop: Shop, aircraft: int, rng_key: RngKey) -> None:
    """Draw the job of an aircraft that has failed a check, and let its repairs arrive.

    Each trade is needed with its own probability, given that at least one is. So until the job has
    a repair, a trade's draw uses the conditional `probability_if_first`.
    """
    plane = shop.aircraft[aircraft]
    shop.head.news += 1
    shop.waves[shop.head.next_wave].failures += 1
    needed = fold_in(rng_key, TRADE_NEEDED)
    durations = fold_in(rng_key, DURATION)
    for trade, trade_row in enumerate(shop.trades):
        probability = trade_row.probability if plane.waiting else trade_row.probability_if_first
        if uniform(needed, trade) < probability:
            duration = whole_number(
                durations, trade, trade_row.min_duration, trade_row.max_duration
            )
            crew = whole_number(
                fold_in(rng_key, CREW), trade, trade_row.min_crew, trade_row.max_crew
            )
            _, end_of_rows = rows_of(shop, aircraft, trade)
            row = end_of_rows - 1  # The last row is kept for failures.
            task = shop.tasks[row]
            task.duration, task.crew = duration, crew
            if shop.has_order_table:
                _complete_order(shop, row, rng_key)
            add_repair(shop, row)


@order_table_only
def _complete_order(shop: Shop, row: int, rng_key: RngKey) -> None:
    """Fill in what a working shop adds to the repair of a failure."""
    order, time = shop.orders[row], shop.head.time
    trade_row = shop.trades[order.trade]
    if trade_row.median_duration:
        duration_key = fold_in(fold_in(rng_key, DURATION), order.trade)
        order.duration = draw_log_normal(trade_row, duration_key)
    order.arrives = order.not_before = time
    if uniform(fold_in(rng_key, PARTS_NEEDED), order.trade) < trade_row.parts_probability:
        lead_times = fold_in(rng_key, LEAD_TIME)
        order.not_before += whole_number(
            lead_times, order.trade, trade_row.min_lead_time, trade_row.max_lead_time
        )
    order.rng_key = fold_in(fold_in(rng_key, OVERRUN), order.trade)
