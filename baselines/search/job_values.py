"""The search's objective: what a job is worth, by the first wave that its aircraft makes.

An aircraft that is ready for wave w earns

    V(w) = max(pre × (pay(w) + post × V(w + 1)), V(w + 1)),

where pre and post are its chances of passing the checks before and after a flight. The pay is its
share of the wave, discounted by the number of waves from now, and less where its type is unlikely
to be short. V is found by backward recursion, and never rises with w.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.agent import Observation
from repair_gym.interface import Block, Shop, block_from_observation, open_shop
from repair_gym.jit import by_reference, compiled, inlined, inner
from repair_gym.model.facts import FLYING
from repair_gym.simulator.resource_profiles import FOREVER
from repair_gym.work.listing import next_arrival

from .state import SearchState, list_jobs, new_search_state

_NEGLIGIBLE = 0.01  # A wave does not count once its discount factor is below this.


class ValueWeights(NamedTuple):
    """The formula's constants, which ``benchmarks/tune.py`` found on shops of no suite.

    The names are the keys of `Search.weights`, and so part of that agent's identity.
    """

    discount: float = 0.783  # For each wave.
    floor: float = 0.207  # The share of its pay that an aircraft earns where its type is not short.
    margin: float = 0.434  # The shortfall of aircraft at which it earns half of the rest.
    width: float = 0.756  # The scale of the logistic curve around that shortfall, in aircraft.
    haste: float = 0.163  # The `earliness_bonus` of the insertion search.


@inner
def value_jobs(shop: Shop, state: SearchState, weights: ValueWeights) -> None:
    """Fill in the take-offs, the jobs and their values."""
    count, discount = list_waves_and_jobs(shop, state, weights.discount)
    for aircraft in range(len(state.values)):
        state.values[aircraft, count] = state.values[aircraft, count + 1] = 0
    for aircraft_type, type_row in enumerate(shop.types):
        for ahead in range(count - 1, -1, -1):
            wave = shop.head.next_wave + ahead
            supply = expected_supply(shop, state, type_row, state.take_offs[ahead])
            needs = shop.needs[wave, aircraft_type]
            chance_short = 1 / (1 + math.exp((supply + weights.margin - needs) / weights.width))
            shortage = weights.floor + (1 - weights.floor) * chance_short
            pay = discount**ahead * shortage / shop.waves[wave].wanted if needs else 0.0
            for member in members_of(type_row):
                aircraft = shop.members[member]
                plane = shop.aircraft[aircraft]
                later = state.values[aircraft, ahead + 1]
                if_flown = plane.passes_pre * (pay + plane.passes_post * later)
                state.values[aircraft, ahead] = max(if_flown, later)


@inner
def list_waves_and_jobs(shop: Shop, state: SearchState, discount: float) -> tuple[int, float]:
    """Fill in the take-offs that count, and the jobs.

    Return the number of those take-offs, and the discount for each wave. Where a typical repair
    outlasts the gap between two waves, the given discount applies once in the repair's length.
    """
    longest = 0.0
    for trade_row in shop.trades:
        if trade_row.probability > 0:
            midrange = (trade_row.min_duration + trade_row.max_duration) / 2
            duration = trade_row.mean_duration if trade_row.mean_duration != 0 else midrange
            # Shifts stretch a repair by the inverse of the share of the crew that is on duty.
            longest = max(longest, duration * trade_row.capacity / trade_row.mean_crew)
    discount **= min(shop.head.spacing / longest, 1.0)
    count = min(len(shop.waves) - shop.head.next_wave, len(state.take_offs) - 2)
    count = min(count, int(math.log(_NEGLIGIBLE) / math.log(discount)) + 1)
    for ahead in range(count):
        state.take_offs[ahead] = shop.waves[shop.head.next_wave + ahead].start - shop.head.time
    state.take_offs[count] = FOREVER
    horizon = state.take_offs[count - 1] if count > 0 else 0
    list_jobs(shop, state, horizon)
    return count, discount


@inlined
def members_of(type_row: Any) -> range:
    """Return the indices of a type's aircraft in the shop's table `members`."""
    return range(type_row.first, type_row.first + type_row.size)


@inlined
def expected_supply(shop: Shop, state: SearchState, type_row: Any, take_off: int) -> float:
    """Return how many of a type are expected to pass a take-off's check if no more work starts."""
    supply = 0.0
    for member in members_of(type_row):
        supply += _chance_to_fly(shop, state, shop.members[member], take_off)
    return supply


@inlined
def _chance_to_fly(shop: Shop, state: SearchState, aircraft: int, take_off: int) -> float:
    plane = shop.aircraft[aircraft]
    if plane.waiting:
        return 0.0
    free_at = max(plane.lands_at - shop.head.time, state.work.jobs[aircraft].running_end)
    if free_at > take_off or next_arrival(shop, aircraft) <= take_off:
        return 0.0
    return plane.passes_pre * (plane.passes_post if plane.status == FLYING else 1.0)


def wave_values(observation: Observation) -> NDArray[np.float64]:
    """Return each aircraft's value by the first wave that it makes, as (aircraft, waves + 1).

    A row never rises, and its last entry, for no wave at all, is 0. There is no padding.
    """
    block = block_from_observation(observation)
    shop = open_shop(block)
    state = new_search_state(shop.sizes)
    _value_jobs(block, state, ValueWeights())
    count = int(np.argmax(state.take_offs == FOREVER))
    waves_ahead = np.arange(shop.sizes.waves + 1) - int(shop.head["next_wave"])
    return state.values[:, waves_ahead.clip(0, count)]


@compiled
def _value_jobs(block: Block, state: SearchState, weights: ValueWeights) -> None:
    value_jobs(open_shop(block), by_reference(state), weights)
