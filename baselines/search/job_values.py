"""What a job is worth, by the first wave that it makes.

An aircraft that is ready for wave w earns V(w) = pre × (pay(w) + post × V(w + 1)), where pre and
post are its chances of passing the two checks. The pay is its share of the wave, discounted by the
number of waves from now, and less where its type is unlikely to be short.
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

_NEGLIGIBLE = 0.01


class Valuing(NamedTuple):
    """The formula's constants, which ``benchmarks/tune.py`` found on shops of no suite."""

    discount: float = 0.783  # For each wave.
    floor: float = 0.207  # The share of its pay that an aircraft earns where its type is not short.
    margin: float = 0.434  # The shortfall of aircraft at which it earns half of the rest.
    width: float = 0.756
    haste: float = 0.163  # See `search`.


@inner
def list_waves(shop: Shop, state: SearchState, discount: float) -> tuple[int, float]:
    """Fill in the take-offs that count, and the jobs. Return their number, and the discount.

    Where a repair outlasts the gap between two waves, the discount applies once in its length.
    """
    longest = 0.0
    for pool in shop.trades:
        mean = pool.mean_duration or (pool.min_duration + pool.max_duration) / 2
        longest = max(longest, mean * pool.capacity / pool.mean_crew * (pool.probability > 0))
    discount **= min(shop.head.spacing / longest, 1.0)
    count = min(len(shop.waves) - shop.head.next_wave, len(state.take_offs) - 2)
    count = min(count, int(math.log(_NEGLIGIBLE) / math.log(discount)) + 1)
    for wave in range(count):
        state.take_offs[wave] = shop.waves[shop.head.next_wave + wave].start - shop.head.time
    state.take_offs[count] = FOREVER
    list_jobs(shop, state, state.take_offs[count - 1] if count else 0)
    return count, discount


@inlined
def members_of(shop: Shop, group: Any) -> range:
    """Return the places of a type's aircraft in the table `members`."""
    return range(group.first, group.first + group.size)


@inlined
def chance_to_fly(shop: Shop, state: SearchState, aircraft: int, take_off: int) -> float:
    """Return the chance that an aircraft passes a take-off check without a further decision."""
    plane, now = shop.aircraft[aircraft], shop.head.time
    if plane.waiting or max(plane.lands_at - now, state.work.jobs[aircraft].busy) > take_off:
        return 0.0
    if next_arrival(shop, aircraft) <= take_off:
        return 0.0
    return plane.passes_pre * (plane.passes_post if plane.status == FLYING else 1.0)


@inner
def value_jobs(shop: Shop, state: SearchState, valuing: Valuing) -> None:
    """Fill in the take-offs, the jobs and their values."""
    count, discount = list_waves(shop, state, valuing.discount)
    for row in range(len(state.values)):
        state.values[row, count] = state.values[row, count + 1] = 0
    for kind, group in enumerate(shop.types):
        for ahead in range(count - 1, -1, -1):
            wave, supply = shop.head.next_wave + ahead, 0.0
            for member in members_of(shop, group):
                supply += chance_to_fly(shop, state, shop.members[member], state.take_offs[ahead])
            needs = shop.needs[wave, kind]
            is_short = 1 / (1 + math.exp((supply + valuing.margin - needs) / valuing.width))
            shortage = valuing.floor + (1 - valuing.floor) * is_short
            pay = discount**ahead * shortage / shop.waves[wave].wanted if needs else 0.0
            for member in members_of(shop, group):
                plane, values = (
                    shop.aircraft[shop.members[member]],
                    state.values[shop.members[member]],
                )
                later = values[ahead + 1]
                values[ahead] = max(plane.passes_pre * (pay + plane.passes_post * later), later)


def wave_values(observation: Observation) -> NDArray[np.float64]:
    """Return each aircraft's value by the first wave that it makes, as (aircraft, waves + 1).

    A row never rises, and its last entry, for no wave at all, is 0. There is no padding.
    """
    block = block_from_observation(observation)
    shop = open_shop(block)
    state, first = new_search_state(shop.sizes), int(shop.head["next_wave"])
    _value_jobs(block, state, Valuing())
    count = int(np.argmax(state.take_offs == FOREVER))
    return state.values[:, (np.arange(shop.sizes.waves + 1) - first).clip(0, count)]


@compiled
def _value_jobs(block: Block, state: SearchState, valuing: Valuing) -> None:
    value_jobs(open_shop(block), by_reference(state), valuing)
