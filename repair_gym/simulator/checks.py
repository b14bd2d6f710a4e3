"""Take-offs, landings and the failures that they find."""

import math
from typing import Any

from ..model.limits import MAX_RATE
from .compiler import inlined, inner
from .luck import (
    CREW,
    DURATION,
    FAILURE,
    FLYING_LOT,
    LANDING,
    TAKE_OFF,
    TRADE_NEEDED,
    Key,
    branch,
    uniform,
    whole_number,
)
from .repairs import add_repair, log_event
from .state import FLEW, FLYING, NEVER, READY, Shop

_PATIENCE = 0.85  # Discounts later flights, so that an aircraft that never fails has a finite life.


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
    while not is_over(shop) and shop.waves[head.next_wave].start == head.time:
        _take_off(shop, head.next_wave)
        head.next_wave += 1
    for group in shop.types:
        group.has_outlook = False
    _find_next_check(shop)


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
def set_failure_rate(shop: Shop, plane: Any, failure_rate: float) -> None:
    """Set an aircraft's rate, and its probabilities of passing the checks."""
    plane.failure_rate = min(failure_rate, MAX_RATE)
    plane.passes_pre = math.exp(-shop.head.pre_flight_factor * plane.failure_rate)
    plane.passes_post = math.exp(-shop.head.post_flight_factor * plane.failure_rate)
    plane.life = plane.passes_pre / (1 - _PATIENCE * plane.passes_pre * plane.passes_post)


@inlined
def _land(shop: Shop, aircraft: int) -> None:
    plane = shop.aircraft[aircraft]
    set_failure_rate(shop, plane, plane.failure_rate * (1 + shop.head.wear_percent / 100))
    plane.status = READY
    luck = branch(branch(branch(shop.head.key, LANDING), plane.wave), aircraft)
    if uniform(luck, FAILURE) >= plane.passes_post:
        _fail(shop, aircraft, luck)


@inlined
def _take_off(shop: Shop, wave: int) -> None:
    record = shop.waves[wave]
    check = branch(branch(shop.head.key, TAKE_OFF), wave)
    flown, expected = 0, 0.0
    for aircraft_type, group in enumerate(shop.types):
        members = shop.members[group.first : group.first + group.size]
        needs = shop.needs[wave, aircraft_type]
        if shop.head.pay_expected:
            expected += _expected_flyers(shop, members, needs)
        passed = 0
        for aircraft in members:
            plane = shop.aircraft[aircraft]
            if plane.status != READY:
                continue
            record.ready += 1
            luck = branch(check, aircraft)
            if uniform(luck, FAILURE) >= plane.passes_pre:
                _fail(shop, aircraft, luck)
            else:
                plane.draw = uniform(luck, FLYING_LOT)
                passed += 1
        _send(shop, wave, members, passed, needs)
        flown += min(passed, needs)
    record.coverage = flown / record.wanted if record.wanted else 1.0
    use_expected = shop.head.pay_expected and record.wanted
    shop.head.unpaid += expected / record.wanted if use_expected else record.coverage


@inlined
def _send(shop: Shop, wave: int, members: Any, passed: int, needs: int) -> None:
    """Send the aircraft of one type that passed, or those with the lowest lots if too many did."""
    if passed <= needs:
        for aircraft in members:
            if shop.aircraft[aircraft].status == READY:
                _fly(shop, aircraft, wave)
        return
    for _ in range(needs):
        winner, lowest = 0, 1.0
        for aircraft in members:
            plane = shop.aircraft[aircraft]
            if plane.status == READY and plane.draw < lowest:
                winner, lowest = aircraft, plane.draw
        _fly(shop, winner, wave)


@inlined
def _fly(shop: Shop, aircraft: int, wave: int) -> None:
    plane = shop.aircraft[aircraft]
    plane.status, plane.wave, plane.lands_at = FLYING, wave, shop.waves[wave].end
    log_event(shop, FLEW, shop.head.time, aircraft, wave, 0, 0)


@inlined
def _expected_flyers(shop: Shop, members: Any, needs: int) -> float:
    """Return the mean of min(needs, the number that pass), from that number's distribution."""
    chance = shop.scratch  # chance[n]: exactly n pass, or for n = needs, at least n.
    chance[0], most = 1.0, 0
    for aircraft in members:
        plane = shop.aircraft[aircraft]
        if plane.status != READY:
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
def _fail(shop: Shop, aircraft: int, luck: Key) -> None:
    """Draw a job that needs at least one trade."""
    plane = shop.aircraft[aircraft]
    plane.arrived = shop.head.time
    shop.head.failures += 1
    needed, durations, crews = (
        branch(luck, TRADE_NEEDED),
        branch(luck, DURATION),
        branch(luck, CREW),
    )
    for trade, pool in enumerate(shop.trades):
        probability = pool.probability if plane.waiting else pool.probability_if_first
        if uniform(needed, trade) < probability:
            duration = whole_number(durations, trade, pool.min_duration, pool.max_duration)
            crew = whole_number(crews, trade, pool.min_crew, pool.max_crew)
            add_repair(shop, aircraft, trade, duration, crew)
